mod corners;
mod examples;
mod models;

use super::Bounds;
use crate::portfolio::{Scheduled, Share};
use crate::soundness::harness::{Score, for_each_model, program_of, solve};
use crate::soundness::{Family, assert_sound};

fn methods() -> Vec<Scheduled> {
    vec![Scheduled::new(Share::First, Bounds::default())]
}

/// Of the worst cases, in per cent.
#[track_caller]
fn assert_reach(score: Score, bounded: usize, exact: usize) {
    assert!(100 * score.bounded >= bounded * score.worst_cases, "{score:?}");
    assert!(100 * score.exact >= exact * score.worst_cases, "{score:?}");
}

#[test]
fn sound_on_the_whole_language() {
    assert_reach(assert_sound(Family::Any, 80, |_| methods()), 55, 22);
}

#[test]
fn sound_on_one_core() {
    assert_reach(assert_sound(models::one_core, 150, |_| methods()), 90, 68);
}

#[test]
fn sound_on_two_cores() {
    assert_reach(assert_sound(models::two_cores, 40, |_| methods()), 55, 28);
}

#[test]
fn sound_with_locks_and_sleeps() {
    assert_reach(assert_sound(models::locks_and_sleeps, 100, |_| methods()), 95, 22);
}

#[test]
fn sound_with_crowded_locks() {
    assert_reach(assert_sound(models::crowded_locks, 200, |_| methods()), 95, 10);
}

/// Overflow checks are on in tests, so this fails on any sum that is not guarded.
#[test]
fn copes_with_times_near_the_end_of_the_integers() {
    let stretched = |rng: &mut fastrand::Rng| {
        let tick = ["1ns", "1ns", "1us"][rng.usize(..3)];
        let huge = ["000000000ms", "00000000000ms", "000000000000ms"][rng.usize(..3)];
        let text = Family::Any.generate(rng).replace("tick 1ms", &format!("tick {tick}"));
        let ends = text.split("ms").map(|piece| format!("{piece}{}", if rng.bool() { huge } else { "ms" }));
        let candidate: String = ends.collect::<String>().trim_end_matches(huge).trim_end_matches("ms").to_owned();
        if dseir_model::compile_text(&candidate).has_errors() { text } else { candidate }
    };
    for_each_model(&stretched, 20, |text| {
        let found = solve(&program_of(text), methods());
        let is_beaten = |goal: &usize| found.bound(*goal).is_some_and(|bound| found.seen(*goal) > Some(bound));
        found.goals().find(is_beaten).map_or(Ok(()), |goal| Err(format!("a run beats the bound of goal {goal}")))
    });
}

#[test]
fn sound_on_chains() {
    assert_reach(assert_sound(models::chain, 60, |_| methods()), 75, 18);
}

#[test]
fn sound_where_a_job_is_released_after_the_first_dispatch() {
    assert_reach(assert_sound(models::late_release, 40, |_| methods()), 95, 10);
}

#[test]
fn sound_where_a_holder_is_overtaken_by_a_non_preemptive_job() {
    assert_reach(assert_sound(models::two_blockers, 40, |_| methods()), 95, 10);
}

#[test]
fn sound_where_tokens_overtake_each_other() {
    assert_reach(assert_sound(models::overtaking, 20, |_| methods()), 95, 10);
}

#[test]
fn sound_where_a_job_is_held_up_off_its_processor() {
    assert_reach(assert_sound(models::held_up_elsewhere, 60, |_| methods()), 40, 18);
}
