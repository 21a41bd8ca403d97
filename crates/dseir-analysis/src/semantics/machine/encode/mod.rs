//! One description of what a state consists of, which serves both to encode it and to decode it.
//!
//! Each struct of the state is taken apart without `..`, so a new field does not compile until it is encoded here or
//! explained away. What cannot affect the focus is left out, so that states with the same future are encoded alike:
//!
//! - Tasks that do not run never change.
//! - A tick is kept as its distance from the present, since no rule looks at the tick itself.
//! - The age of a job is kept only if it is measured or steers the order of jobs (see `Focus`).
//! - The tick at which a job became ready is replaced by the order of its group (see `program::groups`).
//! - The sets of what is due in this instant are empty between instants. Within one, they may be too large. That
//!   changes nothing, except that an abstraction which guesses a guard guesses once more, and so gains runs.

mod channel;
mod codec;
mod job;
mod observers;
mod task;

use dseir_model::system::TaskId;

use super::state::{GroupState, Phase, State, WindowState};
use super::{Alarm, Instant, Machine, World};
use crate::semantics::program::{Focus, Program, Rhythm};
use codec::pack;
pub(crate) use codec::{Age, Codec};

/// Jobs that were decoded became ready before this; their ranks stay below it.
const CLOCK_WHEN_DECODED: u64 = 1 << 32;

/// One pass over a state.
struct Pass<'a, C, I> {
    program: &'a Program,
    focus: &'a Focus,
    codec: &'a mut C,
    /// For each rhythm that timers share, its first tick. The others lie at known distances from it.
    anchors: &'a mut [Option<I>],
    /// See [`World::FOLLOWS_ALL`].
    follows_all: bool,
}

impl<W: World> Machine<'_, W> {
    /// Writes the state as `focus` sees it. It may forget what the focus cannot tell apart.
    #[inline]
    pub(crate) fn encode<C: Codec<W::Instant>>(&mut self, focus: &Focus, writer: &mut C) {
        const { assert!(!C::READS) };
        self.pass(focus, writer);
    }

    /// Replaces the state. The world must have forgotten its alarms.
    #[inline]
    pub(crate) fn decode<C: Codec<W::Instant>>(&mut self, focus: &Focus, reader: &mut C) {
        const { assert!(C::READS) };
        self.pass(focus, reader);
    }

    fn pass<C: Codec<W::Instant>>(&mut self, focus: &Focus, codec: &mut C) {
        let program = self.program;
        let State {
            now,
            phase,
            clock,
            memory,
            holders,
            free,
            recheck,
            working,
            groups,
            advancing,
            deliverable,
            releasable,
            stale,
            reading,
            // These follow below.
            tasks: _,
            stamps: _,
            channels: _,
            awaited: _,
            history: _,
            marked: _,
            windows: _,
        } = &mut self.state;
        let is_advancing = phase.map(|phase| match phase {
            Phase::Advance => true,
            Phase::Deliver => false,
        });
        pack!(
            codec,
            is_paused = phase.is_some(),
            is_advancing = is_advancing == Some(true),
            rechecks = recheck.is_some()
        );
        *phase = is_paused.then_some(if is_advancing { Phase::Advance } else { Phase::Deliver });
        if C::READS {
            *clock = CLOCK_WHEN_DECODED;
            working.clear();
            groups.iter_mut().for_each(|group| group.running.clear());
            [&mut *advancing, deliverable, releasable, stale, reading].into_iter().for_each(|set| set.clear());
            if is_paused {
                focus.tasks.iter().for_each(|task| releasable.insert(task.index()));
                (0..program.channels.len()).for_each(|channel| deliverable.insert(channel));
                (0..program.groups.len()).for_each(|group| stale.insert(group));
            }
        }
        if is_paused {
            *now = codec.future(*now);
        }
        *recheck = rechecks.then(|| codec.future(recheck.unwrap_or_default()));
        for cell in memory[..program.global_cells].iter_mut().chain(free) {
            *cell = codec.int(*cell);
        }
        for holder in holders {
            *holder = codec.count(holder.map_or(0, |task| task.index() + 1)).checked_sub(1).map(TaskId::new);
        }

        let anchors = &mut self.scratch.anchors;
        anchors.clear();
        anchors.resize(1 + program.system.clocks.len(), None);
        let mut pass = Pass { program, focus, codec, anchors, follows_all: W::FOLLOWS_ALL };
        for &task in &focus.tasks {
            pass.task(task, &mut self.state, &mut self.world);
            for channel in program.tasks[task].channels.clone() {
                pass.channel(channel, &mut self.state.channels[channel], &mut self.world);
            }
        }
        pass.orders(&mut self.state);
        pass.windows(&mut self.state.windows, &mut self.world);
        pass.properties(&mut self.state);
    }
}

impl<I: Instant, C: Codec<I>> Pass<'_, C, I> {
    /// The order of each group's jobs, and where that does not tell it, the order in which they became ready.
    fn orders(&mut self, state: &mut State<I>) {
        let (program, codec, is_paused) = (self.program, &mut *self.codec, state.is_paused());
        // Each running job has entered itself in `running`.
        for (group, GroupState { order, running: _ }) in program.groups.iter().zip(&mut state.groups) {
            order.resize(codec.count(order.len()), TaskId::default());
            order.iter_mut().for_each(|task| *task = TaskId::new(codec.count(task.index())));
            if group.ranked.is_empty() {
                continue;
            }
            let is_old = |ready: u64| !is_paused || ready != state.clock;
            for &task in order.iter().filter(|&&task| program.tasks[task].ranked) {
                let own = (state.tasks[task].job.ready, task);
                if is_old(own.0) {
                    let earlier =
                        |&&other: &&TaskId| program.tasks[other].ranked && (state.tasks[other].job.ready, other) < own;
                    let rank = codec.count(if C::READS { 0 } else { order.iter().filter(earlier).count() });
                    if C::READS {
                        state.tasks[task].job.ready = rank as u64;
                    }
                }
            }
        }
    }

    fn windows(&mut self, windows: &mut [WindowState<I>], world: &mut impl World<Instant = I>) {
        let program = self.program;
        for &index in &self.focus.timetables {
            let WindowState { edge, at } = &mut windows[index];
            *edge = self.codec.count(*edge);
            *at = match Rhythm::on_clock(&program.system, program.timetables[index].clock).anchor() {
                Some(anchor) => self.codec.anchored(&mut self.anchors[anchor], *at, None),
                None => self.codec.future(*at),
            };
            if C::READS {
                world.remind(Alarm::Window(index as u32), *at);
            }
        }
    }
}
