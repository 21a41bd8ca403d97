//! Step 5: urgency, locks, and who runs.

use std::cmp::Reverse;

use dseir_model::system::{LockId, Policy, Protocol, ResourceId, TaskId};

use super::state::{Job, ToDo};
use super::{Run, Step};

/// The least is the most urgent.
pub(super) type Urgency = (Reverse<i64>, i64, Reverse<i64>, TaskId);

impl Run<'_, '_> {
    pub(super) fn dispatch(&mut self) -> Step {
        let mut tasks: Vec<TaskId> = self.state.jobs().map(|(task, _)| task).collect();
        if tasks.iter().any(|&task| self.waits_for(task, task, tasks.len())) {
            return Err("deadlock");
        }
        for &task in &tasks {
            let job = self.state.job_mut(task);
            if std::mem::take(&mut job.is_running) {
                job.held.iter_mut().zip(&*job.soft_needs).for_each(|(held, soft)| *held -= soft);
            }
            if !self.blockers(task).is_empty() {
                self.give_up_processors(task);
            }
        }
        tasks.sort_by_cached_key(|&task| (self.urgency(task), self.own_urgency(task, self.state.job(task))));
        for task in tasks {
            let can_run = self.state.job(task).pause.is_none() && self.blockers(task).is_empty();
            if can_run && self.is_open(task) && !self.is_kept_from_starting(task) && self.claim(task) {
                self.run(task)?;
            }
        }
        Ok(())
    }

    /// Gives a job all that it lacks, or nothing.
    fn claim(&mut self, task: TaskId) -> bool {
        let claimed = |job: &Job, index: usize| job.held[index].max(job.firm_needs[index] + job.soft_needs[index]);
        let job = self.state.job(task);
        for (index, resource) in self.system.resources.iter().enumerate().filter(|&(index, _)| claimed(job, index) > 0)
        {
            let others = self.state.jobs().filter(|(other, _)| *other != task);
            let on_tokens: i64 = self.state.tokens().map(|token| token.units[index]).sum();
            let taken = on_tokens + others.map(|(_, job)| job.held[index]).sum::<i64>();
            if taken + claimed(job, index) > resource.capacity {
                return false;
            }
        }
        let job = self.state.job_mut(task);
        (0..job.held.len()).for_each(|index| job.held[index] = claimed(job, index));
        true
    }

    fn run(&mut self, task: TaskId) -> Step {
        let job = self.state.job_mut(task);
        job.is_running = true;
        if let Some((lock, body)) = job.next_lock() {
            job.to_do.pop();
            job.to_do.push(ToDo::Unlock(lock));
            job.do_next(body);
            self.state.holders[lock] = Some(task);
        }
        if self.state.job(task).has_started { Ok(()) } else { self.start(task) }
    }

    pub(super) fn give_up_processors(&mut self, task: TaskId) {
        let job = self.state.job_mut(task);
        job.is_running = false;
        for (held, _) in job.held.iter_mut().zip(&self.system.resources).filter(|(_, resource)| !resource.is_store()) {
            *held = 0;
        }
    }

    fn processors(&self, task: TaskId) -> impl Iterator<Item = ResourceId> {
        let resources = self.system.tasks[task].loads.iter().map(|load| load.resource);
        resources.filter(|&resource| !self.system.resources[resource].is_store())
    }

    pub(super) fn processor(&self, task: TaskId) -> Option<ResourceId> {
        self.processors(task).next()
    }

    pub(super) fn share_a_processor(&self, first: TaskId, second: TaskId) -> bool {
        self.processors(first).any(|own| self.processors(second).any(|other| own == other))
    }

    pub(super) fn own_urgency(&self, task: TaskId, job: &Job) -> Urgency {
        let time_left = match (self.system.policy(&self.system.tasks[task]), job.deadline) {
            (Policy::Edf, Some(deadline)) => deadline - job.age,
            (Policy::Llf, Some(deadline)) => deadline - job.age - job.worst_work,
            _ => i64::MAX,
        };
        (Reverse(job.priority), time_left, Reverse(job.ready_for), task)
    }

    fn urgency(&self, task: TaskId) -> Urgency {
        let mut urgency = self.own_urgency(task, self.state.job(task));
        for (lock, _) in self.held_locks(Protocol::Immediate).filter(|(_, holder)| *holder == task) {
            urgency.0 = urgency.0.min(Reverse(self.system.locks[lock].ceiling));
        }
        let passes_on = |(lock, holder): (LockId, TaskId)| {
            holder == task && matches!(self.system.locks[lock].protocol, Protocol::Inherit | Protocol::Ceiling)
        };
        if !self.state.holders.contains(&Some(task)) {
            return urgency;
        }
        let blocked = self.state.jobs().filter(|(other, _)| self.blockers(*other).into_iter().any(passes_on));
        blocked.map(|(other, _)| self.urgency(other)).fold(urgency, Urgency::min)
    }

    fn held_locks(&self, protocol: Protocol) -> impl Iterator<Item = (LockId, TaskId)> {
        let locks = (0..self.system.locks.len()).map(LockId::new);
        let locks = locks.filter(move |&lock| self.system.locks[lock].protocol == protocol);
        locks.filter_map(|lock| Some((lock, self.state.holders[lock]?)))
    }

    /// The locks that others on a job's processor hold under `protocol`, with a ceiling of at least its priority.
    fn ceilings_over(&self, task: TaskId, protocol: Protocol) -> impl Iterator<Item = (LockId, TaskId)> {
        self.held_locks(protocol).filter(move |&(lock, holder)| {
            holder != task
                && self.share_a_processor(task, holder)
                && self.system.locks[lock].ceiling >= self.state.job(task).priority
        })
    }

    /// The locks that keep a job from its next step, with their holders.
    pub(super) fn blockers(&self, task: TaskId) -> Vec<(LockId, TaskId)> {
        let Some((lock, _)) = self.state.job(task).next_lock() else { return Vec::new() };
        let mut blockers = Vec::from_iter(self.state.holders[lock].map(|holder| (lock, holder)));
        if self.system.locks[lock].protocol == Protocol::Ceiling {
            blockers.extend(self.ceilings_over(task, Protocol::Ceiling));
        }
        blockers
    }

    fn waits_for(&self, task: TaskId, other: TaskId, links: usize) -> bool {
        let leads_there = |(_, holder): (LockId, TaskId)| holder == other || self.waits_for(holder, other, links - 1);
        links > 0 && self.blockers(task).into_iter().any(leads_there)
    }

    pub(super) fn is_kept_from_starting(&self, task: TaskId) -> bool {
        !self.state.job(task).has_started && self.ceilings_over(task, Protocol::Stack).next().is_some()
    }
}
