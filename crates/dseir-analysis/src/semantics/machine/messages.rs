//! Sending and delivering tokens and events.

use dseir_model::system::{EventId, Message, Overflow, PortId, Property, Target, TaskId};

use super::eval::fault;
use super::{Alarm, Faultable, Kind, Machine, Note, Status, World};
use crate::semantics::fault::{Fault, Owner, RuntimeError};
use crate::semantics::program::{Op, Stamp};

/// A run that sends more with one `count` is given up, since each token takes memory.
const MOST_TOKENS_AT_ONCE: i64 = 1 << 20;

impl<'a, W: World> Machine<'a, W> {
    pub(super) fn channel(&self, task: TaskId, target: Target) -> usize {
        self.program.tasks[task].channels.start
            + match target {
                Target::Port(port) => port.index(),
                Target::Event(event) => self.program.system.tasks[task].ports.len() + event.index(),
            }
    }

    pub(super) fn fill_ports(&mut self, task: TaskId) -> Faultable {
        let program = self.program;
        for (port, index) in program.system.tasks[task].ports.iter().zip(program.tasks[task].channels.clone()) {
            let channel = &program.channels[index];
            for value in &port.init {
                self.scratch.values.clear();
                self.push(Owner::Task(task), value)?;
                self.scratch.values.resize(channel.width(), 0);
                self.scratch.times.clear();
                self.scratch.times.resize(channel.stamp_count, None);
                self.enqueue(index);
            }
        }
        Ok(())
    }

    pub(super) fn send(&mut self, sender: TaskId, message: &Message) -> Faultable {
        if !self.holds(Owner::Task(sender), message.condition.as_ref())? {
            return Ok(());
        }
        let (program, index) = (self.program, self.channel(message.task, message.target));
        let channel = &program.channels[index];
        self.scratch.values.clear();
        self.push(Owner::Task(sender), &message.value)?;
        self.scratch.values.resize(channel.width(), 0);
        let count = message.count.as_ref().map_or(Ok(1), |count| self.count(sender, count))?;
        let mut delivery = None;
        if let Some(delay) = &message.delay {
            let delay = self.span(sender, delay)?;
            if self.focus.runs[message.task] {
                let at = self.world.after(Kind::Delay.of(sender), self.state.now, delay);
                delivery = (!self.world.reached(at, self.state.now)).then_some(at);
            } else {
                self.world.skip(Kind::Delay.of(sender));
            }
        }
        self.hand_over(sender, message, index)?;
        if !self.focus.runs[message.task] || count == 0 {
            return Ok(());
        }
        let port = match message.target {
            Target::Port(port) => Some(&program.system.tasks[message.task].ports[port]),
            Target::Event(_) => None,
        };
        // One token more than the port holds already overflows it, or fills it with these.
        let mut count = count.min(port.and_then(|port| port.capacity).map_or(i64::MAX, |room| room.saturating_add(1)));
        if count > MOST_TOKENS_AT_ONCE {
            self.world.give_up();
            count = 1;
        }
        self.tokens_counted_out += count as u64 - 1;
        for _ in (0..count).take_while(|_| self.tracing) {
            self.notes.push(Note::Sent {
                sender,
                receiver: message.task,
                target: message.target,
                delivery: delivery.unwrap_or(self.state.now),
                value: self.scratch.values[..channel.value_width].to_vec(),
            });
        }
        let can_overflow = port.is_some_and(|port| port.capacity.is_some() && port.overflow == Overflow::Error);
        self.scratch.values.push(if can_overflow { i64::from(sender.0) } else { 0 });
        self.scratch.times.clear();
        for &stamp in &program.tasks[message.task].stamps[..channel.stamp_count] {
            self.scratch.times.push(self.stamp(sender, stamp));
        }
        self.scratch.times.push(delivery);
        (0..count).for_each(|_| self.state.channels[index].flying.push(&self.scratch.values, &self.scratch.times));
        match delivery {
            Some(at) => self.world.remind(Alarm::Delivery(index as u32), at),
            None => self.state.deliverable.insert(index),
        }
        Ok(())
    }

    /// Moves units of stores from the sender's job to the token being built.
    fn hand_over(&mut self, sender: TaskId, message: &Message, channel: usize) -> Faultable {
        let program = self.program;
        let channel = &program.channels[channel];
        for handover in &message.handovers {
            let amount = self.count(sender, &handover.amount)?;
            let cell = program.tasks[sender].store_cell(handover.store);
            let held = cell.map_or(0, |cell| self.state.memory[cell + 1]);
            if amount > held {
                let error = RuntimeError::HandoverExceedsHeld { amount, held };
                return Err(fault(Owner::Task(sender), &handover.amount, error));
            }
            if let (Some(cell), Some(slot)) = (cell, channel.stores.iter().position(|&store| store == handover.store)) {
                self.state.memory[cell + 1] -= amount;
                self.scratch.values[channel.value_width + slot] += amount;
            }
        }
        Ok(())
    }

