//! Follows samples along chains, and the ends of jobs for a throughput.
//!
//! A single run follows them all: a sample is the tick at which it was read. A search would then have to tell apart every
//! combination of their ages. So it follows one at a time, and tries each in turn. It [marks](Marked) one tick, and of
//! each sample it keeps only whether it was read later than that. Whatever it measures is then at most the true value,
//! and equal to it when the marked tick is the right one:
//!
//! - `age`: a sample that is not later than the mark is at least as old. Marking its own read gives its age.
//! - `reaction`: until a later sample is written, the latest one written is not later than the mark. Marking the read of
//!   that one gives the true wait.
//! - `throughput`: the mark is one end, and the ends after it are counted.
//!
//! Taking the oldest or the newest of several samples gives the same class whether or not their ticks are known.

use dseir_model::system::{Measure, Property, PropertyId, TaskId};

use super::state::Marked;
use super::{Alarm, Instant, Machine, Note, World};
use crate::semantics::program::{ChainPlace, Goal, Sink, Source};

/// In a search, what stands for a sample that was read no later than the mark, or while there was none.
pub(super) fn earlier<I: Instant>() -> I {
    I::default()
}

pub(super) fn later<I: Instant>() -> I {
    I::default().plus(1)
}

impl<'a, W: World> Machine<'a, W> {
    fn watched_places(&self, task: TaskId) -> impl Iterator<Item = &'a ChainPlace> + use<'a, W> {
        let (program, focus) = (self.program, self.focus);
        program.tasks[task].places.iter().filter(move |place| focus.watched[program.property_goal(place.property)])
    }

    fn mark_of(&self, property: PropertyId) -> Option<Marked<W::Instant>> {
        self.state.marked.filter(|marked| marked.property == property)
    }

    /// Lets the search choose to follow what begins now.
    fn offer_mark(&mut self, property: PropertyId, ends_left: i64) {
        if self.state.marked.is_none() && self.world.follows() {
            self.state.marked = Some(Marked { property, tick: self.state.now, is_of_this_tick: true, ends_left });
        }
    }

    /// Under `let`, has the task read in step 2 and write one deadline after this arrival.
    pub(super) fn plan_logical_execution(&mut self, task: TaskId, arrival: W::Instant, deadline: i64) {
        if self.watched_places(task).next().is_some() {
            self.state.reading.insert(task.index());
            self.state.tasks[task].writes_at = Some(arrival.plus(deadline));
            self.world.remind(Alarm::Write(task), arrival.plus(deadline));
        }
    }

    pub(super) fn read_samples(&mut self, task: TaskId) {
        for place in self.watched_places(task) {
            self.state.stamps[place.held] = match place.source {
                Source::Outside => Some(self.fresh_sample(place.property)),
                Source::Variable(cell) => self.state.stamps[cell],
                Source::Tokens => self.state.stamps[place.held],
            };
            self.note_access(place, false);
        }
    }

    fn fresh_sample(&mut self, property: PropertyId) -> W::Instant {
        if W::FOLLOWS_ALL {
            return self.state.now;
        }
        self.offer_mark(property, 0);
        if self.mark_of(property).is_some_and(|marked| !marked.is_of_this_tick) { later() } else { earlier() }
    }

    pub(super) fn write_samples(&mut self, task: TaskId) {
        for place in self.watched_places(task) {
            self.note_access(place, true);
            match (self.state.stamps[place.held], place.sink) {
                (None, _) | (_, Sink::Tokens) => {}
                (sample, Sink::Variable(cell)) => self.state.stamps[cell] = sample,
                (Some(sample), Sink::Outside(Measure::Age)) => self.measure_age(place.property, sample),
                (Some(sample), Sink::Outside(Measure::Reaction)) => self.measure_reaction(place.property, sample),
            }
        }
    }

    /// Forgets what the task has written. Its edges must have been sent.
    pub(super) fn drop_samples(&mut self, task: TaskId) {
        self.program.tasks[task].places.iter().for_each(|place| self.state.stamps[place.held] = None);
    }

    fn note_access(&mut self, place: &ChainPlace, is_write: bool) {
        if self.tracing {
            let (property, position, sample) = (place.property, place.position, self.state.stamps[place.held]);
            self.notes.push(Note::Accessed { property, position, is_write, sample });
        }
    }

