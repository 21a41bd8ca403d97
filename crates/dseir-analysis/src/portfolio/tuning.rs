//! The figures that share out a check's time and memory. None of them can make an answer wrong.

use crate::semantics::budget::{Effort, MILLISECOND};

/// With a range of more ticks than this, exhaustive search is held in reserve after `RESERVE_ROUNDS`.
pub(super) const WIDEST_RANGE_TO_ENUMERATE: i64 = 100;
/// With no range of more ticks than this, zones lose to exhaustive search unless they finish soon.
pub(super) const NARROW_RANGE: i64 = 20;
/// With none of more than this, they seldom finish first at all.
pub(super) const TINY_RANGE: i64 = 3;
/// How long the early part of a check lasts, in which the shares `Early` and `Late` have their first size.
pub(super) const EARLY_EFFORT: Effort = 300 * MILLISECOND;
pub(super) const RESERVE_ROUNDS: u32 = 3;
pub(super) const FIRST_TURN: Effort = MILLISECOND / 4;
pub(super) const LONGEST_TURN: Effort = 16 * MILLISECOND;

/// Even a check that is not exact looks this long for the worst cases, since they are usually cheap.
pub(super) const EXTRA_EFFORT_FOR_WORST_CASES: Effort = 12 * MILLISECOND;
/// How long the other tasks and properties are worked on once the mapping is known to be unschedulable.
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
