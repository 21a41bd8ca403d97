//! What a run shows: response times, latencies and assertions.

use dseir_model::system::{PortId, Property, PropertyId, Target, TaskId};

use super::{Faultable, Machine, Status, World};
use crate::semantics::fault::{Owner, Reason};
use crate::semantics::program::{Goal, Stamp};

/// Something that happened in the present instant.
#[derive(Clone, Debug)]
pub(crate) enum Note<I> {
    /// A response time or the measurement of a property ends now. It is late if longer than `limit`.
    Measured {
        goal: Goal,
        since: I,
        limit: Option<i64>,
    },
    /// An `always` is false, or a `possible` is true.
    Settled(Goal),
    /// The job that is released has had its tokens for a tick or more, while the job before it was unfinished.
    Queued(TaskId),
    Released {
        task: TaskId,
        since: I,
        deadline: Option<i64>,
        arguments: Vec<i64>,
    },
    /// A task has read or written at a place of a chain.
    Accessed {
        property: PropertyId,
        position: usize,
        is_write: bool,
        sample: Option<I>,
    },
    SliceEnded(TaskId),
    Sent {
        sender: TaskId,
        receiver: TaskId,
        target: Target,
        delivery: I,
        value: Vec<i64>,
    },
}

impl<W: World> Machine<'_, W> {
    pub(super) fn note_end(&mut self, task: TaskId) {
        let job = &self.state.tasks[task].job;
        if self.focus.watched[task] {
            self.notes.push(Note::Measured { goal: task.index(), since: job.since, limit: job.deadline });
        }
        if self.program.tasks[task].deadline_omits_queueing && self.passes == 0 && self.has_tokens(task) {
            self.scratch.queued.push(task);
        }
        self.count_end(task);
        if !self.program.tasks[task].stamps.is_empty() {
            let mut notes = std::mem::take(&mut self.notes);
            self.latencies_at(task, &mut |goal, since, limit| notes.push(Note::Measured { goal, since, limit }));
            self.notes = notes;
        }
    }

    /// The latencies that end with this task's job.
    fn latencies_at(&self, task: TaskId, visit: &mut impl FnMut(Goal, W::Instant, Option<i64>)) {
        let layout = &self.program.tasks[task];
        for (&stamp, tick) in layout.stamps.iter().zip(&self.state.stamps[layout.first_stamp..]) {
            let (Stamp::Latency(latency), Some(tick)) = (stamp, tick) else { continue };
            let (goal, property) = (self.program.property_goal(latency), &self.program.system.properties[latency]);
            if matches!(property, Property::Latency { to, .. } if *to == task) && self.focus.watched[goal] {
                visit(goal, *tick, property.within());
            }
        }
    }

    /// Visits each measurement that has begun and must end: its goal, its start, and the length beyond which it is late.
    pub(crate) fn pending(&self, mut visit: impl FnMut(Goal, W::Instant, Option<i64>)) {
        let system = &self.program.system;
        for &id in &self.focus.tasks {
            let state = &self.state.tasks[id];
            if state.job.status != Status::Idle {
                self.latencies_at(id, &mut visit);
                if self.focus.watched[id] {
                    visit(id.index(), state.job.since, state.job.deadline);
                }
            } else if let Some(&arrival) = state.arrivals.front().filter(|_| self.focus.watched[id]) {
                let task = &system.tasks[id];
                // An arrival that a guard may yet skip is nobody's job.
                if task.guard.is_none() || !task.ports.is_empty() {
                    visit(id.index(), arrival, task.deadline.as_ref().and_then(|deadline| deadline.constant()));
                }
            }
        }
        for (id, property) in (0..).map(PropertyId).zip(&system.properties) {
            let goal = self.program.property_goal(id);
            let since = if self.program.awaits_first(goal) { self.open_wait(id) } else { self.state.awaited[id] };
            since.into_iter().for_each(|since| visit(goal, since, property.within()));
        }
    }

    /// The units in use of each resource, then the tokens in each port.
    #[inline]
    pub(crate) fn levels(&self, levels: &mut Vec<i64>) {
        let resources = self.program.system.resources.iter().zip(&self.state.free);
        let ports = self.program.channels.iter().zip(&self.state.channels).filter(|(channel, _)| !channel.is_event);
        levels.clear();
        levels.extend(resources.map(|(resource, free)| resource.capacity - free));
        levels.extend(ports.map(|(_, tokens)| tokens.queue.len() as i64));
    }

    /// A backlog, or a port's tokens beyond its first ones, of more than `limit`.
    pub(crate) fn overlong_queue(&self, limit: usize) -> Option<Reason> {
        self.focus.tasks.iter().find_map(|&task| {
            let channels = &self.state.channels[self.program.tasks[task].channels.clone()];
            let mut ports = self.program.system.tasks[task].ports.iter().zip(channels);
            let port =
                ports.position(|(port, tokens)| tokens.queue.len() + tokens.flying.len() > port.init.len() + limit);
            let backlog = (self.state.tasks[task].arrivals.len() > limit).then_some(Reason::BacklogGrows(task));
            port.map(|port| Reason::PortGrows(task, PortId::new(port))).or(backlog)
        })
    }

    pub(super) fn start_monitors(&mut self) {
        for (index, property) in self.program.system.properties.iter().enumerate() {
            let goal = self.program.property_goal(PropertyId::new(index));
            let waits =
                self.program.awaits_first(goal) || matches!(property, Property::Eventually { trigger: None, .. });
            if waits && self.focus.watched[goal] {
                self.state.awaited[index] = Some(self.state.now);
            }
        }
    }

    pub(super) fn look_at_properties(&mut self) -> Faultable {
        let program = self.program;
        for (index, property) in program.system.properties.iter().enumerate() {
            let id = PropertyId::new(index);
            let (owner, goal) = (Owner::Property(id), program.property_goal(id));
            let watched = self.focus.watched[goal];
            // Even an unwatched one can fault, but it may speak of tasks that do not run.
            if !watched && !self.focus.runs_all() {
                continue;
            }
            match property {
                Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => {}
                Property::Always(condition) | Property::Possible(condition) => {
                    if self.holds(owner, Some(condition))? == matches!(property, Property::Possible(_)) && watched {
                        self.notes.push(Note::Settled(goal));
                    }
                }
                Property::Eventually { trigger, goal: wanted, within } => {
                    let triggered = trigger.is_some() && self.holds(owner, trigger.as_ref())?;
                    if self.holds(owner, Some(wanted))? {
                        let answered_at_once = (triggered && watched).then_some(self.state.now);
                        if let Some(since) = self.state.awaited[index].take().or(answered_at_once) {
                            self.notes.push(Note::Measured { goal, since, limit: *within });
                        }
                    } else if triggered && watched {
                        self.state.awaited[index].get_or_insert(self.state.now);
                    }
                }
            }
        }
        Ok(())
    }
}
