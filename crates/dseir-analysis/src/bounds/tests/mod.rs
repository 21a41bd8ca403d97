mod models;

use super::Bounds;
use crate::driver::{Role, Seat};
use crate::soundness::harness::Score;
use crate::soundness::{Family, assert_sound};

fn seats() -> Vec<Seat> {
    vec![Seat::new(Role::Opener, Bounds::default())]
}

/// Of the worst cases, in per cent.
#[track_caller]
fn assert_reach(score: Score, bounded: usize, exact: usize) {
    assert!(100 * score.bounded >= bounded * score.worst_cases, "{score:?}");
    assert!(100 * score.exact >= exact * score.worst_cases, "{score:?}");
}

#[test]
fn sound_on_the_whole_language() {
    assert_reach(assert_sound(Family::Any, 150, |_| seats()), 55, 22);
}

#[test]
fn sound_on_one_core() {
    assert_reach(assert_sound(models::one_core, 150, |_| seats()), 90, 68);
}

#[test]
fn sound_on_two_cores() {
    assert_reach(assert_sound(models::two_cores, 60, |_| seats()), 55, 28);
}

#[test]
fn sound_with_locks_and_sleeps() {
    assert_reach(assert_sound(models::locks_and_sleeps, 100, |_| seats()), 95, 22);
}

#[test]
fn sound_on_chains() {
    assert_reach(assert_sound(models::chain, 60, |_| seats()), 75, 18);
}
