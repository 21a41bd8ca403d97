//! One description of what a state consists of, which serves to write it down and to read it back.
//!
//! Whatever cannot affect the focus is left out, so that states with the same future are written alike.

use dseir_model::system::{Interval, Property, PropertyId, TaskId};

use super::state::{Phase, Progress};
use super::tokens::Tokens;
use super::{Alarm, Instant, Machine, Status, World};
use crate::semantics::program::{Focus, Program, Rhythm};

/// A writer notes each argument and returns it. A reader ignores it, and returns what was noted.
pub(crate) trait Codec<I> {
    const READS: bool;

    fn count(&mut self, count: usize) -> usize;

    fn int(&mut self, value: i64) -> i64;

    /// The present tick or a later one.
    fn future(&mut self, instant: I) -> I;

    /// When a running job's work ends.
    fn work_end(&mut self, end: I) -> I {
        self.future(end)
    }

    /// How long work that has not begun may take.
    fn duration(&mut self, duration: Interval) -> Interval {
        Interval::new(self.int(duration.min), self.int(duration.max))
    }

    /// How long work may still take after `from`, if its end is as open as that of work that has not begun.
    fn work_left(&self, _end: I, _from: I) -> Option<Interval> {
        None
    }

    /// The present tick or an earlier one.
    fn past(&mut self, instant: I, age: Age) -> I;

    /// The start of a wait whose length matters only in that it ends.
    fn wait(&mut self, instant: I) -> I;

    /// A tick at a known distance from `anchor`, which it becomes if there is none yet; past if it has an `age`.
    fn anchored(&mut self, anchor: &mut Option<I>, instant: I, age: Option<Age>) -> I;

    /// Ticks that matter only in their distance from `at`; the second is left out if `None`.
    fn stopped(&mut self, end: I, worst: Option<I>, at: I) -> (I, Option<I>, I);
}

/// What matters about the age of a past tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Age {
    /// All that are at least this old may be written alike.
    pub(crate) cap: i64,
    /// Whether it can change what happens. If not, only its greatest value is of interest.
    pub(crate) steers: bool,
}

const STATUSES: [Status; 5] = [Status::Idle, Status::Ready, Status::Running, Status::Sleeping, Status::Waiting];

/// Jobs that were read back became ready before this; their ranks stay below it.
const CLOCK_WHEN_READ: u64 = 1 << 32;

