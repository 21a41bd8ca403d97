//! The predicates, of which `sched` is the one with work in it.

use dseir_model::system::{Policy, Predicate, Target, TaskId};

use super::dispatch::Urgency;
use super::state::Progress;
use super::{Instant, Machine, Status, World};

/// A job in the queue that `sched` imagines.
#[derive(Clone, Copy)]
pub(super) struct Queued<I> {
    task: TaskId,
    progress: Progress<I>,
    since: I,
    deadline: Option<i64>,
}

impl<W: World> Machine<'_, W> {
    pub(super) fn predicate(&mut self, predicate: Predicate) -> i64 {
        i64::from(match predicate {
            Predicate::InQueue(task) => self.has_job(task),
            Predicate::Sched { task, with } => (with.is_none() || self.has_job(task)) && self.fits(task, with),
            Predicate::SchedAll { with } => {
                self.focus.tasks.iter().all(|&task| !self.has_job(task) || self.fits(task, with))
            }
            Predicate::Running(task) => self.state.tasks[task].job.status == Status::Running,
            Predicate::Blocked(task) => self.suffers_inversion(task),
            Predicate::Finished(task) => self.state.tasks[task].finished,
            Predicate::Holds(task, lock) => self.state.holders[lock] == Some(task),
            Predicate::Locked(lock) => self.state.holders[lock].is_some(),
            Predicate::Used(resource) => {
                return self.program.system.resources[resource].capacity - self.state.free[resource];
            }
            Predicate::Tokens(task, port) => {
                return self.state.channels[self.channel(task, Target::Port(port))].queue.len() as i64;
            }
        })
    }

    fn has_job(&self, task: TaskId) -> bool {
        self.state.tasks[task].job.status != Status::Idle
    }

    /// Whether `task`'s job would meet its deadline, with fresh jobs of it and of `with` added where they have none.
    fn fits(&mut self, task: TaskId, with: Option<TaskId>) -> bool {
        let program = self.program;
        let layout = &program.tasks[task];
        let (Some(processor), Some(_)) = (layout.processor, &program.system.tasks[task].deadline) else { return true };
        self.scratch.queue.clear();
        for &other in
            self.state.groups[layout.group].order.iter().filter(|&&other| program.tasks[other].uses(processor))
        {
            let job = &self.state.tasks[other].job;
            self.scratch.queue.push(Queued {
                task: other,
                progress: job.progress,
                since: job.since,
                deadline: job.deadline,
            });
        }
        for added in [Some(task), with].into_iter().flatten() {
            if !self.has_job(added) && program.tasks[added].uses(processor) {
                self.add_fresh(added);
            }
        }
        let queue = &mut self.scratch.queue;
        let unstoppable = |queued: &Queued<W::Instant>| {
            let job = &self.state.tasks[queued.task].job;
            let mut claims = program.tasks[queued.task].claims.iter();
            job.status != Status::Idle
                && job.started
                && claims.any(|claim| claim.processor == processor && !claim.preemptive)
        };
        if let Some(position) = queue.iter().position(unstoppable) {
            queue[..=position].rotate_right(1);
        }
        let Some(last) = queue.iter().position(|queued| queued.task == task) else { return true };
        let (mut finish, mut unstarted) = (self.state.now, 0i64);
        // The running job goes first, so that a symbolic sum starts from a tick that is already known.
        for queued in &queue[..=last] {
            if let Progress::Going { worst, .. } = queued.progress {
                finish = self.world.shift(worst, self.state.now, finish);
            }
        }
        for queued in &queue[..=last] {
            match queued.progress {
                Progress::Fresh(duration) => unstarted = unstarted.saturating_add(duration.max),
                Progress::Stopped { worst, at, .. } => finish = self.world.shift(worst, at, finish),
                Progress::Going { .. } | Progress::Steps => {}
            }
        }
        let Queued { since, deadline, .. } = queue[last];
        deadline.is_none_or(|deadline| self.world.reached(finish.plus(unstarted.saturating_sub(deadline)), since))
    }

    fn add_fresh(&mut self, task: TaskId) {
        let (Some(fresh), now) = (self.program.tasks[task].fresh, self.state.now) else { return };
        let key = fresh.deadline.filter(|_| self.program.tasks[task].policy == Policy::Edf).map(|due| (now, due));
        let own = Urgency { priority: fresh.priority, key, ready: self.state.clock, task };
        let mut position = self.scratch.queue.len();
        while position > 0 {
            let other = self.urgency(self.scratch.queue[position - 1].task);
            if self.precedes(other, own) {
                break;
            }
            position -= 1;
        }
        let progress = Progress::Fresh(dseir_model::system::Interval::point(fresh.worst));
        self.scratch.queue.insert(position, Queued { task, progress, since: now, deadline: fresh.deadline });
    }
}
