//! The oracle against answers from elsewhere, and the interpreter against the oracle.

use std::collections::BTreeSet;

use dseir_model::system::Property;
use serde_json::Value;

use super::judge::code;
use super::{Limits, Observations, explore};
use crate::results::report::Outcome;
use crate::soundness::harness::{Truth, for_each_model, program_of, seeds, system_of};
use crate::soundness::{Family, pointed};

const LIMITS: Limits = Limits { states: 1500, transitions: usize::MAX, age: 400, horizon: 100, queue: 24 };

fn observations(truth: &Truth) -> Observations {
    let findings = &truth.findings;
    let is_shown = |goal| findings.counterexample(goal).is_some() && findings.outcome(goal) != Outcome::Unconstrained;
    Observations {
        faults: findings.faults().iter().map(|(fault, _)| code(fault)).collect(),
        has_counterexample: findings.goals().map(is_shown).collect(),
        worst: findings.goals().map(|goal| findings.seen(goal).filter(|_| findings.is_measured(goal))).collect(),
        is_complete: truth.is_complete,
        ..Observations::default()
    }
}

/// Whether `all`, if it is complete, has everything that `some` shows.
fn covers(all: &Observations, some: &Observations) -> bool {
    !all.is_complete
        || (all.faults.is_superset(&some.faults)
            && all.has_counterexample.iter().zip(&some.has_counterexample).all(|(all, some)| all >= some)
            && (0..all.worst.len()).all(|goal| all.worst[goal] >= some.worst[goal] || all.may_be_worse[goal]))
}

/// Returns whether both searches were complete.
fn compare(text: &str) -> Result<bool, String> {
    let program = program_of(text);
    let truth = Truth::of(&program);
    let (oracle, mut product) = (explore(&program.system, LIMITS), observations(&truth));
    // What has no bound has no worst run either.
    product.may_be_worse = oracle.may_be_worse.clone();
    let bounds = truth.findings.goals().map(|goal| truth.findings.bound(goal));
    // No generated model has a finite worst case beyond the horizon.
    let worst_cases =
        truth.findings.goals().map(|goal| oracle.exact_worst(goal).filter(|_| !oracle.may_never_end[goal]));
    let has_right_bounds = !oracle.is_complete || !truth.is_known() || bounds.eq(worst_cases);
    let is_open = |goal| truth.findings.outcome(goal) == Outcome::Inconclusive;
    let is_decided = !truth.is_known() || !(0..program.goal_count()).any(is_open);
    if covers(&oracle, &product) && covers(&product, &oracle) && has_right_bounds && is_decided {
        return Ok(oracle.is_complete && product.is_complete);
    }
    Err(format!("the oracle has {oracle:?}\nthe search has {product:?}"))
}

#[test]
fn exhaustive_search_agrees_with_the_oracle() {
    let mut complete = 0;
    for family in Family::ALL {
        for_each_model(&family, 8, |text| compare(text).map(|is_complete| complete += usize::from(is_complete)));
    }
    println!("{complete} models searched in full by both");
    assert!(3 * complete > Family::ALL.len() * seeds(8).count());
}

#[test]
fn a_covered_state_has_no_run_of_its_own() {
    let mut complete = 0;
    for models in [pointed::uneven_work, pointed::avoidable_ends] {
        for_each_model(&models, 60, |text| compare(text).map(|is_complete| complete += usize::from(is_complete)));
    }
    assert!(complete > seeds(60).count());
}

#[test]
fn a_job_can_be_late_in_the_instant_of_a_fault() {
    for_each_model(&pointed::late_at_a_fault, 16, |text| compare(text).map(|is_complete| assert!(is_complete)));
}

#[test]
fn the_oracle_gives_the_known_answers() {
    assert_known_answers("conformance.jsonl");
}

#[test]
fn the_oracle_gives_the_known_answers_for_clocks_slots_rates_and_chains() {
    assert_known_answers("additions.jsonl");
}

fn assert_known_answers(file: &str) {
    let cases = std::fs::read_to_string(format!("{}/../../test-data/{file}", env!("CARGO_MANIFEST_DIR")));
    let most_states = 4 * seeds(100).count() as u64;
    let mut complete = 0;
    for case in cases.unwrap().lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let (name, expected) = (&case["name"], &case["expected"]["Design"]);
        if expected["complete"] != true || expected["states"].as_u64() > Some(most_states) {
            continue;
        }
        let (text, mut wanted) = (case["source"].as_str().unwrap(), BTreeSet::new());
        let (system, tasks) = (system_of(text), dseir_model::compile_text(text).mappings.remove(0).tasks);
        let seen = explore(&system, Limits { states: 50 * most_states as usize, ..LIMITS });
        assert!(seen.is_complete, "{name}");
        wanted.extend(expected["faults"].as_array().unwrap().iter().filter_map(Value::as_str));
        wanted.remove("deadline-miss");
        assert_eq!(seen.faults, wanted, "{name}");
        for (goal, task) in tasks.iter().enumerate() {
            let misses = expected["misses"].as_array().unwrap().iter().any(|late| *late == *task.name);
            assert_eq!(
                (seen.has_counterexample[goal], seen.worst[goal]),
                (misses, expected["worst"][&task.name].as_i64()),
                "{name}"
            );
        }
        for ((goal, property), known) in
            (tasks.len()..).zip(&system.properties).zip(expected["properties"].as_array().unwrap())
        {
            let holds = seen.has_counterexample[goal] == matches!(property, Property::Possible(_));
            assert_eq!(holds, known["holds"] == true, "{name}");
            assert!(known.get("worst").is_none_or(|worst| seen.worst[goal] == worst.as_i64()), "{name}");
        }
        complete += 1;
    }
    println!("{complete} known answers");
    assert!(complete > 50);
}

#[test]
fn a_deadlocked_job_may_be_called_late_but_one_that_ended_may_not() {
    let system = system_of(
        "application A {
          task Ends { once; load CPU = 1; }
          task Waits { once; event go; load CPU { run 1; wait go; } }
        }
        platform P { resource cpu: CPU; }
        mapping M of A on P { scheduler os { CPU on cpu; } map Ends to os deadline 2; map Waits to os deadline 2; }",
    );
    let seen = explore(&system, LIMITS);
    assert_eq!(seen.faults, BTreeSet::from(["deadlock"]));
    assert_eq!((seen.has_counterexample, seen.is_deadlocked), (vec![false, false], vec![false, true]));
}