impl<W: World> Machine<'_, W> {
    /// Writes the state as `focus` sees it, or replaces it. Before a read, the world must have forgotten its alarms.
    pub(crate) fn transcribe<C: Codec<W::Instant>>(&mut self, focus: &Focus, codec: &mut C) {
        let (program, state) = (self.program, &mut self.state);
        let phase = state.phase.map_or(0, |phase| 1 + phase as usize);
        let header = codec.count(phase | usize::from(state.recheck.is_some()) << 2);
        state.phase = [None, Some(Phase::Advance), Some(Phase::Deliver), None][header & 3];
        let paused = state.is_paused();
        if C::READS {
            state.clock = CLOCK_WHEN_READ;
            state.working.clear();
            state.groups.iter_mut().for_each(|group| group.running.clear());
            for set in [&mut state.advancing, &mut state.deliverable, &mut state.releasable, &mut state.stale] {
                set.clear();
            }
        }
        if paused {
            state.now = codec.future(state.now);
        }
        state.recheck = (header & 4 != 0).then(|| codec.future(state.recheck.unwrap_or_default()));
        for cell in state.memory[..program.global_cells].iter_mut().chain(&mut state.free) {
            *cell = codec.int(*cell);
        }
        for holder in &mut state.holders {
            *holder = codec.count(holder.map_or(0, |task| task.index() + 1)).checked_sub(1).map(TaskId::new);
        }
        let mut anchor = None;
        for &task in &focus.tasks {
            self.transcribe_task(task, focus, &mut anchor, codec);
            for channel in program.tasks[task].channels.clone() {
                self.transcribe_channel(channel, focus, &mut anchor, codec);
            }
        }
        self.transcribe_orders(codec);
        self.transcribe_monitors(focus, codec);
        if C::READS && paused {
            focus.tasks.iter().for_each(|task| self.state.releasable.insert(task.index()));
            (0..program.channels.len()).for_each(|channel| self.state.deliverable.insert(channel));
            (0..program.groups.len()).for_each(|group| self.state.stale.insert(group));
        }
    }

    #[inline]
    fn transcribe_task<C: Codec<W::Instant>>(
        &mut self,
        id: TaskId,
        focus: &Focus,
        shared_anchor: &mut Option<W::Instant>,
        codec: &mut C,
    ) {
        let (task, layout) = (&self.program.system.tasks[id], &self.program.tasks[id]);
        let state = &mut self.state.tasks[id];
        let flags = codec.count(
            usize::from(state.job.status != Status::Idle)
                | usize::from(state.next_arrival.is_some()) << 1
                | usize::from(state.due.is_some()) << 2
                | usize::from(state.separated_until.is_some()) << 3
                | usize::from(state.finished) << 4
                | state.arrivals.len() << 5,
        );
        let mut own_anchor = None;
        let anchor = if layout.rhythm == Rhythm::Shared { &mut *shared_anchor } else { &mut own_anchor };
        let mut of_timer = |codec: &mut C, instant, age: Option<Age>| match (layout.rhythm, age) {
            (Rhythm::Free, None) => codec.future(instant),
            (Rhythm::Free, Some(age)) => codec.past(instant, age),
            (Rhythm::Own | Rhythm::Shared, _) => codec.anchored(anchor, instant, age),
        };
        state.next_arrival = (flags & 2 != 0).then(|| of_timer(codec, state.next_arrival.unwrap_or_default(), None));
        state.due = (flags & 4 != 0).then(|| codec.future(state.due.unwrap_or_default()));
        state.separated_until = (flags & 8 != 0).then(|| codec.future(state.separated_until.unwrap_or_default()));
        state.finished = flags & 16 != 0;
        let age = focus.ages[id];
        if flags >> 5 != 0 || !state.arrivals.is_empty() {
            state.arrivals.resize(flags >> 5, W::Instant::default());
            let jitter = task.timer.as_ref().map_or(0, |timer| timer.jitter);
            for (position, arrival) in state.arrivals.iter_mut().enumerate() {
                // The jitter of all but the first is still to be chosen.
                let for_jitter = Age { cap: jitter.max(age.map_or(0, |age| age.cap)), steers: true };
                if let Some(age) = if position > 0 && jitter > 0 { Some(for_jitter) } else { age } {
                    *arrival = of_timer(codec, *arrival, Some(age));
                }
            }
        }
        if C::READS {
            let alarms = [
                (Alarm::Arrival(id), state.next_arrival),
                (Alarm::Due(id), state.due),
                (Alarm::Separated(id), state.separated_until),
            ];
            for (alarm, at) in alarms {
                if let Some(at) = at {
                    self.world.remind(alarm, at);
                }
            }
        }
        for cell in &mut self.state.memory[layout.kept.clone()] {
            *cell = codec.int(*cell);
        }
        if flags & 1 == 0 {
            if C::READS {
                state.job.status = Status::Idle;
                layout.job.clone().for_each(|cell| self.state.memory[cell] = 0);
                (0..layout.stamps.len()).for_each(|stamp| self.state.stamps[layout.first_stamp + stamp] = None);
            }
            return;
        }
        let job = &mut state.job;
        job.priority = task.priority.constant().unwrap_or_else(|| codec.int(job.priority));
        // A run that is only written down goes on, and needs its deadlines whatever the focus keeps.
        let own = if C::READS { 0 } else { job.deadline.unwrap_or(0) };
        let mut varying = || age.map_or(own, |_| codec.int(own));
        job.deadline = task.deadline.as_ref().map(|deadline| deadline.constant().unwrap_or_else(&mut varying));
        if let Some(age) = age {
            let cap = age.cap.saturating_add(job.deadline.unwrap_or(0));
            job.since = of_timer(codec, job.since, Some(Age { cap, ..age }));
        }
        self.transcribe_job(id, focus, shared_anchor, codec);
    }

    fn transcribe_job<C: Codec<W::Instant>>(
        &mut self,
        id: TaskId,
        focus: &Focus,
        anchor: &mut Option<W::Instant>,
        codec: &mut C,
    ) {
        let (program, state) = (self.program, &mut self.state);
        let (layout, paused) = (&program.tasks[id], state.is_paused());
        let job = &mut state.tasks[id].job;
        if !C::READS && layout.forgets_start {
            let left = match job.progress {
                Progress::Fresh(duration) => Some(duration),
                Progress::Stopped { end, at, .. } => codec.work_left(end, at),
                Progress::Going { end, .. } if paused && !state.advancing.contains(id.index()) => {
                    codec.work_left(end, state.now)
                }
                Progress::Going { .. } | Progress::Steps => None,
            };
            if let Some(left) = left {
                (job.progress, job.started) = (Progress::Fresh(left), false);
            }
        }
        let none = W::Instant::default();
        let (shape, duration, end, worst, at) = match job.progress {
            Progress::Steps => (0, Interval::default(), none, none, none),
            Progress::Fresh(duration) => (1, duration, none, none, none),
            Progress::Going { end, worst } => (2, Interval::default(), end, worst, none),
            Progress::Stopped { end, worst, at } => (3, Interval::default(), end, worst, at),
        };
        let flags = codec.count(
            (job.status as usize - usize::from(!C::READS)) & 3
                | shape << 2
                | usize::from(job.started) << 4
                | usize::from(job.seated) << 5
                | usize::from(layout.keeps_worst && worst != end) << 6
                | usize::from(paused && job.ready == state.clock) << 7
                | usize::from(paused && state.advancing.contains(id.index())) << 8,
        );
        (job.status, job.started, job.seated) = (STATUSES[(flags & 3) + 1], flags & 16 != 0, flags & 32 != 0);
        let worst = (flags & 64 != 0).then_some(worst);
        job.progress = match flags >> 2 & 3 {
            0 => Progress::Steps,
            1 => Progress::Fresh(codec.duration(duration)),
            2 => {
                let end = codec.work_end(end);
                Progress::Going { end, worst: worst.map_or(end, |worst| codec.future(worst)) }
            }
            _ => {
                let (end, worst, at) = codec.stopped(end, worst, at);
                Progress::Stopped { end, worst: worst.unwrap_or(end), at }
            }
        };
        job.pc = if layout.code.len() > 1 { codec.count(job.pc as usize) as u32 } else { 0 };
        if job.status == Status::Sleeping {
            job.wake = codec.future(job.wake);
        }
        for cell in &mut state.memory[layout.job.clone()] {
            *cell = codec.int(*cell);
        }
        for (stamp, &latency) in state.stamps[layout.first_stamp..].iter_mut().zip(&layout.stamps) {
            transcribe_stamp(stamp, latency, program, focus, anchor, codec);
        }
        if C::READS {
            job.ready = if flags & 128 != 0 { state.clock } else { 0 };
            if flags & 256 != 0 {
                state.advancing.insert(id.index());
            }
            match job.status {
                Status::Sleeping => self.world.remind(Alarm::Wake(id), job.wake),
                Status::Running => state.groups[layout.group].running.push(id),
                _ => {}
            }
            if let Progress::Going { .. } = job.progress {
                state.working.push(id);
            }
        }
    }

    fn transcribe_channel<C: Codec<W::Instant>>(
        &mut self,
        index: usize,
        focus: &Focus,
        anchor: &mut Option<W::Instant>,
        codec: &mut C,
    ) {
        let (program, state) = (self.program, &mut self.state.channels[index]);
        let lengths = codec.count(state.queue.len() << 1 | usize::from(state.flying.len() > 0));
        state.queue.resize(lengths >> 1);
        let flying = if lengths & 1 != 0 { codec.count(state.flying.len()) } else { 0 };
        state.flying.resize(flying);
        if lengths == 0 {
            return;
        }
        let channel = &program.channels[index];
        let stamps = &program.tasks[channel.task].stamps[..channel.stamp_count];
        let mut transcribe = |tokens: &mut Tokens<W::Instant>| {
            tokens.cells.iter_mut().for_each(|cell| *cell = codec.int(*cell));
            for (time, slot) in tokens.times.iter_mut().zip((0..tokens.time_count).cycle()) {
                if let Some(&latency) = stamps.get(slot) {
                    transcribe_stamp(time, latency, program, focus, anchor, codec);
                    continue;
                }
                let delayed = codec.count(usize::from(time.is_some())) != 0;
                *time = delayed.then(|| codec.future(time.unwrap_or_default()));
                if let (true, Some(at)) = (C::READS, *time) {
                    self.world.remind(Alarm::Delivery(index as u32), at);
                }
            }
        };
        transcribe(&mut state.queue);
        transcribe(&mut state.flying);
    }

    fn transcribe_orders<C: Codec<W::Instant>>(&mut self, codec: &mut C) {
        let (paused, state) = (self.state.is_paused(), &mut self.state);
        for (group, order) in self.program.groups.iter().zip(state.groups.iter_mut().map(|group| &mut group.order)) {
            order.resize(codec.count(order.len()), TaskId::default());
            order.iter_mut().for_each(|task| *task = TaskId::new(codec.count(task.index())));
            if group.ranked.is_empty() {
                continue;
            }
            let is_old = |ready: u64| !paused || ready != state.clock;
            for &task in order.iter().filter(|&&task| self.program.tasks[task].ranked) {
                let own = (state.tasks[task].job.ready, task);
                if is_old(own.0) {
                    let earlier = |&&other: &&TaskId| {
                        self.program.tasks[other].ranked && (state.tasks[other].job.ready, other) < own
                    };
                    let rank = codec.count(if C::READS { 0 } else { order.iter().filter(earlier).count() });
                    if C::READS {
                        state.tasks[task].job.ready = rank as u64;
                    }
                }
            }
        }
    }

    fn transcribe_monitors<C: Codec<W::Instant>>(&mut self, focus: &Focus, codec: &mut C) {
        for (index, property) in self.program.system.properties.iter().enumerate() {
            let Property::Eventually { within, .. } = *property else { continue };
            if focus.watched[self.program.property_goal(PropertyId::new(index))] {
                let awaited = &mut self.state.awaited[index];
                let since = awaited.unwrap_or_default();
                *awaited = (codec.count(usize::from(awaited.is_some())) != 0).then(|| match within {
                    Some(_) => codec.past(since, Age { cap: focus.cap, steers: false }),
                    None => codec.wait(since),
                });
            }
        }
    }
}

fn transcribe_stamp<I: Instant, C: Codec<I>>(
    stamp: &mut Option<I>,
    latency: PropertyId,
    program: &Program,
    focus: &Focus,
    shared_anchor: &mut Option<I>,
    codec: &mut C,
) {
    if !focus.watched[program.property_goal(latency)] {
        *stamp = stamp.filter(|_| !C::READS);
        return;
    }
    let (tick, age) = (stamp.unwrap_or_default(), Age { cap: focus.cap, steers: false });
    *stamp = (codec.count(usize::from(stamp.is_some())) != 0).then(|| match program.system.properties[latency] {
        Property::Latency { from, .. } if program.tasks[from].rhythm == Rhythm::Shared => {
            codec.anchored(shared_anchor, tick, Some(age))
        }
        _ => codec.past(tick, age),
    });
}
