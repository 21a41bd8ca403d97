//! Every model that is known to be late gets a fix, and every fix stands a fresh check.

use std::path::Path;

use dseir_analysis::{Cache, Outcome, Report, Verdict};
use serde_json::Value;

use crate::{Edit, Subject, fixes, fixture};

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data").join(path)).unwrap()
}

fn cases(path: &str) -> Vec<Value> {
    read(path).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn outcomes(report: &Report) -> impl Iterator<Item = Outcome> {
    report.tasks.iter().chain(&report.properties).map(|answer| answer.outcome)
}

/// The titles of the fixes for the first finding of each unschedulable mapping, each checked without the cache.
fn verified_titles(name: &str, text: &str) -> Vec<Vec<String>> {
    let model = fixture::model(text);
    let before = fixture::diagnosis(&model).mappings;
    let late = before.iter().filter(|checked| checked.report.verdict == Verdict::Unschedulable);
    late.map(|checked| {
        let subject = checked.findings.iter().find(|it| !matches!(it.subject, Subject::Property(_))).unwrap().subject;
        let found = fixes(&model, checked, subject, &Cache::default(), &());
        assert!(!found.is_empty(), "{name} has no fix");
        for fix in &found {
            let context = format!("{name}: {}", fix.title);
            let after = fixture::diagnosis(&fixture::model(&Edit::apply(&fix.edits, text))).mappings;
            for (old, new) in before.iter().zip(&after) {
                let is_kept = |(old, new)| old != Outcome::Holds || new == Outcome::Holds;
                assert!(outcomes(&old.report).zip(outcomes(&new.report)).all(is_kept), "{context}");
            }
            let report = &after[checked.index].report;
            assert!(report.faults.is_empty(), "{context}");
            assert_eq!(fix.title.contains("becomes schedulable"), report.verdict == Verdict::Schedulable, "{context}");
            if let Subject::Task(task) = subject {
                assert_eq!(report.tasks[task].outcome, Outcome::Holds, "{context}");
            }
        }
        let is_whole = |fix: &crate::Fix| fix.title.contains("becomes schedulable");
        assert!(found.is_sorted_by_key(|fix| !is_whole(fix)), "{name}");
        found.into_iter().map(|fix| fix.title).collect()
    })
    .collect()
}

#[test]
fn every_unschedulable_model_gets_a_fix() {
    let mut count = 0;
    for case in cases("models/expected.jsonl") {
        let file = case["file"].as_str().unwrap();
        let is_late = case["expected"].as_object().unwrap().values().any(|it| it["verdict"] == "unschedulable");
        if !is_late || file.starts_with("scale/") {
            continue;
        }
        for titles in verified_titles(file, &read(&format!("models/{file}"))) {
            if ["real/pathfinder.dseir", "papers/ceiling.dseir"].contains(&file) {
                assert!(titles[0].starts_with("Give the lock"), "{titles:#?}");
            }
            count += 1;
        }
    }
    assert!(count >= 7, "{count}");
}

#[test]
fn every_case_with_one_late_task_and_bounded_responses_gets_a_fix() {
    let mut count = 0;
    for case in cases("conformance.jsonl") {
        let qualifies = |it: &Value| it["complete"] == true && it["misses"].as_array().unwrap().len() == 1;
        if case["expected"].as_object().unwrap().values().all(qualifies) {
            count += verified_titles(case["name"].as_str().unwrap(), case["source"].as_str().unwrap()).len();
        }
    }
    assert!(count >= 60, "{count}");
}
