//! `job-never-ends` and `port-grows`, from the report to the editor.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, each, with_code};
use crate::models::{JAM, OVERLOAD};

/// Holder keeps a lock while it waits for an event, so User is stuck too, and the tokens of User pile up.
const KNOT: &str = "application A {
  lock l;
  task Clock { period 10; edge User.input; }
  task User { port input; load CPU { lock l { run 1; } } }
  task Holder { once offset 5; event go; load CPU { lock l { run 1; wait go; } } }
}
platform P { resource cpu: CPU; }
mapping Design of A on P { scheduler os { CPU on cpu preemptive; } map User to os; map Holder to os; }
";

const STARVED: &str = "application A { task Busy { period 5; load CPU = 5; } task Idle { once; load CPU = 1; } }
platform P { resource cpu: CPU; }
mapping Design of A on P { scheduler os { CPU on cpu preemptive; } map Busy to os priority 1; map Idle to os; }
";

/// The exit status and the file's report.
fn check(text: &str, settings: &str) -> (i32, Value) {
    let outcome = Folder::with(&[("m.dseir", text), ("dseir.toml", settings)]).run("--check --format json m.dseir");
    (outcome.status, outcome.json()["files"][0].take())
}

#[test]
fn each_cause_is_told_once_with_its_run() {
    let mut told = Vec::new();
    for text in [JAM, OVERLOAD, KNOT, STARVED] {
        let (status, file) = check(text, "");
        let mapping = &file["mappings"][0];
        assert_eq!((status, &mapping["verdict"], &mapping["outcome"]), (1, &json!("schedulable"), &json!("fails")));
        let runs: Vec<_> = mapping["endless"].as_array().unwrap().iter().filter(|it| !it["run"].is_null()).collect();
        assert!(runs.len() == 1 && runs[0]["run"]["repeats_from"].is_i64(), "{mapping}");
        for found in file["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "warning") {
            told.push(format!("{}: {}", found["code"].as_str().unwrap(), found["message"].as_str().unwrap()));
        }
    }
    insta::assert_snapshot!(told.join("\n\n"));
}

#[test]
fn the_growth_of_a_port_counts_every_token_that_a_job_takes() {
    let text = "application A { task S { period 2; edge B.rows count 3; } task B { port rows takes 2; load CPU = 2; } }
        platform P { resource cpu: CPU; }
        mapping M of A on P { scheduler os { CPU on cpu; } map B to os deadline 2; }";
    let (_, file) = check(text, "");
    let found = file["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == "port-grows").unwrap();
    let message = found["message"].as_str().unwrap();
    assert!(
        message.contains("1 more every 2 ticks") && message.contains("3 tokens from S, and B takes 2"),
        "{message}"
    );
}

#[test]
fn they_fail_the_check_unless_allowed_or_off() {
    for (level, status, shown) in [("hint", 1, 1), ("error", 1, 1), ("off", 0, 0)] {
        let (got, file) = check(OVERLOAD, &format!("[lints]\nport-grows = \"{level}\""));
        let found = with_code(&file["diagnostics"], "port-grows");
        assert_eq!((got, found.len()), (status, shown), "{level}");
        assert!(found.iter().all(|it| it["severity"] == level));
        assert_eq!(file["mappings"][0]["endless"][0]["allowed"], level == "off");
    }
    for (line, status) in [("  task Handler", 0), ("  map Handler", 0), ("mapping Design", 0), ("  map Isr", 1)] {
        let text = OVERLOAD.replace(line, &format!("// dseir: allow(port-grows)\n{line}"));
        assert_eq!(check(&text, "").0, status, "{line}");
    }
    // Allowing the cause does not allow what else it stops.
    let (status, file) = check(&KNOT.replace("  task Holder", "// dseir: allow(job-never-ends)\n  task Holder"), "");
    let found = with_code(&file["diagnostics"], "job-never-ends");
    assert!(status == 1 && found[0]["message"].as_str().unwrap().contains("kept from the lock l by Holder"), "{file}");
}

#[test]
fn ci_reports_and_timelines_show_them() {
    for (text, code) in [(JAM, "job-never-ends"), (OVERLOAD, "port-grows")] {
        let folder = Folder::with(&[("m.dseir", text)]);
        let sarif = folder.run("--check --format sarif m.dseir").json();
        let result = sarif["runs"][0]["results"].as_array().unwrap().iter().find(|it| it["ruleId"] == code).unwrap();
        assert!(result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().len() > 2);
        let junit = folder.run("--check --format junit m.dseir").stdout;
        assert!(junit.contains("failures=\"1\"") && junit.contains(&format!("type=\"{code}\"")), "{junit}");
        let timeline = folder.run("trace m.dseir").stdout;
        assert!(timeline.contains("─ repeats for ever ─"), "{timeline}");
        assert_eq!(timeline.contains("activation port │"), code == "port-grows", "{timeline}");
        assert_eq!(folder.run(&format!("trace m.dseir --fault {code}")).stdout, timeline);
        assert!(folder.run("trace m.dseir --format svg").stdout.contains(">repeats for ever<"));
    }
}

#[test]
fn what_is_neither_shown_nor_excluded_is_said_and_fails_nothing() {
    // The event may be put off for ever, but comes in every run in which the timer keeps arriving.
    let text = "application A { task Key { sporadic 10; edge Menu.key; } task Menu { once; event key; load CPU { wait key; } } }
        platform P { resource cpu: CPU; }
        mapping Design of A on P { scheduler os { CPU on cpu; } map Menu to os; }";
    let (status, file) = check(text, "");
    assert_eq!((status, each(&file["mappings"][0]["unproved"], "task")), (0, vec!["Menu"]));
    let table = Folder::with(&[("m.dseir", text)]).run("--check m.dseir").stdout;
    assert!(table.contains("unconstrained; no bound is known"), "{table}");
}

#[test]
fn the_editor_shows_the_failure_its_timeline_and_its_cures() {
    let abilities = json!({ "experimental": { "dseirStatus": true, "commands": ["dseir.showTimeline"] } });
    let mut client = Client::with_capabilities(&[], abilities);
    client.open("m.dseir", OVERLOAD);
    let status = client.status("m.dseir")["mappings"][0].take();
    assert_eq!([&status["verdict"], &status["outcome"]], ["schedulable", "fails"]);
    assert_eq!(status["summary"], "failing: 1 growing port");

    let range = with_code(&client.shown(), "port-grows")[0]["range"].clone();
    let actions = client.code_actions("m.dseir", &range);
    let titles = each(&actions, "title");
    assert!(titles[0].contains("Handler.activation stays bounded") && titles.contains(&"Silence `port-grows` here"));
    let show = titles.iter().position(|&title| title == "Show the timeline of Handler.activation").unwrap();
    let mut params = actions[show]["command"]["arguments"][0].clone();
    (params["textDocument"], params["format"]) = (json!({ "uri": client.uri("m.dseir") }), json!("text"));
    let view = client.request("dseir/trace", params);
    assert!(view["title"].as_str().unwrap().starts_with("tokens can pile up") && view["fault"] == "port-grows");
}
