//! What the protocols ask of a lock's tasks, and the ceilings that follow.

use super::{mapped_at, processor_loads, time_sharers};
use crate::system::{LockId, Policy, Protocol, TaskId};
use crate::{Code, Diagnostic, Mapping, Span};

/// The `priority` on a `protocol` line.
#[derive(Clone, Copy)]
pub(crate) struct WrittenCeiling {
    pub(crate) value: i64,
    pub(crate) span: Span,
}

pub(super) fn settle(mapping: &mut Mapping, ceilings: &[Option<WrittenCeiling>], errors: &mut Vec<Diagnostic>) {
    let mut users: Vec<Vec<TaskId>> = vec![Vec::new(); ceilings.len()];
    for task in mapping.system.task_ids() {
        mapping.system.tasks[task].locks().into_iter().for_each(|lock| users[lock].push(task));
    }
    let sharers = time_sharers(&mapping.system);
    for (index, (users, written)) in users.iter().zip(ceilings).enumerate() {
        let lock = LockId::new(index);
        let priority = |&task: &TaskId| Some((mapping.system.tasks[task].priority.constant()?, task));
        let highest = users.iter().filter_map(priority).max();
        if let Some((written, (priority, task))) =
            written.zip(highest).filter(|(written, (top, _))| written.value < *top)
        {
            let task = &mapping.tasks[task];
            let message = format!("the ceiling {} is below the priority {priority} of `{}`", written.value, task.name);
            let diagnostic = Diagnostic::new(Code::InvalidProtocol, written.span, message)
                .with_hint("raise it, or leave it out to get the highest priority among the lock's tasks");
            errors.push(diagnostic.with_related(mapped_at(task), "this task takes the lock"));
        }
        if !matches!(mapping.system.locks[lock].protocol, Protocol::None | Protocol::Inherit) {
            errors.extend(unfit_user(mapping, lock, users, &sharers));
            let derived = highest.map_or(0, |(priority, _)| priority);
            mapping.system.locks[lock].ceiling = written.map_or(derived, |written| written.value);
        }
    }
}

/// The first task for which a ceiling makes no sense.
fn unfit_user(mapping: &Mapping, lock: LockId, users: &[TaskId], sharers: &[Option<TaskId>]) -> Option<Diagnostic> {
    let system = &mapping.system;
    let processor = |task: TaskId| processor_loads(system, &system.tasks[task]).next().map(|load| load.resource);
    let one_core = system.locks[lock].protocol != Protocol::Immediate;
    let home = processor(*users.first()?)?;
    users.iter().find_map(|&id| {
        let (task, info) = (&system.tasks[id], &mapping.tasks[id]);
        let (needs, but, hint) = if matches!(system.policy(task), Policy::Edf | Policy::Llf) {
            ("fixed priorities", "is scheduled by its deadline".to_owned(), "use `inherit`")
        } else if task.priority.constant().is_none() {
            ("constant priorities", "has one that varies".to_owned(), "make it constant, or use `inherit`")
        } else if one_core && processor(id)? != home {
            let but = format!("is not on `{}`", mapping.resources[home].name);
            ("its tasks on one processor", but, "use `immediate` or `inherit`")
        } else if one_core && system.resources[home].capacity > 1 {
            let but = format!("is on `{}`, which has more", mapping.resources[home].name);
            ("a processor of capacity 1", but, "use `immediate` or `inherit`")
        } else if one_core && sharers[home.index()].is_some() {
            let but = format!("is on `{}`, which has them", mapping.resources[home].name);
            ("a processor without windows or slices", but, "use `immediate` or `inherit`")
        } else {
            return None;
        };
        let message = format!("this protocol needs {needs}, but `{}` {but}", info.name);
        let diagnostic = Diagnostic::new(Code::InvalidProtocol, mapping.locks[lock].protocol?, message);
        Some(diagnostic.with_hint(hint).with_related(mapped_at(info), "this task takes the lock"))
    })
}
