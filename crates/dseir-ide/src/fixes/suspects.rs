//! The tasks that a fix may have to change.

use std::cmp::Reverse;

use dseir_analysis::{Fault, Report, Unbounded};
use dseir_model::system::{
    Arrivals, Expr, ExprKind, Load, Predicate, Property, ResourceId, Step, System, Task, TaskId, Work,
};

use crate::Subject;

pub(super) struct Suspects {
    /// The tasks that are too slow, the one that the finding is about first. None if timing cannot cure it.
    pub(super) victims: Vec<TaskId>,
    /// The other tasks that share a resource or a lock with them, or fill their port; the heaviest first.
    pub(super) rivals: Vec<TaskId>,
}

impl Suspects {
    pub(super) fn of(system: &System, report: &Report, subject: Subject) -> Self {
        let mut senders = Vec::new();
        let victims = match subject {
            Subject::Task(task) if waits_for_others(&system.tasks[task]) => upstream(system, task),
            Subject::Task(task) => {
                if system.tasks[task].from_arrival {
                    senders = upstream(system, task);
                }
                vec![task]
            }
            Subject::Property(id) => awaited(system, &system.properties[id]),
            Subject::Fault(index) => match report.faults.get(index).map(|(fault, _)| fault) {
                Some(Fault::LockCycle(cycle)) => cycle.iter().map(|&(task, _)| task).collect(),
                Some(Fault::Stuck(tasks)) => tasks.clone(),
                Some(Fault::PortOverflow { task, .. }) => {
                    senders = upstream(system, *task);
                    vec![*task]
                }
                Some(Fault::Runtime { .. } | Fault::Zeno(_)) | None => Vec::new(),
            },
            Subject::Endless(Unbounded::Job(task)) => vec![task],
            Subject::Endless(Unbounded::Port(task, _)) => {
                senders = upstream(system, task);
                vec![task]
            }
            Subject::Mapping | Subject::Caveat => Vec::new(),
        };
        let loads = victims.iter().flat_map(|&task| &system.tasks[task].loads);
        let resources = distinct(loads.map(|load| load.resource));
        let locks = distinct(victims.iter().flat_map(|&task| system.tasks[task].locks()));
        let competes = |id: TaskId| {
            let task = &system.tasks[id];
            let shares = |load: &Load| {
                resources.contains(&load.resource)
                    && (system.resources[load.resource].is_store() || can_run_with_any(system, id, &victims))
            };
            task.loads.iter().any(shares) || task.locks().iter().any(|lock| locks.contains(lock))
        };
        let mut rivals: Vec<TaskId> =
            system.task_ids().filter(|id| !victims.contains(id) && (senders.contains(id) || competes(*id))).collect();
        let priority = |task: TaskId| system.tasks[task].priority.constant().unwrap_or(i64::MAX);
        let lowest = victims.iter().map(|&task| priority(task)).min().unwrap_or(0);
        let can_delay = |id: TaskId| {
            let task = &system.tasks[id];
            priority(id) >= lowest || task.loads.iter().any(|load| !load.preemptive) || !task.locks().is_empty()
        };
        rivals.sort_by_cached_key(|&task| Reverse((can_delay(task), longest_work(&system.tasks[task]))));
        Self { victims, rivals }
    }

    /// The first few victims, then the first few rivals.
    pub(super) fn likeliest(&self, each: usize) -> impl Iterator<Item = TaskId> {
        self.victims.iter().take(each).chain(self.rivals.iter().take(each)).copied()
    }

    pub(super) fn all(&self) -> impl Iterator<Item = TaskId> {
        self.likeliest(usize::MAX)
    }

    /// Those of the victims.
    pub(super) fn processors(&self, system: &System) -> Vec<ResourceId> {
        distinct(self.victims.iter().flat_map(|&task| processors(system, task)))
    }
}

