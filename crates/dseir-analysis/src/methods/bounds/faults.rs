//! Proves from the text alone that no run has a runtime error, an endless instant or a deadlock. Port overflow depends
//! on the timing, and is left to [`conclusions`](super::conclusions).
//!
//! It assumes that every expression is evaluated, with any values of its variables.

use dseir_model::system::{Assign, Expr, Place, ResourceId, Step, System, Task, TaskId, Work};

use super::allowance::Allowance;
use super::locks::may_deadlock;
use super::survey::{Feed, Survey, units_claimed, units_stored};
use super::values::{estimate, may_miss_array, quantity};
use crate::semantics::budget::Quota;
use crate::semantics::uses;

/// Over the tasks, in search of an endless instant. What is left after these is taken to have one.
const MOST_PASSES: usize = 16;

/// Whether a run may have a runtime error, an endless instant or a cycle of locks.
pub(super) fn may_fault(survey: &Survey, quota: &mut Quota) -> bool {
    let system = survey.system();
    let initial = system.globals.iter().map(|global| &global.initial);
    initial.chain(system.properties.iter().flat_map(uses::property_exprs)).any(|expr| estimate(expr).may_fail)
        || system.tasks.iter().any(|task| may_err(system, task))
        || may_loop_in_no_time(survey)
        || may_deadlock(survey, &mut Allowance::new(quota)).unwrap_or(true)
}

/// Whether a job may be left over when nothing happens any more, given that there is no cycle of locks.
///
/// An endless timer rules that out. So does a part without waits and handovers, in which each job fits its resources:
/// whatever a job lacks is then held by a job that has all its stores. Of those that keep a non-preemptive processor,
/// the last to be dispatched still fits. If there is none, a chain of blocked jobs ends at one that can go on.
pub(super) fn may_get_stuck(survey: &Survey) -> bool {
    let system = survey.system();
    let may_stall = |id: TaskId| {
        let task = &system.tasks[id];
        let is_too_small = |resource: ResourceId| {
            let offer = system.resources[resource];
            let claimed = units_claimed(&survey.program.tasks[id], resource);
            offer.capacity < if offer.is_store() { units_stored(task, resource).max } else { claimed }
        };
        survey.tasks[id].shape.waits
            || task.edges.iter().any(|edge| !edge.handovers.is_empty())
            || task.loads.iter().any(|load| is_too_small(load.resource))
    };
    !survey.program.endless && system.task_ids().any(may_stall)
}

fn may_err(system: &System, task: &Task) -> bool {
    let misses_array = |assign: &&Assign| {
        let array = match assign.place {
            Place::Global(global) => system.globals[global].ty,
            Place::Local(local) => task.locals[local].ty,
            Place::Param(param) => task.params[param],
        };
        assign.index.as_ref().is_some_and(|index| may_miss_array(index, array))
    };
    task.exprs().into_iter().any(|expr| estimate(expr).may_fail)
        || quantities(task).into_iter().any(|expr| estimate(expr).range.min < 0)
        || task.assigns().iter().any(misses_array)
        || may_hand_over_too_much(task)
}

/// The expressions that must not be negative.
fn quantities(task: &Task) -> Vec<&Expr> {
    let mut exprs: Vec<&Expr> = task.timer.iter().map(|timer| &timer.offset).chain(&task.deadline).collect();
    for load in &task.loads {
        match &load.work {
            Work::Plain(amount) => exprs.push(amount),
            Work::Steps(steps) => Step::walk(steps, &mut |step| {
                if let Step::Run(expr) | Step::Sleep(expr) | Step::Repeat(expr, _) = step {
                    exprs.push(expr);
                }
            }),
        }
    }
    for message in task.messages() {
        exprs.extend(message.delay.iter().chain(message.handovers.iter().map(|handover| &handover.amount)));
    }
    exprs
}

/// A job holds at least its own need of a store, and is taken to send all its edges.
fn may_hand_over_too_much(task: &Task) -> bool {
    let handovers = || task.edges.iter().flat_map(|edge| &edge.handovers);
    handovers().any(|handover| {
        let of_store = handovers().filter(|other| other.store == handover.store);
        let given: i128 = of_store.map(|other| i128::from(quantity(&other.amount).max)).sum();
        given > i128::from(units_stored(task, handover.store).min)
    })
}

/// In an endless instant some tasks end endlessly many jobs. These take no time, and get the tokens for every port
/// from each other without delay. So strike out the tasks that cannot be among them, and see whether any is left.
fn may_loop_in_no_time(survey: &Survey) -> bool {
    let system = survey.system();
    let may_repeat_at_once = |(id, task): (TaskId, &Task)| {
        task.timer.is_none() && task.separation.unwrap_or(0) <= 0 && survey.tasks[id].shape.length.min == 0
    };
    let mut may_spin: Vec<bool> = system.task_ids().zip(&system.tasks).map(may_repeat_at_once).collect();
    // The order settles all but the tasks on or behind a cycle in one pass.
    for _ in 0..MOST_PASSES {
        for &task in &survey.upstream_first {
            let is_refilled = |feeds: &Vec<Feed>| feeds.iter().any(|feed| feed.delay.min == 0 && may_spin[feed.sender]);
            may_spin[task] = may_spin[task] && survey.tasks[task].feeds.iter().all(is_refilled);
        }
        if !may_spin.contains(&true) {
            return false;
        }
    }
    true
}
