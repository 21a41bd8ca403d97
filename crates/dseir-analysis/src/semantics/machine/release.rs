//! Step 3 of an instant: tasks take their tokens and release jobs.

use dseir_model::system::{Interval, Measure, Order, Pattern, TaskId, Work};

use super::state::{Job, Progress};
use super::{Alarm, Faultable, Instant, Kind, Machine, Note, Status, World};
use crate::semantics::fault::Owner;
use crate::semantics::program::Stamp;

impl<W: World> Machine<'_, W> {
    pub(super) fn release(&mut self) -> Faultable {
        while let Some(index) = self.state.releasable.pop_least() {
            let id = TaskId::new(index);
            let (task, state) = (&self.program.system.tasks[id], &self.state.tasks[id]);
            let untimely = state.separated_until.is_some() || (task.timer.is_some() && !self.has_due_arrival(id));
            if state.job.status != Status::Idle || untimely || !self.focus.runs[id] {
                continue;
            }
            if !task.ports.is_empty() {
                let mut last_entry = None;
                if self.take_tokens(id, &mut last_entry)? {
                    self.create_job(id, last_entry)?;
                }
            } else if self.holds(Owner::Task(id), task.guard.as_ref())? {
                self.create_job(id, None)?;
            } else {
                self.take_arrival(id);
            }
        }
        Ok(())
    }

    /// Whether every port has as many tokens as a job takes.
    pub(super) fn has_tokens(&self, id: TaskId) -> bool {
        let channels = &self.state.channels[self.program.tasks[id].channels.start..];
        self.program.system.tasks[id]
            .ports
            .iter()
            .zip(channels)
            .all(|(port, channel)| channel.queue.len() as i64 >= port.takes)
    }

    /// Takes tokens from each port, if some binding allows it. `last_entry` gets the latest tick at which one entered,
    /// if they keep that.
    fn take_tokens(&mut self, id: TaskId, last_entry: &mut Option<W::Instant>) -> Faultable<bool> {
        let program = self.program;
        let (ports, layout) = (&program.system.tasks[id].ports, &program.tasks[id]);
        let first = layout.channels.start;
        if !self.has_tokens(id) {
            return Ok(false);
        }
        self.scratch.offered.clear();
        self.scratch.offered.resize(ports.len(), 0);
        self.scratch.bindings.clear();
        loop {
            if self.accepts_offer(id)? {
                self.scratch.bindings.extend_from_slice(&self.scratch.offered);
            }
            let has_more = |&port: &usize| {
                ports[port].order == Order::Unordered
                    && self.scratch.offered[port] + 1 < self.state.channels[first + port].queue.len()
            };
            let Some(port) = (0..ports.len()).rev().find(has_more) else { break };
            self.scratch.offered[port] += 1;
            self.scratch.offered[port + 1..].fill(0);
        }
        let count = self.scratch.bindings.len() / ports.len();
        if count == 0 {
            return Ok(false);
        }
        if ports.iter().any(|port| port.order == Order::Unordered) {
            let chosen = self.world.pick(Kind::Data.of(id), Interval::new(0, count as i64 - 1)) as usize;
            self.scratch.offered.copy_from_slice(&self.scratch.bindings[chosen * ports.len()..][..ports.len()]);
            self.bind_offer(id);
        }
        for (index, port) in ports.iter().enumerate() {
            for _ in 0..port.takes {
                self.absorb(id, first + index, self.scratch.offered[index], last_entry);
            }
        }
        Ok(true)
    }

    /// Gives the parameters their values from the offered tokens.
    fn bind_offer(&mut self, id: TaskId) {
        let (task, layout) = (&self.program.system.tasks[id], &self.program.tasks[id]);
        for ((port, channel), &token) in task.ports.iter().zip(layout.channels.clone()).zip(&self.scratch.offered) {
            let width = if port.pattern.len() == 1 { port.ty.width() } else { 1 };
            for (position, part) in port.pattern.iter().enumerate() {
                let Pattern::Bind(param) = *part else { continue };
                for cell in 0..width {
                    let value = self.state.channels[channel].queue.cell(token, position + cell);
                    self.state.memory[layout.params[param] + cell] = value;
                }
            }
        }
    }

    fn accepts_offer(&mut self, id: TaskId) -> Faultable<bool> {
        let (program, owner) = (self.program, Owner::Task(id));
        let task = &program.system.tasks[id];
        self.bind_offer(id);
        for (index, (port, channel)) in task.ports.iter().zip(program.tasks[id].channels.clone()).enumerate() {
            for (position, part) in port.pattern.iter().enumerate() {
                let Pattern::Equal(expected) = part else { continue };
                self.scratch.values.clear();
                self.push(owner, expected)?;
                let (queue, token) = (&self.state.channels[channel].queue, self.scratch.offered[index]);
                if (position..).zip(&self.scratch.values).any(|(cell, &value)| queue.cell(token, cell) != value) {
                    return Ok(false);
                }
            }
        }
        for port in &task.ports {
            if !self.holds(owner, port.condition.as_ref())? {
                return Ok(false);
            }
        }
        self.holds(owner, task.guard.as_ref())
    }

    /// Removes a token, and gives its units of stores and its stamps to the job.
    fn absorb(&mut self, id: TaskId, index: usize, token: usize, last_entry: &mut Option<W::Instant>) {
        let (layout, channel) = (&self.program.tasks[id], &self.program.channels[index]);
        let queue = &mut self.state.channels[index].queue;
        for (cell, &store) in (channel.value_width..).zip(&channel.stores) {
            if let Some(slot) = layout.store_cell(store) {
                self.state.memory[slot + 1] += queue.cell(token, cell);
            }
        }
        let mut merge = |kept: &mut Option<W::Instant>, slot: usize, keeps_newest: bool| {
            let Some(taken) = queue.time(token, slot) else { return };
            let order = |kept| if keeps_newest { (taken, kept) } else { (kept, taken) };
            if !kept.map(order).is_some_and(|(first, second)| self.world.reached(first, second)) {
                *kept = Some(taken);
            }
        };
        for (slot, (kept, stamp)) in self.state.stamps[layout.first_stamp..].iter_mut().zip(&layout.stamps).enumerate()
        {
            merge(kept, slot, matches!(stamp, Stamp::Sample { measure: Measure::Reaction, .. }));
        }
        if channel.keeps_entry {
            merge(last_entry, channel.stamp_count, true);
        }
        queue.remove(token);
    }

    fn create_job(&mut self, id: TaskId, last_entry: Option<W::Instant>) -> Faultable {
        let (program, now) = (self.program, self.state.now);
        let (task, layout) = (&program.system.tasks[id], &program.tasks[id]);
        let duration = match layout.constant_duration {
            Some(duration) => Some(duration),
            None => self.evaluate_loads(id)?,
        };
        let priority = self.scalar(Owner::Task(id), &task.priority)?;
        let deadline = task.deadline.as_ref().map(|deadline| self.count(id, deadline)).transpose()?;
        // Only now, so that an arrival that is already late stays pending if the release faults.
        let since = self.take_arrival(id).or(last_entry).unwrap_or(now);
        if let Some(separation) = task.separation.filter(|&separation| separation > 0) {
            self.state.tasks[id].separated_until = Some(now.plus(separation));
            self.world.remind(Alarm::Separated(id), now.plus(separation));
        }
        if layout.deadline_omits_queueing && self.scratch.queued.contains(&id) {
            self.notes.push(Note::Queued(id));
        }
        if self.tracing {
            let arguments = self.state.memory[layout.param_cells.clone()].to_vec();
            self.notes.push(Note::Released { task: id, since, deadline, arguments });
        }
        layout.dead_cells.iter().for_each(|&cell| self.state.memory[cell] = 0);
        let progress = duration.map_or(Progress::Steps, Progress::Fresh);
        self.state.tasks[id].job = Job { since, deadline, priority, progress, ..Job::default() };
        self.make_ready(id);
        Ok(())
    }

    /// Notes the job's needs of stores, and returns its duration unless it has steps.
    fn evaluate_loads(&mut self, id: TaskId) -> Faultable<Option<Interval>> {
        let program = self.program;
        let mut longest = Some(Interval::point(0));
        for load in &program.system.tasks[id].loads {
            let Work::Plain(amount) = &load.work else {
                longest = None;
                continue;
            };
            if let Some(cell) = program.tasks[id].store_cell(load.resource) {
                let units = self.count(id, amount)?;
                self.state.memory[cell] = self.state.memory[cell].saturating_add(load.amount.unwrap_or(units));
            } else {
                let ticks = program.system.resources[load.resource].duration(self.span(id, amount)?);
                longest = longest.map(|longest| Interval::new(longest.min.max(ticks.min), longest.max.max(ticks.max)));
            }
        }
        Ok(longest)
    }
}
