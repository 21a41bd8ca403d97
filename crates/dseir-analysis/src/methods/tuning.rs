//! How the methods spend their time. None of these figures can make an answer wrong.
//!
//! Each was measured at a quarter and at four times its size, as `portfolio/tuning.rs` describes. None moved any suite
//! by more than 5%: they matter only in checks that are longer than those.

use crate::semantics::budget::{Effort, MILLISECOND};

pub(crate) const EFFORT_FOR_ONE_BOUND: Effort = 8 * MILLISECOND;
/// After this many, the timers are taken not to line up as the bounds assume.
pub(crate) const MOST_MISSED_CRITICAL_INSTANTS: u32 = 12;
pub(crate) const LONGEST_CRITICAL_REPLAY: Effort = 60 * MILLISECOND;
/// It leads for this long whatever its progress, since the first busy period is often most of the work.
pub(crate) const DISPATCH_ORDER_HEAD_START: Effort = 250 * MILLISECOND;
/// After that it leads while its pace would complete the graph within this.
pub(crate) const DISPATCH_ORDER_LONGEST_LEAD: Effort = 3000 * MILLISECOND;
/// What a graph that cannot be completed is given, for the runs in it.
pub(crate) const DISPATCH_ORDER_EFFORT_FOR_RUNS: Effort = 60 * MILLISECOND;
/// The run cannot be paused between turns, so longer ones are left to the searches.
pub(crate) const SOLE_RUN_MOST_ARRIVALS: i64 = 100_000;
pub(crate) const SOLE_RUN_EFFORT: Effort = 100 * MILLISECOND;
/// Ages multiply the states. A search that has taken this long first settles the goals that need none.
pub(crate) const SPLIT_AFTER: Effort = 200 * MILLISECOND;
/// An instant is cut into steps that each have about this many outcomes, so that equal ones are merged in between.
pub(crate) const WIDEST_SEARCH_STEP: u64 = 16;
/// An instant is cut into steps that each have about this many outcomes, so that their zones are merged in between.
pub(crate) const WIDEST_ZONE_STEP: u64 = 8;
/// How long the first pass goes on before it waits for a try with hulls.
pub(crate) const BEFORE_HULLS: Effort = 100 * MILLISECOND;
/// The hunt keeps a best run for this many goals at a time.
pub(crate) const MOST_INCUMBENTS: usize = 16;
