//! The figures that share out a check's time and memory. None of them can make an answer wrong.
//!
//! "Measured" gives the processor time with a quarter of a figure and with four times it, each as a multiple of the time
//! with the figure as it stands. The three ran at once on one core, on four suites: the models of `papers/` and of
//! `scale/`, and every ninth conformance model at its own tick ("small") and at a tick 1,000 times finer ("fine"). Only
//! suites that moved by more than 5% are named. These are all quick checks, so they say nothing of a figure that only a
//! long one reaches. The figures without a measurement are judgements.

use crate::semantics::budget::{Effort, MILLISECOND};

/// With a range of more ticks than this, exhaustive search is held in reserve after `RESERVE_ROUNDS`.
/// Measured: no change.
pub(super) const WIDEST_RANGE_TO_ENUMERATE: i64 = 100;
/// With no range of more ticks than this, zones lose to exhaustive search unless they finish soon. Measured: no change.
pub(super) const NARROW_RANGE: i64 = 20;
/// With none of more than this, they seldom finish first at all. Measured: small 0.87 and 1.00.
pub(super) const TINY_RANGE: i64 = 3;
/// How long the early part of a check lasts, in which the shares `Early` and `Late` have their first size.
/// Measured: no change.
pub(super) const EARLY_EFFORT: Effort = 300 * MILLISECOND;
/// Measured: fine 0.89 and 1.33.
pub(super) const RESERVE_ROUNDS: u32 = 3;
/// Measured: papers 0.88 and 1.51, scale 0.78 and 1.01, small 0.98 and 1.11, fine 0.74 and 1.62. With several threads,
/// each turn is also handed over, which this leaves out.
pub(super) const FIRST_TURN: Effort = MILLISECOND / 4;
/// Measured: small 0.78 and 0.99.
pub(super) const LONGEST_TURN: Effort = 16 * MILLISECOND;

/// Even a check that is not exact looks this long for the worst cases, since they are usually cheap.
/// Measured: small 0.97 and 1.29, fine 0.63 and 1.77. Less of it leaves more worst cases inexact.
pub(super) const EXTRA_EFFORT_FOR_WORST_CASES: Effort = 12 * MILLISECOND;
/// The first run of the lasso search grows with the part, so in a large one the bounds get longer to make it needless.
/// Without this wait, 10,000 tasks in linked pipelines take nearly four times as long.
pub(super) const EFFORT_OF_A_TASK_BEFORE_LASSOS: Effort = MILLISECOND / 4;
/// How long the other tasks and properties are worked on once the mapping is known to be unschedulable.
/// Measured, for both of these: no change.
pub(super) const EFFORT_AFTER_A_MISS: Effort = 300 * MILLISECOND;
pub(super) const EFFORT_AFTER_A_FAULT: Effort = 60 * MILLISECOND;
/// How long the hunt goes on alone when something is known to keep the searches from ending.
pub(super) const EFFORT_FOR_THE_HUNT_ALONE: Effort = 1500 * MILLISECOND;
/// The most that is spent on replaying a part's run with the rest of the mapping, where that only checks the slicing.
pub(super) const LONGEST_CROSS_CHECK: Effort = 500 * MILLISECOND;

/// What the program takes before it keeps any state.
pub(super) const PROGRAM_BYTES: usize = 10 << 20;
/// Short lists grow by copying, which leaves holes as large as themselves.
pub(super) const MOST_WASTED_BYTES: usize = 2 << 20;
/// In bytes, roughly. A generation of the cache takes at least one entry, whatever it weighs.
pub(super) const GENERATION_BYTES: usize = 4 << 20;
/// Each keystroke is a check, so cheap answers would soon fill the cache with texts that nobody goes back to.
pub(super) const CHECKS_IN_A_GENERATION: usize = 32;
/// An answer that took this much stays in the cache until there is no room for it.
pub(super) const COSTLY_ANSWER: Effort = 50 * MILLISECOND;