pub(super) fn processors(system: &System, task: TaskId) -> impl Iterator<Item = ResourceId> {
    system.tasks[task].loads.iter().map(|load| load.resource).filter(|&id| !system.resources[id].is_store())
}

/// False if windows keep `task` apart from all the `others`.
pub(super) fn can_run_with_any(system: &System, task: TaskId, others: &[TaskId]) -> bool {
    others.iter().any(|&other| match [task, other].map(|id| system.tasks[id].scheduler) {
        [Some(own), Some(theirs)] => system.can_be_open_together(own, theirs),
        _ => false,
    })
}

/// The first of each, in order.
pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// The least time between arrivals.
pub(super) fn period(task: &Task) -> Option<i64> {
    match task.timer.as_ref().map(|timer| timer.arrivals) {
        Some(Arrivals::Periodic(gaps)) => Some(gaps.min),
        Some(Arrivals::Sporadic(gap)) => Some(gap),
        Some(Arrivals::Once) | None => None,
    }
}

/// A plain load, or each `run` of its steps.
pub(super) fn amounts(work: &Work) -> Vec<&Expr> {
    let mut amounts = Vec::new();
    match work {
        Work::Plain(amount) => amounts.push(amount),
        Work::Steps(steps) => Step::walk(steps, &mut |step| {
            if let Step::Run(amount) = step {
                amounts.push(amount);
            }
        }),
    }
    amounts
}

/// The constants that `expr` can turn out to be, or that end its ranges.
pub(super) fn outcomes(expr: &Expr) -> Vec<(&Expr, i64)> {
    match &expr.kind {
        ExprKind::Value(value) => vec![(expr, *value)],
        ExprKind::Range(ends) => ends.iter().flat_map(outcomes).collect(),
        ExprKind::If(parts) => parts[1..].iter().flat_map(outcomes).collect(),
        ExprKind::Dist(options) => options.iter().flat_map(|(value, _)| outcomes(value)).collect(),
        _ => Vec::new(),
    }
}

pub(super) fn greatest(expr: &Expr) -> i64 {
    outcomes(expr).into_iter().map(|(_, value)| value).max().unwrap_or(0)
}

/// Only a guess, to put candidates in order.
pub(super) fn longest_work(task: &Task) -> i64 {
    task.loads.iter().flat_map(|load| amounts(&load.work)).map(greatest).fold(0, i64::saturating_add)
}

/// Whether its response time includes waiting for a token or an event.
fn waits_for_others(task: &Task) -> bool {
    task.event_count > 0 || (task.timer.is_some() && !task.ports.is_empty())
}

fn awaited(system: &System, property: &Property) -> Vec<TaskId> {
    match property {
        Property::Latency { from, to, .. } => {
            upstream(system, *to).into_iter().filter(|&task| upstream(system, task).contains(from)).collect()
        }
        Property::Eventually { goal, .. } => {
            let mut tasks = Vec::new();
            goal.walk(&mut |part| {
                if let ExprKind::Predicate(Predicate::Finished(task) | Predicate::Running(task)) = part.kind {
                    tasks.push(task);
                }
            });
            distinct(tasks)
        }
        Property::Chain(chain) => distinct(chain.tasks.iter().rev().copied()),
        Property::Throughput { task, .. } => upstream(system, *task),
        Property::Always(_) | Property::Possible(_) => Vec::new(),
    }
}

/// `task`, then the nearest tasks that send to it, directly or not.
fn upstream(system: &System, task: TaskId) -> Vec<TaskId> {
    const MOST: usize = 32;
    let (mut found, mut next) = (vec![task], 0);
    while let Some(&target) = found.get(next).filter(|_| found.len() < MOST) {
        let sends = |id: &TaskId| system.tasks[*id].messages().iter().any(|message| message.task == target);
        let senders: Vec<_> = system.task_ids().filter(|id| sends(id) && !found.contains(id)).collect();
        found.extend(senders);
        next += 1;
    }
    found
}
