//! Sending and delivering tokens and events.

use dseir_model::system::{EventId, Message, Overflow, PortId, Property, PropertyId, Target, TaskId};

use super::eval::fault;
use super::{Alarm, Faultable, Kind, Machine, Note, Status, World};
use crate::semantics::fault::{Fault, Owner, RuntimeError};
use crate::semantics::program::Op;

impl<W: World> Machine<'_, W> {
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
        if !self.focus.runs[message.task] {
            return Ok(());
        }
        if self.tracing {
            self.notes.push(Note::Sent {
                sender,
                receiver: message.task,
                target: message.target,
                delivery: delivery.unwrap_or(self.state.now),
                value: self.scratch.values[..channel.value_width].to_vec(),
            });
        }
        let can_overflow = matches!(message.target, Target::Port(port) if {
            let port = &program.system.tasks[message.task].ports[port];
            port.capacity.is_some() && port.overflow == Overflow::Error
        });
        self.scratch.values.push(if can_overflow { i64::from(sender.0) } else { 0 });
        self.scratch.times.clear();
        for &latency in &program.tasks[message.task].stamps[..channel.stamp_count] {
            self.scratch.times.push(self.stamp(sender, latency));
        }
        self.scratch.times.push(delivery);
        self.state.channels[index].flying.push(&self.scratch.values, &self.scratch.times);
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

    fn stamp(&self, sender: TaskId, latency: PropertyId) -> Option<W::Instant> {
        let layout = &self.program.tasks[sender];
        match self.program.system.properties[latency] {
            _ if !self.focus.watched[self.program.property_goal(latency)] => None,
            Property::Latency { from, .. } if from == sender => Some(self.state.tasks[sender].job.since),
            _ => self.state.stamps[layout.first_stamp + layout.stamps.iter().position(|&kept| kept == latency)?],
        }
    }

    pub(super) fn deliver(&mut self) -> Faultable {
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
            self.end_wait(index);
        }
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
        if channel.sorted {
            queue.insert_sorted(&self.scratch.values, &self.scratch.times);
        } else {
            queue.push(&self.scratch.values, &self.scratch.times);
        }
        self.state.releasable.insert(channel.task.index());
    }

    pub(crate) fn awaited_event(&self, task: TaskId) -> Option<EventId> {
        let job = &self.state.tasks[task].job;
        match (job.status == Status::Waiting).then(|| &self.program.tasks[task].code[job.pc as usize])? {
            Op::Wait(event) => Some(*event),
            _ => None,
        }
    }

    /// Wakes the job that waits for this channel, if it is an event that is set.
    fn end_wait(&mut self, index: usize) {
        let task = self.program.channels[index].task;
        if let Some(event) = self.awaited_event(task)
            && self.channel(task, Target::Event(event)) == index
            && self.state.channels[index].queue.len() > 0
        {
            self.state.channels[index].queue.resize(0);
            self.state.tasks[task].job.pc += 1;
            self.resume(task);
        }
    }
}
