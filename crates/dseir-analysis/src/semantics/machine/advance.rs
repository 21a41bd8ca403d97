//! Step 1 of an instant: running jobs go on with their steps, or end.

use dseir_model::system::{Interval, ResourceId, Target, TaskId};

use super::state::{Phase, Progress};
use super::{Alarm, Faultable, Instant, Kind, Machine, Status, World};
use crate::semantics::fault::Owner;
use crate::semantics::program::Op;

impl<W: World> Machine<'_, W> {
    /// Returns false if the world paused it.
    pub(super) fn advance(&mut self) -> Faultable<bool> {
        while let Some(index) = self.state.advancing.pop_least() {
            if !self.run_steps(TaskId::new(index))? {
                self.state.advancing.insert(index);
                return Ok(false);
            }
        }
        self.state.phase = Some(Phase::Deliver);
        Ok(true)
    }

    fn run_steps(&mut self, task: TaskId) -> Faultable<bool> {
        let program = self.program;
        let layout = &program.tasks[task];
        self.state.tasks[task].job.progress = Progress::Steps;
        if self.may_have_blocked_a_nonpreemptive_job(task) {
            self.state.stale.insert(layout.group);
        }
        loop {
            let pc = self.state.tasks[task].job.pc;
            self.state.tasks[task].job.pc += 1;
            match &layout.code[pc as usize] {
                Op::End => {
                    self.end_job(task)?;
                    return Ok(true);
                }
                Op::Run(load) => {
                    let load = self.span(task, load)?;
                    let on = |processor: ResourceId| program.system.resources[processor].duration(load);
                    if self.begin_work(task, layout.processor.map_or(Interval::point(0), on)) {
                        return Ok(true);
                    }
                }
                Op::Sleep(time) => {
                    let time = self.span(task, time)?;
                    let wake = self.world.after(Kind::Sleep.of(task), self.state.now, time);
                    if !self.world.reached(wake, self.state.now) {
                        self.state.tasks[task].job.wake = wake;
                        self.world.remind(Alarm::Wake(task), wake);
                        self.leave_order(task, Status::Sleeping);
                        return Ok(true);
                    }
                }
                Op::Wait(alternatives) => {
                    if !self.pass_wait(task, alternatives) {
                        self.state.tasks[task].job.pc = pc;
                        self.leave_order(task, Status::Waiting);
                        return Ok(true);
                    }
                }
                Op::Clear(event) => {
                    let channel = self.channel(task, Target::Event(*event));
                    self.state.channels[channel].queue.resize(0);
                }
                Op::Send(message) => self.send(task, message)?,
                Op::Assign(assign) => self.assign(task, assign)?,
                Op::Lock(_) => {
                    self.state.tasks[task].job.pc = pc;
                    self.state.stale.insert(layout.group);
                    return Ok(true);
                }
                Op::Unlock(lock) => {
                    self.state.holders[*lock] = None;
                    self.state.stale.insert(layout.group);
                }
                Op::Repeat { count, counter, exit } => {
                    self.state.memory[*counter] = self.count(task, count)?;
                    if self.state.memory[*counter] == 0 {
                        self.state.tasks[task].job.pc = *exit;
                    }
                }
                Op::Again { counter, body } => {
                    if self.repeats(task, *counter, *body) && self.pauses() {
                        return Ok(false);
                    }
                }
                Op::Unless { condition, skip_to } => {
                    if !self.holds(Owner::Task(task), Some(condition))? {
                        self.state.tasks[task].job.pc = *skip_to;
                    }
                }
                Op::Jump(to) => self.state.tasks[task].job.pc = *to,
            }
        }
    }

    /// A job that lost the race for the lock that `task` has just taken must give up even a non-preemptive processor.
    fn may_have_blocked_a_nonpreemptive_job(&self, task: TaskId) -> bool {
        let (layout, pc) = (&self.program.tasks[task], self.state.tasks[task].job.pc as usize);
        let mut jobs = self.state.groups[layout.group].order.iter().map(|&other| &self.state.tasks[other].job);
        matches!(layout.code[..pc].last(), Some(Op::Lock(_)))
            && jobs.any(|job| job.holds_nonpreemptive && job.status == Status::Ready)
    }

    fn repeats(&mut self, task: TaskId, counter: usize, body: u32) -> bool {
        self.state.memory[counter] -= 1;
        let again = self.state.memory[counter] > 0;
        if again {
            self.state.tasks[task].job.pc = body;
        }
        again
    }

    /// Returns whether the work takes any time.
    pub(super) fn begin_work(&mut self, task: TaskId, duration: Interval) -> bool {
        if duration.min == 0 && self.world.takes_no_time(task, duration.max) {
            return false;
        }
        self.state.tasks[task].job.progress = Progress::Fresh(Interval::new(duration.min.max(1), duration.max));
        true
    }

    /// Leaves a plain job, which turned out to take no time, to be ended by the next step 1.
    pub(super) fn use_up_work(&mut self, task: TaskId, worst: i64) {
        let now = self.state.now;
        let worst = if self.program.tasks[task].keeps_worst { now.plus(worst) } else { now };
        self.state.tasks[task].job.progress = Progress::Going { end: now, worst };
        self.state.advancing.insert(task.index());
    }

    /// Ends a sleep or a wait.
    pub(super) fn resume(&mut self, task: TaskId) {
        // The end of a branch or of a round is no step, and a `lock` behind it can block the job.
        loop {
            let job = &mut self.state.tasks[task].job;
            match self.program.tasks[task].code[job.pc as usize] {
                Op::Jump(to) => job.pc = to,
                Op::Again { counter, body } => {
                    job.pc += 1;
                    self.repeats(task, counter, body);
                }
                _ => return self.make_ready(task),
            }
        }
    }

    pub(super) fn run_start(&mut self, task: TaskId) -> Faultable {
        let program = self.program;
        self.state.tasks[task].job.started = true;
        if program.tasks[task].jobs_sample {
            self.read_samples(task);
        }
        program.system.tasks[task].start.iter().try_for_each(|assign| self.assign(task, assign))
    }

    pub(super) fn end_job(&mut self, id: TaskId) -> Faultable {
        let program = self.program;
        let (task, layout) = (&program.system.tasks[id], &program.tasks[id]);
        self.leave_order(id, Status::Idle);
        self.state.tasks[id].finished = layout.keeps_finished;
        task.end.iter().try_for_each(|assign| self.assign(id, assign))?;
        if layout.jobs_sample {
            self.write_samples(id);
        }
        task.edges.iter().try_for_each(|edge| self.send(id, edge))?;
        self.note_end(id);
        if layout.jobs_sample {
            self.drop_samples(id);
        }
        for slot in &layout.stores {
            self.free_store(slot.store, self.state.memory[slot.cell + 1]);
        }
        if !layout.job.is_empty() {
            self.state.memory[layout.job.clone()].fill(0);
        }
        self.state.stamps[layout.first_stamp..][..layout.stamps.len()].fill(None);
        self.state.releasable.insert(id.index());
        Ok(())
    }
}
