//! Which systems a finer tick cannot make fail. Leaving one out wrongly would cost a warning, never a verdict.

use std::collections::HashSet;

use dseir_model::system::Feature::*;
use dseir_model::system::{Expr, ExprKind, Feature, Features, Policy, System};

/// What lets a run choose a moment, or, for `llf`, decide anew at each tick. So does a range of several values.
const MOVES_WITH_THE_TICK: [Feature; 6] = [PeriodRange, Sporadic, OffsetChoice, Jitter, ResourceTime, Llf];

/// Independent preemptive tasks on single cores. Their worst case has the longest loads and arrivals that coincide
/// or are as dense as can be, all of which lie on whole ticks.
const INDEPENDENT: Features = Features::of(&[
    Period,
    PeriodRange,
    Sporadic,
    Once,
    Offset,
    OffsetChoice,
    Jitter,
    Range,
    Dist,
    PlainLoad,
    Preemptive,
    ResourceTime,
    FixedPriority,
    RateMonotonic,
    DeadlineMonotonic,
    Edf,
    Deadline,
]);

pub(super) fn can_depend_on_tick(system: &System) -> bool {
    let features = system.features();
    // Without a choice of moment, all happens at sums of the written times, whatever the tick.
    let is_fixed = features.is_within(Features::FORMAT_1)
        && !MOVES_WITH_THE_TICK.iter().any(|&feature| features.contains(feature))
        && !has_wide_range(system);
    let is_independent = features.is_within(INDEPENDENT) && !has_equal_priorities(system);
    !is_fixed && !is_independent
}

fn has_wide_range(system: &System) -> bool {
    let is_wide =
        |part: &Expr| matches!(part.kind, ExprKind::Range(_)) && !part.constant_range().is_some_and(|it| it.is_point());
    system.tasks.iter().flat_map(|task| task.exprs()).any(|expr| expr.any(is_wide))
}

/// Whether a job can have to wait for one that is no more urgent: at a lock, a store or a processor that it cannot take.
pub(super) fn can_block(system: &System) -> bool {
    let loads = || system.tasks.iter().flat_map(|task| &task.loads);
    let mut users = vec![0_usize; system.resources.len()];
    loads().for_each(|load| users[load.resource] += 1);
    loads().any(|load| !load.preemptive && users[load.resource] > 1)
        || !system.locks.is_empty()
        || has_equal_priorities(system)
}

/// Of two such jobs the earlier goes first, so one that arrives just before the other blocks it.
fn has_equal_priorities(system: &System) -> bool {
    let mut levels = HashSet::new();
    let mut by_priority = system.tasks.iter().filter(|task| !matches!(system.policy(task), Policy::Edf | Policy::Llf));
    by_priority.any(|task| task.loads.iter().any(|load| !levels.insert((load.resource, task.priority.constant()))))
}
