//! The loop of an instant, with its steps 1, 2 and 4.

use dseir_model::system::{Expr, Feature, Message, Overflow, Property, Step as Written, System, Target, TaskId};

use super::state::{Flying, Job, Pause, Phase, ToDo, Token};
use super::{PASSES_AT_ONCE, RUNTIME_ERROR, Run, Step};

impl<'a> Run<'a, '_> {
    /// Goes on until a tick is about to pass, or for some passes of a long instant.
    pub(super) fn go_on(&mut self) -> Step {
        for _ in 0..PASSES_AT_ONCE {
            self.pass()?;
            if self.state.phase == Phase::Tick {
                break;
            }
        }
        Ok(())
    }

    /// Goes on until the instant goes back to an earlier step, or a tick is about to pass.
    fn pass(&mut self) -> Step {
        match self.state.phase {
            Phase::Begin => self.begin()?,
            Phase::Tick => self.tick()?,
            Phase::Advance | Phase::Deliver => {}
        }
        if self.state.phase != Phase::Deliver {
            self.system.task_ids().try_for_each(|task| self.advance(task))?;
        }
        self.read_logically();
        self.deliver()?;
        self.end_slices();
        self.system.task_ids().try_for_each(|task| self.release(task))?;
        let controls = self.state.jobs().filter(|(task, _)| self.system.tasks[*task].loads.is_empty());
        if let Some((task, _)) = controls.min_by_key(|(task, job)| self.own_urgency(*task, job)) {
            self.start(task)?;
            self.state.phase = Phase::Deliver;
            return self.end(task);
        }
        let has_start_block = |task: &TaskId| !self.system.tasks[*task].start.is_empty();
        let unstarted = self.state.jobs().filter(|(_, job)| !job.has_started).map(|(task, _)| task);
        let unstarted: Vec<TaskId> = unstarted.filter(has_start_block).collect();
        self.dispatch()?;
        let goes_back = unstarted.iter().any(|&task| self.state.job(task).has_started)
            || self.state.jobs().any(|(_, job)| job.is_running && job.work == 0);
        self.state.phase = if goes_back { Phase::Advance } else { Phase::Tick };
        if goes_back { Ok(()) } else { self.look() }
    }

    fn advance(&mut self, task: TaskId) -> Step {
        while let Some(job) = &mut self.state.tasks[task].job
            && job.is_running
            && job.work == 0
            && job.next_lock().is_none()
        {
            match job.to_do.pop() {
                None => self.end(task)?,
                Some(ToDo::Unlock(lock)) => self.state.holders[lock] = None,
                Some(ToDo::Step(step)) => self.execute(task, step)?,
            }
        }
        Ok(())
    }

    fn execute(&mut self, task: TaskId, step: &'a Written) -> Step {
        match step {
            Written::Run(load) => {
                let duration = self.duration(task, load, self.processor(task).unwrap())?;
                self.state.job_mut(task).work = self.choices.between(duration.min, duration.max);
            }
            Written::Sleep(time) => match self.count(task, time)? {
                0 => {}
                time => self.suspend(task, Pause::Sleep(time)),
            },
            Written::Wait(event) => {
                if !std::mem::take(&mut self.state.tasks[task].events[*event]) {
                    self.suspend(task, Pause::Wait(*event));
                }
            }
            Written::WaitAny(alternatives) => {
                if !self.state.tasks[task].pass_any(alternatives) {
                    self.suspend(task, Pause::WaitAny(alternatives));
                }
            }
            Written::Clear(event) => self.state.tasks[task].events[*event] = false,
            Written::Send(message) => self.send(task, message, &mut self.state.job(task).clone())?,
            Written::Assign(assign) => self.assign(task, assign)?,
            Written::Repeat(count, body) => {
                (0..self.count(task, count)?).for_each(|_| self.state.job_mut(task).do_next(body))
            }
            Written::If(condition, then, otherwise) => {
                let steps = if self.holds(task, Some(condition))? { then } else { otherwise };
                self.state.job_mut(task).do_next(steps);
            }
            Written::Lock(..) => unreachable!("only the dispatch takes a lock"),
        }
        Ok(())
    }

    fn suspend(&mut self, task: TaskId, pause: Pause<'a>) {
        self.state.job_mut(task).pause = Some(pause);
        self.give_up_processors(task);
    }

    pub(super) fn start(&mut self, task: TaskId) -> Step {
        self.state.job_mut(task).has_started = true;
        if !self.system.tasks[task].logical_execution_time {
            self.state.job_mut(task).samples = self.read(task, self.state.job(task).samples.clone());
        }
        self.system.tasks[task].start.iter().try_for_each(|assign| self.assign(task, assign))
    }

    fn end(&mut self, task: TaskId) -> Step {
        let (written, mut job) = (&self.system.tasks[task], self.state.tasks[task].job.take().unwrap());
        self.state.tasks[task].has_finished = self.features.contains(Feature::Finished);
        written.end.iter().try_for_each(|assign| self.assign(task, assign))?;
        self.write(&job.samples);
        written.edges.iter().try_for_each(|edge| self.send(task, edge, &mut job))?;
        for (goal, length, limit) in measurements(self.system, task, &job) {
            self.seen.record(goal, length, limit);
        }
        self.count_end(task);
        self.state.tasks[task].params.clear();
        Ok(())
    }

    fn send(&mut self, task: TaskId, message: &Message, job: &mut Job) -> Step {
        if !self.holds(task, message.condition.as_ref())? {
            return Ok(());
        }
        let mut token = self.token(task, &message.value)?;
        let count = message.count.as_ref().map_or(Ok(1), |count| self.count(task, count))?;
        let due_in = message.delay.as_ref().map_or(Ok(0), |delay| self.count(task, delay))?;
        for handover in &message.handovers {
            let units = self.count(task, &handover.amount)?;
            if units > job.held[handover.store] {
                return Err(RUNTIME_ERROR);
            }
            job.held[handover.store] -= units;
            token.units[handover.store] += units;
        }
        for (index, property) in self.system.properties.iter().enumerate() {
            let is_source = matches!(property, Property::Latency { from, .. } if *from == task);
            let stamp = if is_source { Some(job.age) } else { job.stamps[index] };
            token.stamps[index] = stamp.filter(|_| matches!(message.target, Target::Port(_)));
        }
        if matches!(message.target, Target::Port(_)) {
            token.samples = self.carried(&job.samples, message.task);
        }
        let flying = Flying { task: message.task, target: message.target, due_in, token };
        self.state.flying.extend(std::iter::repeat_n(flying, count as usize));
        Ok(())
    }

    pub(super) fn token(&mut self, task: TaskId, value: &Expr) -> Step<Token> {
        let (units, stamps) = (vec![0; self.system.resources.len()], vec![None; self.system.properties.len()]);
        Ok(Token { value: self.value(task, value)?, units, stamps, samples: self.no_samples(), waited: 0 })
    }

    fn deliver(&mut self) -> Step {
        for Flying { task, target, token, .. } in self.state.flying.extract_if(.., |flying| flying.due_in == 0) {
            let port = match target {
                Target::Port(port) => port,
                Target::Event(event) => {
                    self.state.tasks[task].events[event] = true;
                    continue;
                }
            };
            let (written, queue) = (&self.system.tasks[task].ports[port], &mut self.state.tasks[task].ports[port]);
            queue.push(token);
            match written.overflow {
                _ if written.capacity.is_none_or(|capacity| queue.len() as i64 <= capacity) => {}
                Overflow::Error => return Err("port-overflow"),
                Overflow::DropOldest => _ = queue.remove(0),
                Overflow::DropNewest => _ = queue.pop(),
            }
        }
        for task in &mut self.state.tasks {
            let wakes = match task.job.as_ref().and_then(|job| job.pause) {
                None => false,
                Some(Pause::Sleep(time)) => time == 0,
                Some(Pause::Wait(event)) => std::mem::take(&mut task.events[event]),
                Some(Pause::WaitAny(alternatives)) => task.pass_any(alternatives),
            };
            if let Some(job) = task.job.as_mut().filter(|_| wakes) {
                (job.pause, job.ready_for, job.used_of_slice) = (None, 0, 0);
            }
        }
        Ok(())
    }

    fn end_slices(&mut self) {
        for (task, own) in self.system.tasks.iter().zip(&mut self.state.tasks) {
            let slice = self.system.scheduler(task).and_then(|scheduler| scheduler.slice);
            if let Some(job) = own.job.as_mut().filter(|job| Some(job.used_of_slice) == slice) {
                (job.ready_for, job.used_of_slice) = (0, 0);
            }
        }
    }
}

/// The response time and latencies that end with a job: the goal, the length so far and the limit of each.
pub(super) fn measurements(
    system: &System,
    task: TaskId,
    job: &Job,
) -> impl Iterator<Item = (usize, i64, Option<i64>)> {
    let properties = (system.tasks.len()..).zip(&system.properties).zip(&job.stamps);
    let latencies = properties.filter_map(move |((goal, property), &age)| match *property {
        Property::Latency { to, .. } if to == task => Some((goal, age?, property.within())),
        _ => None,
    });
    std::iter::once((task.index(), job.age, job.deadline)).chain(latencies)
}