    fn stamp(&self, sender: TaskId, stamp: Stamp) -> Option<W::Instant> {
        let latency = match stamp {
            Stamp::Latency(latency) => latency,
            Stamp::Sample { sender: linked, source, .. } => {
                return self.state.stamps[source].filter(|_| linked == sender);
            }
        };
        let layout = &self.program.tasks[sender];
        match self.program.system.properties[latency] {
            _ if !self.focus.watched[self.program.property_goal(latency)] => None,
            Property::Latency { from, .. } if from == sender => Some(self.state.tasks[sender].job.since),
            _ => self.state.stamps[layout.first_stamp + layout.stamps.iter().position(|&kept| kept == stamp)?],
        }
    }

    pub(super) fn deliver(&mut self) -> Faultable {
        while let Some(task) = self.state.reading.pop_least() {
            self.read_samples(TaskId::new(task));
        }
        self.scratch.signalled.clear();
        while let Some(index) = self.state.deliverable.pop_least() {
            let mut token = 0;
            while token < self.state.channels[index].flying.len() {
                let flying = &mut self.state.channels[index].flying;
                let last_time = flying.time_count - 1;
                if flying.time(token, last_time).is_some_and(|at| !self.world.reached(at, self.state.now)) {
                    token += 1;
                    continue;
                }
                self.scratch.values.clear();
                self.scratch.values.extend((0..flying.width - 1).map(|cell| flying.cell(token, cell)));
                self.scratch.times.clear();
                self.scratch.times.extend((0..last_time).map(|time| flying.time(token, time)));
                let sender = TaskId(flying.cell(token, flying.width - 1) as u32);
                flying.remove(token);
                self.receive(index, sender)?;
            }
            let channel = &self.program.channels[index];
            self.scratch.signalled.extend(channel.is_event.then_some(channel.task));
        }
        // Only now, since the first listed of all the events that this step sets ends a wait.
        (0..self.scratch.signalled.len()).for_each(|index| self.end_wait(self.scratch.signalled[index]));
        Ok(())
    }

    /// Lets the token in the scratch buffers into its port, or drops one.
    fn receive(&mut self, index: usize, sender: TaskId) -> Faultable {
        let program = self.program;
        let channel = &program.channels[index];
        if channel.is_event {
            self.state.channels[index].queue.resize(1);
            return Ok(());
        }
        let port_id = PortId::new(index - program.tasks[channel.task].channels.start);
        let port = &program.system.tasks[channel.task].ports[port_id];
        if port.capacity.is_some_and(|capacity| self.state.channels[index].queue.len() as i64 >= capacity) {
            if port.overflow == Overflow::Error {
                return Err(Box::new(Fault::PortOverflow { task: channel.task, port: port_id, sender }));
            }
            for (cell, &store) in (channel.value_width..).zip(&channel.stores) {
                let oldest = self.state.channels[index].queue.cell(0, cell);
                let units = if port.overflow == Overflow::DropOldest { oldest } else { self.scratch.values[cell] };
                self.free_store(store, units);
            }
            if port.overflow == Overflow::DropNewest {
                return Ok(());
            }
            self.state.channels[index].queue.remove(0);
        }
        self.enqueue(index);
        Ok(())
    }

    fn enqueue(&mut self, index: usize) {
        let (channel, queue) = (&self.program.channels[index], &mut self.state.channels[index].queue);
        if channel.keeps_entry {
            self.scratch.times.push(self.focus.ages[channel.task].map(|_| self.state.now));
        }
        if channel.sorted {
            queue.insert_sorted(&self.scratch.values, &self.scratch.times);
        } else {
            queue.push(&self.scratch.values, &self.scratch.times);
        }
        self.state.releasable.insert(channel.task.index());
    }

    /// The events that the task's job is suspended for, each with where it then goes on.
    pub(crate) fn awaited_events(&self, task: TaskId) -> &'a [(EventId, u32)] {
        let job = &self.state.tasks[task].job;
        match (job.status == Status::Waiting).then(|| &self.program.tasks[task].code[job.pc as usize]) {
            Some(Op::Wait(alternatives)) => alternatives,
            _ => &[],
        }
    }

    /// Clears the first of the events that is set, and goes to its steps. Returns false if none is.
    pub(super) fn pass_wait(&mut self, task: TaskId, alternatives: &[(EventId, u32)]) -> bool {
        let mut channels = alternatives.iter().map(|&(event, pc)| (self.channel(task, Target::Event(event)), pc));
        let Some((channel, pc)) = channels.find(|&(channel, _)| self.state.channels[channel].queue.len() > 0) else {
            return false;
        };
        self.state.channels[channel].queue.resize(0);
        self.state.tasks[task].job.pc = pc;
        true
    }

    fn end_wait(&mut self, task: TaskId) {
        if self.pass_wait(task, self.awaited_events(task)) {
            self.resume(task);
        }
    }
}
