//! The reports for CI services.

use roxmltree::{Document, Node};
use serde_json::{Value, json};

use crate::folder::{Folder, each};
use crate::models::{ENDLESS, late};

const ODD_NAME: &str = "a,b:%<&é#.dseir";
const BROKEN: &str = "import \"x<%\u{1}{0}[a](1).dseir\";\n";

fn run_of(folder: &Folder, path: &str) -> Value {
    folder.run(&format!("check --format sarif {path}")).json()["runs"][0].take()
}

fn with_rule<'a>(run: &'a Value, rule: &str) -> &'a Value {
    run["results"].as_array().unwrap().iter().find(|result| result["ruleId"] == rule).unwrap()
}

fn applied(text: &str, fix: &Value) -> String {
    let offset = |line: &Value, column: &Value| {
        let before = text.split_inclusive('\n').take(line.as_u64().unwrap() as usize - 1);
        before.map(str::len).sum::<usize>() + column.as_u64().unwrap() as usize - 1
    };
    let mut fixed = text.to_owned();
    for replacement in fix["artifactChanges"][0]["replacements"].as_array().unwrap().iter().rev() {
        let region = &replacement["deletedRegion"];
        let range =
            offset(&region["startLine"], &region["startColumn"])..offset(&region["endLine"], &region["endColumn"]);
        fixed.replace_range(range, replacement["insertedContent"]["text"].as_str().unwrap());
    }
    fixed
}

#[test]
fn sarif_has_the_rule_the_run_and_fixes_that_work() {
    let folder = Folder::with(&[("model.dseir", &late())]);
    let run = run_of(&folder, "model.dseir");
    let miss = with_rule(&run, "deadline-miss");
    let rule = &run["tool"]["driver"]["rules"][miss["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!(rule["id"], "deadline-miss");
    assert!(rule["help"]["markdown"].as_str().unwrap().contains("```diff"));
    assert!(miss["relatedLocations"][0]["message"]["text"].as_str().unwrap().starts_with("Fast runs"));
    let first_step = &miss["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"]["message"]["text"];
    assert!(first_step.as_str().unwrap().starts_with("0 ms to "), "{first_step}");

    let fixes = miss["fixes"].as_array().unwrap();
    assert!(!fixes.is_empty());
    for fix in fixes {
        folder.write("fixed.dseir", applied(&late(), fix).as_bytes());
        assert_eq!(folder.run("check fixed.dseir").status, 0, "{fix}");
    }
}

#[test]
fn sarif_keeps_paths_relative_and_text_plain() {
    let folder = Folder::with(&[(ODD_NAME, BROKEN), ("sub/keep", "")]);
    let mut command = folder.command("check --format sarif missing.dseir");
    command.arg(folder.path(ODD_NAME)).current_dir(folder.path("sub"));
    let run = crate::folder::Outcome::of(&mut command, "").json()["runs"][0].take();
    let result = &run["results"][0];
    assert_eq!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "../a%2Cb%3A%25%3C%26%C3%A9%23.dseir"
    );
    assert!(result["message"]["text"].as_str().unwrap().contains("{{0}}[a] (1)"), "{result}");
    assert_eq!(run["invocations"][0]["executionSuccessful"], json!(false));
    assert_eq!(each(&run["invocations"][0]["toolExecutionNotifications"], "level"), ["error"]);
}

#[test]
fn each_github_annotation_is_one_line() {
    let outcome = Folder::with(&[(ODD_NAME, &late())]).run("check --format github .");
    assert_eq!(outcome.status, 1);
    assert!(outcome.stdout.lines().all(|line| line.starts_with("::")), "{}", outcome.stdout);
    let miss = outcome.stdout.lines().find(|line| line.contains(",title=deadline-miss::Slow can miss")).unwrap();
    assert!(miss.starts_with("::warning file=a%2Cb%3A%25<&é#.dseir,line=") && miss.contains("%0A"), "{miss}");
}

/// Each case's name, with the tag of its trouble.
fn cases<'a>(report: &'a Document) -> Vec<(&'a str, &'a str)> {
    let trouble =
        |case: Node<'a, '_>| case.children().find(|child| child.has_attribute("type")).map(|it| it.tag_name().name());
    let cases = report.descendants().filter(|node| node.has_tag_name("testcase"));
    cases.map(|case| (case.attribute("name").unwrap(), trouble(case).unwrap_or("passed"))).collect()
}

#[test]
fn junit_has_a_case_for_each_task_and_property() {
    let model = late().replace("  map Fast", "  assert possible running(Slow) && 1 < 2;\n  map Fast");
    let xml = Folder::with(&[(ODD_NAME, &model)]).run("check --format junit .").stdout;
    let report = Document::parse(&xml).unwrap();
    assert_eq!(
        cases(&report),
        [("Fast", "passed"), ("Slow", "failure"), ("assert possible running(Slow) && 1 < 2", "passed")]
    );
    let totals = ["tests", "failures", "errors", "skipped"].map(|name| report.root_element().attribute(name).unwrap());
    assert_eq!(totals, ["3", "1", "0", "0"]);
    assert!(report.descendants().any(|node| node.attribute("file") == Some(ODD_NAME)));
}

#[test]
fn junit_passes_nothing_that_is_broken_or_undecided() {
    let folder = Folder::with(&[("broken.dseir", BROKEN), ("endless.dseir", ENDLESS)]);
    let xml = folder.run("check --format junit --timeout 0.2 broken.dseir endless.dseir missing.dseir").stdout;
    let report = Document::parse(&xml).unwrap();
    let outcomes: Vec<_> = cases(&report).into_iter().map(|(_, outcome)| outcome).collect();
    assert_eq!((&outcomes[..2], outcomes.last()), (&["error", "error"][..], Some(&"skipped")), "{xml}");
}
