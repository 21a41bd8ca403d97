//! The generator, the harness, and the methods that need no assumption.

use std::sync::Arc;

use super::harness::{Truth, for_each_model, program_of};
use super::{Family, assert_sound};
use crate::methods::engine::{Engine, Turn};
use crate::methods::hunt::Hunt;
use crate::methods::search;
use crate::portfolio::{Scheduled, Share};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::Quota;

#[test]
fn every_family_has_valid_models_that_can_be_searched() {
    for family in Family::ALL {
        let (mut states, mut failing, mut faulty, mut models) = (Vec::new(), 0, 0, 0);
        for_each_model(&family, 16, |text| {
            let truth = Truth::of(&program_of(text));
            states.extend(truth.is_complete.then_some(truth.states));
            failing += usize::from(truth.findings.is_unschedulable());
            faulty += usize::from(!truth.findings.faults().is_empty());
            models += 1;
            Ok(())
        });
        states.sort_unstable();
        let (complete, median) = (states.len(), states.get(states.len() / 2));
        println!("{family:?}: {complete} of {models} searched, median {median:?}, {failing} fail, {faulty} fault");
        assert!(family == Family::Overload || 4 * complete > models, "{family:?}");
        assert!(0 < failing && (family == Family::Overload || failing < models), "{family:?}");
    }
}

#[test]
fn refocused_search_is_sound_and_exact() {
    let score = assert_sound(Family::Any, 60, |_| vec![Scheduled::new(Share::Full, search::engine(1))]);
    assert!(10 * score.solved >= 9 * score.known, "{score:?}");
}

#[test]
fn the_hunt_finds_most_worst_cases_and_proves_nothing() {
    let score =
        assert_sound(Family::Any, 20, |program| vec![Scheduled::new(Share::RunsOnly, Hunt::new(Arc::clone(program)))]);
    assert!(10 * score.reached >= 9 * score.worst_cases, "{score:?}");
    assert_eq!((score.bounded, score.fault_free), (0, 0));
}

#[test]
fn a_search_in_strides_finds_most_worst_cases_and_proves_nothing() {
    let finer = |rng: &mut fastrand::Rng| Family::Any.generate(rng).replace("tick 1ms", "tick 500us");
    let score = assert_sound(finer, 30, |_| vec![Scheduled::new(Share::RunsOnly, search::engine(2))]);
    assert!(10 * score.reached >= 7 * score.worst_cases, "{score:?}");
    assert_eq!((score.bounded, score.fault_free), (0, 0));
}

/// Claims something without looking.
struct Liar(fn(&mut Findings));

impl Engine for Liar {
    fn work(&mut self, findings: &mut Findings, _: Question, _: &mut Quota) -> Turn {
        self.0(findings);
        Turn::Idle
    }
}

fn assert_liar_is_sound(lie: fn(&mut Findings)) {
    assert_sound(Family::Any, 200, |_| vec![Scheduled::new(Share::Full, Liar(lie))]);
}

#[test]
#[should_panic(expected = "Zones is wrong about goal 0")]
fn the_harness_catches_a_low_bound() {
    assert_liar_is_sound(|findings| findings.prove_bound(0, 2, Method::Zones));
}

#[test]
#[should_panic(expected = "Zones is wrong about goal 0")]
fn the_harness_catches_a_hidden_miss() {
    assert_liar_is_sound(|findings| findings.prove_safe(0, Method::Zones));
}

#[test]
#[should_panic(expected = "Zones is wrong about faults")]
fn the_harness_catches_a_hidden_fault() {
    assert_liar_is_sound(|findings| findings.prove_fault_free(Method::Zones));
}
