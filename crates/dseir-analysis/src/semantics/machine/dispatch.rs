//! Step 5 of an instant: jobs get their resources in order of urgency.

use dseir_model::system::{Policy, ResourceId, TaskId};

use super::state::{Progress, Quantum, TaskState};
use super::{Faultable, Instant, Machine, Status, World};
use crate::semantics::program::CONTROL_GROUP;

/// A job's own urgency, which no lock has raised.
#[derive(Clone, Copy)]
pub(super) struct Urgency<I> {
    pub(super) priority: i64,
    /// Under `edf` and `llf`: a tick and a distance from it. They are kept apart so that their sum cannot overflow.
    pub(super) key: Option<(I, i64)>,
    pub(super) ready: u64,
    pub(super) task: TaskId,
}

impl<W: World> Machine<'_, W> {
    #[inline]
    pub(super) fn urgency(&mut self, task: TaskId) -> Urgency<W::Instant> {
        let job = &self.state.tasks[task].job;
        let key = match (self.program.tasks[task].policy, job.deadline) {
            (Policy::Edf, Some(deadline)) => Some((job.since, deadline)),
            (Policy::Llf, Some(deadline)) => Some(match job.progress {
                Progress::Fresh(duration) => (job.since, deadline - duration.max),
                Progress::Steps => (job.since, deadline),
                Progress::Going { worst, .. } => (self.world.shift(job.since, worst, self.state.now), deadline),
                Progress::Stopped { worst, at, .. } => (self.world.shift(job.since, worst, at), deadline),
            }),
            _ => None,
        };
        Urgency { priority: job.priority, key, ready: job.ready, task }
    }

    #[inline]
    pub(super) fn precedes(&mut self, first: Urgency<W::Instant>, second: Urgency<W::Instant>) -> bool {
        if first.priority != second.priority {
            return first.priority > second.priority;
        }
        let wins_tie = (first.ready, first.task) < (second.ready, second.task);
        match (first.key, second.key) {
            (Some((first, first_offset)), Some((second, second_offset))) => {
                let lead = first_offset.saturating_sub(second_offset).saturating_add(i64::from(!wins_tie));
                self.world.reached(first.plus(lead), second)
            }
            (None, None) => wins_tie,
            (first, _) => first.is_some(),
        }
    }

    /// Whether the job runs on to its end whatever its urgency. Under `llf` its place in the order then goes stale.
    fn is_beyond_order(&self, task: TaskId) -> bool {
        self.program.tasks[task].policy == Policy::Llf
            && !self.program.tasks[task].preemptible
            && self.state.tasks[task].job.started
    }

    pub(super) fn make_ready(&mut self, task: TaskId) {
        let group = self.program.tasks[task].group;
        let job = &mut self.state.tasks[task].job;
        (job.status, job.ready, job.quantum) = (Status::Ready, self.state.clock, Quantum::Full);
        self.state.stale.insert(group);
        let (mut low, mut high) = (0, self.state.groups[group].order.len());
        // A group whose urgencies drift is sorted at each dispatch.
        if high > 0 && !self.program.groups[group].drifts {
            let own = self.urgency(task);
            while low < high {
                let middle = (low + high) / 2;
                let other = self.state.groups[group].order[middle];
                let behind = self.is_beyond_order(other) || {
                    let other = self.urgency(other);
                    self.precedes(other, own)
                };
                (low, high) = if behind { (middle + 1, high) } else { (low, middle) };
            }
        }
        self.state.groups[group].order.insert(high, task);
    }

    /// Takes a job out of the competition, with every processor that it holds.
    pub(super) fn leave_order(&mut self, task: TaskId, status: Status) {
        let group = self.program.tasks[task].group;
        if self.state.tasks[task].job.status == Status::Running {
            self.return_processors(task, true);
            self.state.groups[group].running.retain(|&other| other != task);
        }
        self.return_nonpreemptive(task);
        let order = &mut self.state.groups[group].order;
        if let Some(position) = order.iter().position(|&other| other == task) {
            order.remove(position);
        }
        let job = &mut self.state.tasks[task].job;
        (job.status, job.quantum) = (status, Quantum::Full);
        self.state.stale.insert(group);
    }

    #[inline]
    fn return_processors(&mut self, task: TaskId, preemptive: bool) {
        for claim in self.program.tasks[task].claims.iter().filter(|claim| claim.preemptive == preemptive) {
            self.state.free[claim.processor] += claim.amount;
        }
    }

    #[inline]
    pub(super) fn return_nonpreemptive(&mut self, task: TaskId) {
        if std::mem::take(&mut self.state.tasks[task].job.holds_nonpreemptive) {
            self.return_processors(task, false);
        }
    }

    pub(super) fn free_store(&mut self, store: ResourceId, units: i64) {
        if units > 0 {
            self.state.free[store] += units;
            // The job that frees them need not be in the group that waits for them.
            (1..self.program.groups.len()).for_each(|group| self.state.stale.insert(group));
        }
    }

    pub(super) fn dispatch(&mut self) -> Faultable {
        for &task in &self.state.working {
            let group = self.program.tasks[task].group;
            if self.program.groups[group].drifts {
                self.state.stale.insert(group);
            }
        }
        while let Some(group) = self.state.stale.pop_least() {
            if group != CONTROL_GROUP {
                self.dispatch_group(group)?;
            }
        }
        Ok(())
    }

    fn dispatch_group(&mut self, index: usize) -> Faultable {
        let program = self.program;
        let group = &program.groups[index];
        let has_locks = !group.locks.is_empty();
        let mut running = std::mem::take(&mut self.state.groups[index].running);
        running.retain(|&task| {
            let undisturbed = !has_locks && !program.tasks[task].preemptible;
            if !undisturbed {
                self.return_processors(task, true);
                self.state.tasks[task].job.status = Status::Ready;
            }
            undisturbed
        });
        self.state.groups[index].running = running;
        if group.drifts {
            self.sort_order(index);
        }
        let reranked = has_locks && self.rank_with_locks(index)?;
        for position in 0..self.state.groups[index].order.len() {
            if group.stops_when_full && group.processors.iter().all(|&processor| self.state.free[processor] == 0) {
                break;
            }
            let task = if reranked { self.scratch.ranking[position] } else { self.state.groups[index].order[position] };
            let is_candidate = self.state.tasks[task].job.status == Status::Ready && self.is_in_window(task);
            if is_candidate && !(has_locks && self.obstacle(task).is_some()) && self.claim_all(task) {
                self.state.groups[index].running.push(task);
                self.run(task)?;
            }
        }
        if !group.drifts {
            self.move_stale_jobs_first(index);
        }
        Ok(())
    }

    /// Keeps the order fit for a binary search.
    fn move_stale_jobs_first(&mut self, group: usize) {
        for index in 0..self.state.groups[group].running.len() {
            let task = self.state.groups[group].running[index];
            if self.is_beyond_order(task) {
                let order = &mut self.state.groups[group].order;
                let position = order.iter().position(|&other| other == task).unwrap_or(0);
                order[..=position].rotate_right(1);
            }
        }
    }

    fn sort_order(&mut self, group: usize) {
        for sorted in 1..self.state.groups[group].order.len() {
            let own = self.urgency(self.state.groups[group].order[sorted]);
            for position in (0..sorted).rev() {
                let other = self.urgency(self.state.groups[group].order[position]);
                if self.precedes(other, own) {
                    break;
                }
                self.state.groups[group].order.swap(position, position + 1);
            }
        }
    }

    /// Gives a job everything that it lacks, or nothing.
    fn claim_all(&mut self, task: TaskId) -> bool {
        let (layout, state) = (&self.program.tasks[task], &mut self.state);
        let is_holding = state.tasks[task].job.holds_nonpreemptive;
        let lacking = || layout.claims.iter().filter(|claim| claim.preemptive || !is_holding);
        let shortfall = |memory: &[i64], cell: usize| (memory[cell] - memory[cell + 1]).max(0);
        if lacking().any(|claim| claim.amount > state.free[claim.processor])
            || layout.stores.iter().any(|slot| shortfall(&state.memory, slot.cell) > state.free[slot.store])
        {
            return false;
        }
        lacking().for_each(|claim| state.free[claim.processor] -= claim.amount);
        // Two claims on one processor may each fit, but not together.
        if layout.claims.len() > 1 && lacking().any(|claim| state.free[claim.processor] < 0) {
            lacking().for_each(|claim| state.free[claim.processor] += claim.amount);
            return false;
        }
        for slot in &layout.stores {
            let units = shortfall(&state.memory, slot.cell);
            state.free[slot.store] -= units;
            state.memory[slot.cell + 1] += units;
            state.memory[slot.cell] = 0;
        }
        state.tasks[task].job.holds_nonpreemptive = layout.claims.iter().any(|claim| !claim.preemptive);
        true
    }

    fn run(&mut self, task: TaskId) -> Faultable {
        self.state.tasks[task].job.status = Status::Running;
        if !self.state.tasks[task].job.started {
            self.run_start(task)?;
        }
        let progress = self.state.tasks[task].job.progress;
        if let Progress::Steps = progress {
            if let Some(lock) = self.wanted_lock(task) {
                self.state.holders[lock] = Some(task);
                self.state.tasks[task].job.pc += 1;
            }
            self.state.advancing.insert(task.index());
        } else if let Progress::Fresh(duration) = progress
            && !self.begin_work(task, duration)
        {
            self.use_up_work(task, duration.max);
        }
        Ok(())
    }

    /// Whether a job is left and nothing is to come. Looking at an assertion again must not count as something that is.
    /// Windows need no test here: like a repeating timer, they keep [`Self::stuck`] from finding a fault.
    fn is_deadlocked(&self) -> bool {
        let expects_nothing = |task: &TaskState<W::Instant>| {
            [task.next_arrival, task.due, task.separated_until, task.writes_at].iter().all(Option::is_none)
                && task.job.status != Status::Sleeping
        };
        self.state.working.is_empty()
            && self.state.tasks.iter().all(expects_nothing)
            && self.state.channels.iter().all(|channel| channel.flying.len() == 0)
            && self.stuck().is_some()
    }

    /// Sets an alarm for the first tick at which time alone may change the order of jobs or an assertion.
    pub(super) fn plan_recheck(&mut self) {
        let program = self.program;
        let has_jobs = || self.state.groups.iter().any(|group| !group.order.is_empty());
        let mut soonest = (program.asserts_on_sched && has_jobs() && !self.is_deadlocked()).then_some(1);
        for index in 0..self.state.working.len() {
            let task = self.state.working[index];
            let layout = &program.tasks[task];
            if !program.groups[layout.group].drifts || !layout.preemptible {
                continue;
            }
            let own = self.urgency(task);
            let (Policy::Llf, Some((own_tick, own_offset))) = (program.tasks[task].policy, own.key) else {
                continue;
            };
            let order = &self.state.groups[layout.group].order;
            let behind = order.iter().skip_while(|&&other| other != task);
            let Some(&rival) = behind.into_iter().find(|&&other| self.state.tasks[other].job.status == Status::Ready)
            else {
                continue;
            };
            let rival = self.urgency(rival);
            if let Some((tick, offset)) = rival.key.filter(|_| rival.priority == own.priority) {
                let lead = self.world.least_distance(own_tick, tick).saturating_add(offset.saturating_sub(own_offset));
                soonest = Some(soonest.unwrap_or(i64::MAX).min(lead.max(1)));
            }
        }
        self.state.recheck = soonest.map(|ticks| self.state.now.plus(ticks));
    }
}