    fn note_measured(&mut self, property: PropertyId, since: Option<W::Instant>) {
        let (goal, limit) = (self.program.property_goal(property), self.program.system.properties[property].within());
        self.notes.extend(since.map(|since| Note::Measured { goal, since, limit }));
    }

    fn measure_age(&mut self, property: PropertyId, sample: W::Instant) {
        let marked = self.mark_of(property).filter(|_| sample == earlier()).map(|marked| marked.tick);
        self.note_measured(property, if W::FOLLOWS_ALL { Some(sample) } else { marked });
    }

    fn measure_reaction(&mut self, property: PropertyId, sample: W::Instant) {
        let is_first = self.state.awaited[property].take().is_some();
        if W::FOLLOWS_ALL {
            let latest = &mut self.state.history[property];
            if latest.front().is_none_or(|&latest| !self.world.reached(sample, latest)) {
                latest.push_back(sample);
                let before = if is_first { None } else { latest.pop_front() };
                self.note_measured(property, before);
            }
        } else if let Some(marked) = self.mark_of(property).filter(|_| sample == later()) {
            self.note_measured(property, Some(marked.tick).filter(|_| !is_first));
            self.unmark(property);
        }
    }

    pub(super) fn count_end(&mut self, task: TaskId) {
        let program = self.program;
        for &property in &program.tasks[task].throughputs {
            let Property::Throughput { jobs, .. } = program.system.properties[property] else { continue };
            if !self.focus.watched[program.property_goal(property)] {
                continue;
            }
            self.state.awaited[property] = None;
            if W::FOLLOWS_ALL {
                let ends = &mut self.state.history[property];
                ends.push_back(self.state.now);
                let answered = if ends.len() as i64 > jobs { ends.pop_front() } else { None };
                self.note_measured(property, answered);
            } else if let Some(marked) = self.mark_of(property) {
                self.state.marked =
                    Some(Marked { ends_left: marked.ends_left - 1, ..marked }).filter(|it| it.ends_left > 0);
                self.note_measured(property, Some(marked.tick).filter(|_| marked.ends_left == 1));
            } else {
                self.offer_mark(property, jobs);
            }
        }
    }

    /// The start of the oldest wait of a reaction or a throughput that is under way.
    pub(super) fn open_wait(&self, property: PropertyId) -> Option<W::Instant> {
        let marked = self.mark_of(property).filter(|_| self.state.awaited[property].is_none());
        self.state.history[property].front().copied().or(marked.map(|marked| marked.tick))
    }

    /// Before the first write of a reaction or the first end of a throughput: its goal, and tick 0.
    pub(crate) fn first_waits(&self) -> impl Iterator<Item = (Goal, W::Instant)> {
        let awaited = (self.program.tasks.len()..).zip(&self.state.awaited);
        awaited.filter_map(|(goal, since)| since.filter(|_| self.program.awaits_first(goal)).map(|since| (goal, since)))
    }

    /// Stops following an age once no sample is left that could be measured.
    pub(super) fn drop_spent_mark(&mut self) {
        let Some(Marked { property, is_of_this_tick: false, .. }) = self.state.marked else { return };
        if matches!(&self.program.system.properties[property], Property::Chain(chain) if chain.measure == Measure::Age)
        {
            let mut is_left = false;
            self.each_sample(property, |sample| is_left |= *sample == earlier());
            if !is_left {
                self.unmark(property);
            }
        }
    }

    /// The state is then again one in which nothing was ever marked.
    fn unmark(&mut self, property: PropertyId) {
        self.state.marked = None;
        self.each_sample(property, |sample| *sample = earlier());
    }

    fn each_sample(&mut self, property: PropertyId, mut visit: impl FnMut(&mut W::Instant)) {
        let (program, state) = (self.program, &mut self.state);
        let chain = &program.chains[property];
        state.stamps[chain.cells.clone()].iter_mut().flatten().for_each(&mut visit);
        for &(task, stamp) in &chain.carried {
            let layout = &program.tasks[task];
            state.stamps[layout.first_stamp + stamp].iter_mut().for_each(&mut visit);
            for port in &mut state.channels[layout.channels.start..][..program.system.tasks[task].ports.len()] {
                for tokens in [&mut port.queue, &mut port.flying] {
                    tokens.times.iter_mut().skip(stamp).step_by(tokens.time_count).flatten().for_each(&mut visit);
                }
            }
        }
    }
}
