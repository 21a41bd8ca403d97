//! What the reports of `--check` say.

use serde_json::json;

use crate::folder::{Folder, with_code};
use crate::models::{ENDLESS, TWO_TASKS, late};

/// The human report, without the lines that say how and how fast it was reached.
fn human(text: &str) -> String {
    let report = Folder::with(&[("model.dseir", text)]).run("check --exact model.dseir").stdout;
    let is_footnote =
        |line: &str| line.starts_with("  ") && line.contains(", ") && line.split(';').next().unwrap().ends_with(" s");
    report.lines().filter(|line| !is_footnote(line)).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_miss_reads_like_a_compiler_error() {
    insta::assert_snapshot!(human(&late().replace("  map Fast", "  assert possible running(Slow);\n  map Fast")));
}

#[test]
fn the_json_report_has_the_verdicts_and_the_failing_run() {
    let report =
        Folder::with(&[("two-tasks.dseir", TWO_TASKS)]).run("--check --format json --exact two-tasks.dseir").json();
    assert_eq!((&report["format"], &report["files"][0]["path"]), (&json!(1), &json!("two-tasks.dseir")));

    let miss = with_code(&report["files"][0]["diagnostics"], "deadline-miss")[0];
    assert_eq!(miss["severity"], "warning");
    assert_eq!(["line", "column", "end_line", "end_column"].map(|key| &miss[key]), [27, 26, 27, 38]);

    let mapping = &report["files"][0]["mappings"][0];
    let fields = |object: &serde_json::Value, keys: [&str; 4]| json!(keys.map(|key| &object[key]));
    assert_eq!(
        fields(mapping, ["name", "verdict", "tick_ns", "reason"]),
        json!(["Shared", "unschedulable", 1_000_000, null])
    );
    let tasks = [0, 1].map(|task| fields(&mapping["tasks"][task], ["name", "verdict", "worst_seen", "worst_bound"]));
    assert_eq!(json!(tasks), json!([["A", "meets", 5, 5], ["B", "misses", 10, 10]]));
    assert!(mapping["tasks"][1]["method"].is_string() && mapping["states"].is_u64() && mapping["elapsed_ms"].is_f64());

    let run = &mapping["tasks"][1]["run"];
    let job = &run["jobs"][run["focus"].as_u64().unwrap() as usize];
    assert_eq!(fields(job, ["task", "number", "arrival", "ended"]), json!(["B", 805, 7241, 7251]));
    assert_eq!(run["to"], 7251);
    assert!(run["segments"].as_array().unwrap().len() <= 200);
    assert!(mapping["tasks"][0]["run"].is_null());
}

#[test]
fn what_is_inconclusive_says_why() {
    let report =
        Folder::with(&[("model.dseir", ENDLESS), ("dseir.toml", "timeout = 0.2")]).run("check --format json .").json();
    let (file, mapping) = (&report["files"][0], &report["files"][0]["mappings"][0]);
    assert_eq!((&mapping["reason"], &mapping["properties"][0]["verdict"]), (&json!("timeout"), &json!("inconclusive")));
    assert_eq!(mapping["properties"][0]["line"], 10);
    let message = with_code(&file["diagnostics"], "inconclusive")[0]["message"].as_str().unwrap();
    assert!(message.contains("the time budget of 0.2 s ran out"), "{message}");
}

#[test]
fn odd_text_is_shown_without_harm() {
    let long_line = format!("const A = {}?;", "1 + ".repeat(120));
    for text in ["const A =", "const A = 1\n", "// \u{2028}\u{c}\u{85}\nconst \x1b[31m é", "/* 𝛼", &long_line] {
        let outcome = Folder::with(&[("model.dseir", text)]).run("check model.dseir");
        assert_eq!((outcome.status, outcome.stderr.as_str()), (1, ""), "{text:?}");
        assert!(outcome.stdout.contains("model.dseir:") && !outcome.stdout.contains('\x1b'), "{}", outcome.stdout);
        assert!(!outcome.stdout.contains("model.dseir:3"), "{}", outcome.stdout);
    }
}
