//! Finds the tasks whose order of dispatch matters to each other. States record no order between groups.
//!
//! Step 5 may serve two groups in either order, since they share no resource and no lock, and no `start` block of one
//! reads what a `start` block of the other changes.
//!
//! Within a group, states keep the order of the jobs, and not the ticks at which they became ready. A new job is never
//! earlier than an old one, so that order is enough while urgencies stay as they are. Where a ceiling or `llf` can bring
//! two jobs level, they are `ranked`: the order in which they became ready is kept as well.

use std::collections::HashMap;

use dseir_model::system::{Place, Policy, Protocol, System, Task, TaskId};

use super::{CONTROL_GROUP, Group, Program};
use crate::semantics::partition::Partition;
use crate::semantics::uses;

pub(super) fn assign(program: &mut Program) {
    let merges = program.merges_states();
    let Program { system, tasks, groups, .. } = program;
    groups.push(Group::default());
    let loaded = system.task_ids().filter(|&id| !system.tasks[id].loads.is_empty());
    for members in if merges { rivals(system) } else { vec![loaded.collect()] } {
        let mut group = Group { stops_when_full: true, ..Group::default() };
        for &id in &members {
            let (task, layout) = (&system.tasks[id], &mut tasks[id]);
            layout.group = groups.len();
            group.processors.extend(layout.claims.iter().map(|claim| claim.processor));
            group.locks.extend(task.locks());
            group.stops_when_full &= !layout.claims.is_empty() && layout.claims.iter().all(|claim| claim.amount > 0);
            group.drifts |= layout.policy == Policy::Llf && layout.preemptible;
        }
        group.processors.sort_unstable();
        group.processors.dedup();
        group.locks.sort_unstable();
        group.locks.dedup();
        group.stops_when_full &= group.locks.is_empty();
        group.raises = group.locks.iter().any(|&lock| system.locks[lock].protocol == Protocol::Immediate);
        if group.raises || group.drifts || !merges {
            group.ranked = if merges { may_tie(system, &members) } else { members };
            group.ranked.iter().for_each(|&task| tasks[task].ranked = true);
        }
        groups.push(group);
    }
    debug_assert!(system.task_ids().all(|id| (tasks[id].group == CONTROL_GROUP) == system.tasks[id].loads.is_empty()));
}

/// Joins tasks with loads that share a resource or a lock, or whose `start` blocks can see each other's effects.
fn rivals(system: &System) -> Vec<Vec<TaskId>> {
    let (resources, locks) = (system.tasks.len(), system.tasks.len() + system.resources.len());
    let starts = locks + system.locks.len();
    let mut partition = Partition::new(starts + 1);
    let loaded = || system.task_ids().filter(|&id| !system.tasks[id].loads.is_empty());
    let start_exprs =
        |id: TaskId| system.tasks[id].start.iter().flat_map(|assign| assign.index.iter().chain([&assign.value]));
    let written: Vec<Place> = loaded().flat_map(|id| &system.tasks[id].start).map(|assign| assign.place).collect();
    let any_asks_sched = loaded().flat_map(start_exprs).any(uses::asks_sched);
    for id in loaded() {
        let task = &system.tasks[id];
        task.loads.iter().for_each(|load| partition.join(id.index(), resources + load.resource.index()));
        task.locks().iter().for_each(|lock| partition.join(id.index(), locks + lock.index()));
        let mut touched = start_exprs(id).flat_map(uses::reads).chain(task.start.iter().map(|assign| assign.place));
        if any_asks_sched || touched.any(|place| matches!(place, Place::Global(_)) && written.contains(&place)) {
            partition.join(id.index(), starts);
        }
    }
    let classes = partition.classes(loaded().map(TaskId::index));
    classes.into_iter().map(|class| class.into_iter().map(TaskId::new).collect()).collect()
}

/// The members that can have the same priority as another one, their own or a raised one.
fn may_tie(system: &System, members: &[TaskId]) -> Vec<TaskId> {
    let priorities = |task: &Task| {
        let locks = task.locks().into_iter().map(|lock| system.locks[lock]);
        let mut all: Vec<i64> =
            locks.filter(|lock| lock.protocol == Protocol::Immediate).map(|lock| lock.ceiling).collect();
        all.push(task.priority.constant()?);
        all.sort_unstable();
        all.dedup();
        Some(all)
    };
    let Some(each) = members.iter().map(|&id| priorities(&system.tasks[id])).collect::<Option<Vec<_>>>() else {
        return members.to_vec();
    };
    let mut counts: HashMap<i64, usize> = HashMap::new();
    each.iter().flatten().for_each(|&priority| *counts.entry(priority).or_default() += 1);
    let ties = |own: &Vec<i64>| own.iter().any(|priority| counts[priority] > 1);
    members.iter().zip(&each).filter(|(_, own)| ties(own)).map(|(&id, _)| id).collect()
}
