//! Models whose answers come from other implementations.

use std::time::Duration;

use dseir_analysis::{Answer, Cache, Fault, Options, Outcome, Report, Verdict, check};
use dseir_model::Mapping;
use serde_json::Value;

use crate::support::test_data;

fn cases(file: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(test_data().join(file)).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn source(case: &Value) -> String {
    let Some(file) = case["file"].as_str() else { return case["source"].as_str().unwrap().to_owned() };
    let mut text = std::fs::read_to_string(test_data().join("models").join(file)).unwrap();
    for setting in case["set"].as_array().into_iter().flatten() {
        let (name, value) = setting.as_str().unwrap().split_once('=').unwrap();
        text = text.replace(&format!("const {name} ="), &format!("const {name} = {value}; //"));
    }
    text
}

fn code(fault: &Fault) -> &'static str {
    match fault {
        Fault::LockCycle(_) | Fault::Stuck(_) => "deadlock",
        Fault::PortOverflow { .. } => "port-overflow",
        Fault::Runtime { .. } => "runtime-error",
        Fault::Zeno(_) => "zeno",
    }
}

fn worst(answer: &Answer) -> (Option<i64>, Option<i64>) {
    (answer.worst_seen, answer.worst_bound)
}

fn differences(mapping: &Mapping, report: &Report, expected: &Value) -> Vec<String> {
    let mut found = Vec::new();
    let mut expect = |holds: bool, what: String| found.extend((!holds).then_some(what));
    let verdict = if expected["verdict"] == "schedulable" { Verdict::Schedulable } else { Verdict::Unschedulable };
    expect(report.verdict == verdict, format!("{:?} ({:?})", report.verdict, report.reason));
    let has = |list: &str, item: &str| expected[list].as_array().unwrap().iter().any(|listed| listed == item);
    let has_known_fault = report.faults.iter().any(|(fault, _)| has("faults", code(fault)));
    let has_miss = has("faults", "deadline-miss") && report.tasks.iter().any(|task| task.outcome == Outcome::Fails);
    expect(verdict == Verdict::Schedulable || has_known_fault || has_miss, format!("{:?}", report.faults));
    let is_complete = expected["complete"] == true;
    for (task, answer) in mapping.tasks.iter().zip(&report.tasks) {
        let name = task.name.as_str();
        let misses = answer.outcome == Outcome::Fails;
        let agrees = if has("misses", name) { misses || !report.faults.is_empty() } else { !misses || !is_complete };
        expect(agrees, format!("{name} {:?}", answer.outcome));
        let known = expected["worst"][name].as_i64();
        // Any bound is true of a task that never ends a job.
        let is_exact = worst(answer) == (known, known.or(answer.worst_bound));
        expect(!is_complete || is_exact, format!("{name} {:?}, not {known:?}", worst(answer)));
    }
    for (known, answer) in expected["properties"].as_array().into_iter().flatten().zip(&report.properties) {
        let outcome = if known["holds"] == true { Outcome::Holds } else { Outcome::Fails };
        let known = known.get("worst").map(Value::as_i64);
        let agrees = answer.outcome == outcome && known.is_none_or(|known| worst(answer) == (known, known));
        expect(agrees, format!("a property {:?} {:?}, not {outcome:?} {known:?}", answer.outcome, worst(answer)));
    }
    found
}

fn assert_answers(cases: &[Value]) {
    assert!(!cases.is_empty());
    let mut failures = Vec::new();
    for case in cases {
        let compiled = dseir_model::compile_text(&source(case));
        assert_eq!(compiled.mappings.len(), case["expected"].as_object().unwrap().len(), "{}", case["name"]);
        for mapping in &compiled.mappings {
            let expected = &case["expected"][&mapping.name];
            let options = Options {
                exact: expected["complete"] == true,
                timeout: Duration::from_secs(600),
                ..Options::default()
            };
            let report = check(&mapping.system, &options, &Cache::default(), &());
            let name = |what| format!("{} {}: {what}", case["name"], mapping.name);
            failures.extend(differences(mapping, &report, expected).into_iter().map(name));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn models(folder: &str) -> Vec<Value> {
    let mut all = cases("models/expected.jsonl");
    all.retain(|case| case["name"].as_str().unwrap().starts_with(folder));
    all
}

#[test]
fn generated_models() {
    assert_answers(&cases("conformance.jsonl"));
}

#[test]
fn models_where_constructs_meet() {
    assert_answers(&cases("corners.jsonl"));
}

#[test]
fn models_with_clocks_slots_rates_and_chains() {
    assert_answers(&cases("additions.jsonl"));
}

#[test]
fn models_from_papers() {
    assert_answers(&models("papers/"));
}
