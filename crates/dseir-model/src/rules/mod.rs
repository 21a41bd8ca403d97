//! The rules that concern a whole system. They are applied only once all of its parts are sound.

mod chains;
mod latency;
mod locks;
mod needs;
mod sched;

pub(crate) use locks::WrittenCeiling;

use crate::system::{Arrivals, Expr, Load, Property, System, Task, TaskId};
use crate::{Diagnostic, Mapping, Span, TaskInfo};

/// Also works out the ceiling of each lock.
pub(crate) fn check(mapping: &mut Mapping, ceilings: &[Option<WrittenCeiling>]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    needs::check(mapping, &mut errors);
    locks::settle(mapping, ceilings, &mut errors);
    sched::check(mapping, &mut errors);
    latency::check(mapping, &mut errors);
    chains::check(mapping, &mut errors);
    errors
}

/// The loads of `task` that are on processors.
pub(crate) fn processor_loads<'a>(system: &'a System, task: &'a Task) -> impl Iterator<Item = &'a Load> {
    task.loads.iter().filter(|load| !system.resources[load.resource].is_store())
}

/// For each processor, a task whose scheduler has windows or slices there.
pub(crate) fn time_sharers(system: &System) -> Vec<Option<TaskId>> {
    let mut sharers = vec![None; system.resources.len()];
    for (id, task) in system.task_ids().zip(&system.tasks) {
        if system.scheduler(task).is_some_and(|it| it.windows.is_some() || it.slice.is_some()) {
            processor_loads(system, task).for_each(|load| _ = sharers[load.resource].get_or_insert(id));
        }
    }
    sharers
}

/// The outermost expressions of `property`.
pub(crate) fn claims(property: &Property) -> impl Iterator<Item = &Expr> {
    let claims = match property {
        Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => [None, None],
        Property::Always(claim) | Property::Possible(claim) => [Some(claim), None],
        Property::Eventually { trigger, goal, .. } => [trigger.as_ref(), Some(goal)],
    };
    claims.into_iter().flatten()
}

/// The least time between the arrivals of the task's timer.
pub(crate) fn least_period(task: &Task) -> Option<i64> {
    match task.timer.as_ref()?.arrivals {
        Arrivals::Periodic(gaps) => Some(gaps.min),
        Arrivals::Sporadic(gap) => Some(gap),
        Arrivals::Once => None,
    }
}

/// Where to say something of a task as it is mapped.
fn mapped_at(task: &TaskInfo) -> Span {
    task.map.unwrap_or(task.name_span)
}
