//! What a model can ask about its own run.

use dseir_model::system::{Expr, Predicate, TaskId, Work};

use super::state::Job;
use super::{Run, Step};

impl<'a> Run<'a, '_> {
    pub(super) fn predicate(&mut self, predicate: Predicate) -> Step<i64> {
        let job = |task: TaskId| self.state.tasks[task].job.as_ref();
        Ok(i64::from(match predicate {
            Predicate::InQueue(task) => job(task).is_some(),
            Predicate::Sched { task, with } => (with.is_none() || job(task).is_some()) && self.fits(task, with)?,
            Predicate::SchedAll { with } => {
                let tasks: Vec<TaskId> = self.state.jobs().map(|(task, _)| task).collect();
                tasks.into_iter().try_fold(true, |all, task| Step::Ok(all && self.fits(task, with)?))?
            }
            Predicate::Running(task) => job(task).is_some_and(|job| job.is_running),
            Predicate::Blocked(task) => job(task).is_some_and(|job| {
                let is_inversion = |&(_, holder): &(_, TaskId)| {
                    self.state.job(holder).priority < job.priority || !self.share_a_processor(task, holder)
                };
                self.blockers(task).iter().any(is_inversion) && !self.is_kept_from_starting(task)
            }),
            Predicate::Finished(task) => self.state.tasks[task].has_finished,
            Predicate::Holds(task, lock) => self.state.holders[lock] == Some(task),
            Predicate::Locked(lock) => self.state.holders[lock].is_some(),
            Predicate::Tokens(task, port) => return Ok(self.state.tasks[task].ports[port].len() as i64),
            Predicate::Used(resource) => {
                let on_tokens = self.state.tokens().map(|token| token.units[resource]);
                return Ok(on_tokens.chain(self.state.jobs().map(|(_, job)| job.held[resource])).sum());
            }
        }))
    }

    fn fits(&mut self, task: TaskId, with: Option<TaskId>) -> Step<bool> {
        if self.processor(task).is_none() || self.system.tasks[task].deadline.is_none() {
            return Ok(true);
        }
        let mut queue = Vec::new();
        for other in self.system.task_ids() {
            match self.state.tasks[other].job.clone() {
                _ if !self.share_a_processor(task, other) => {}
                Some(job) => queue.push((other, job)),
                None if other == task || Some(other) == with => queue.push((other, self.fresh_job(other)?)),
                None => {}
            }
        }
        queue.sort_by_key(|(other, job)| {
            let goes_first = job.has_started && !self.system.tasks[*other].loads[0].preemptive;
            (!goes_first, self.own_urgency(*other, job))
        });
        let place = queue.iter().position(|(other, _)| *other == task).unwrap();
        let (job, wait) = (&queue[place].1, queue[..=place].iter().map(|(_, job)| job.worst_work).sum::<i64>());
        Ok(Some(job.age + wait) <= job.deadline)
    }

    fn fresh_job(&mut self, task: TaskId) -> Step<Job<'a>> {
        let written = &self.system.tasks[task];
        let Work::Plain(load) = &written.loads[0].work else { unreachable!("`sched` needs plain loads") };
        Ok(Job {
            worst_work: greatest(load) * self.system.resources[written.loads[0].resource].time.max,
            priority: self.int(task, &written.priority)?,
            deadline: written.deadline.as_ref().map(greatest),
            ..Job::default()
        })
    }
}

/// Of constants, and ranges and `dist` of them.
fn greatest(expr: &Expr) -> i64 {
    let mut greatest = 0;
    expr.walk(&mut |part| greatest = greatest.max(part.constant().unwrap_or(0)));
    greatest
}
