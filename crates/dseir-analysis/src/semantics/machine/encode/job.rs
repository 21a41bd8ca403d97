//! How far a job has got.

use dseir_model::system::{Interval, TaskId};

use super::codec::{digits, pack};
use super::{Codec, Pass};
use crate::semantics::machine::state::{Job, Progress, Quantum, State};
use crate::semantics::machine::{Alarm, Instant, Status, World};

/// Which variant of [`Progress`] a job has.
#[derive(Clone, Copy)]
enum Stage {
    Steps,
    Fresh,
    Going,
    Stopped,
}

/// The [`Status`] of a job that exists.
#[derive(Clone, Copy)]
enum Doing {
    Ready,
    Running,
    Sleeping,
    Waiting,
}

digits!(Stage: Steps = 0, Fresh = 1, Going = 2, Stopped = 3);
digits!(Doing: Ready = 0, Running = 1, Sleeping = 2, Waiting = 3);

fn slice<I: Instant, C: Codec<I>>(quantum: Quantum<I>, codec: &mut C) -> Quantum<I> {
    let (stage, end, at) = match quantum {
        Quantum::Full => (Stage::Fresh, I::default(), I::default()),
        Quantum::Going(end) => (Stage::Going, end, I::default()),
        Quantum::Stopped { end, at } => (Stage::Stopped, end, at),
    };
    pack!(codec, counted = stage);
    match counted {
        Stage::Steps | Stage::Fresh => Quantum::Full,
        Stage::Going => Quantum::Going(codec.future(end)),
        Stage::Stopped => {
            let (end, _, at) = codec.stopped(end, None, at);
            Quantum::Stopped { end, at }
        }
    }
}

impl<I: Instant, C: Codec<I>> Pass<'_, C, I> {
    pub(super) fn job(&mut self, id: TaskId, state: &mut State<I>, world: &mut impl World<Instant = I>) {
        let (layout, is_paused) = (&self.program.tasks[id], state.is_paused());
        if !C::READS && layout.forgets_start {
            self.forget_start(id, state);
        }
        let codec = &mut *self.codec;
        // The task has passed `since`, `deadline` and `priority`.
        let Job {
            status,
            started,
            holds_nonpreemptive,
            pc,
            ready,
            progress,
            quantum,
            wake,
            since: _,
            deadline: _,
            priority: _,
        } = &mut state.tasks[id].job;
        let none = I::default();
        let (variant, duration, end, worst, at) = match *progress {
            Progress::Steps => (Stage::Steps, Interval::default(), none, none, none),
            Progress::Fresh(duration) => (Stage::Fresh, duration, none, none, none),
            Progress::Going { end, worst } => (Stage::Going, Interval::default(), end, worst, none),
            Progress::Stopped { end, worst, at } => (Stage::Stopped, Interval::default(), end, worst, at),
        };
        pack!(
            codec,
            doing = match status {
                Status::Idle | Status::Ready => Doing::Ready,
                Status::Running => Doing::Running,
                Status::Sleeping => Doing::Sleeping,
                Status::Waiting => Doing::Waiting,
            },
            stage = variant,
            has_started = *started,
            holds_processors = *holds_nonpreemptive,
            has_own_worst = layout.keeps_worst && worst != end,
            became_ready_now = is_paused && *ready == state.clock,
            is_advancing = is_paused && state.advancing.contains(id.index()),
        );
        *status = match doing {
            Doing::Ready => Status::Ready,
            Doing::Running => Status::Running,
            Doing::Sleeping => Status::Sleeping,
            Doing::Waiting => Status::Waiting,
        };
        (*started, *holds_nonpreemptive) = (has_started, holds_processors);
        let worst = has_own_worst.then_some(worst);
        *progress = match stage {
            Stage::Steps => Progress::Steps,
            // `llf` and `sched` read the upper end, so a wider range is another state and not a larger one.
            Stage::Fresh if layout.worst_case_steers() => {
                Progress::Fresh(Interval::new(codec.int(duration.min), codec.int(duration.max)))
            }
            Stage::Fresh => Progress::Fresh(codec.duration(duration)),
            Stage::Going => {
                let end = codec.work_end(end);
                Progress::Going { end, worst: worst.map_or(end, |worst| codec.future(worst)) }
            }
            Stage::Stopped => {
                let (end, worst, at) = codec.stopped(end, worst, at);
                Progress::Stopped { end, worst: worst.unwrap_or(end), at }
            }
        };
        if layout.slice.is_some() {
            *quantum = slice(*quantum, codec);
        }
        *pc = if layout.code.len() > 1 { codec.count(*pc as usize) as u32 } else { 0 };
        if *status == Status::Sleeping {
            *wake = codec.future(*wake);
        }
        for cell in &mut state.memory[layout.job.clone()] {
            *cell = codec.int(*cell);
        }
        for (tick, &stamp) in state.stamps[layout.first_stamp..].iter_mut().zip(&layout.stamps) {
            self.stamp(tick, stamp);
        }
        if C::READS {
            *ready = if became_ready_now { state.clock } else { 0 };
            if is_advancing {
                state.advancing.insert(id.index());
            }
            match doing {
                Doing::Sleeping => world.remind(Alarm::Wake(id), *wake),
                Doing::Running => state.groups[layout.group].running.push(id),
                Doing::Ready | Doing::Waiting => {}
            }
            if matches!(progress, Progress::Going { .. }) || matches!(quantum, Quantum::Going(_)) {
                state.working.push(id);
            }
        }
    }

    /// Makes a job that is not running look like a fresh one with less work. See `TaskLayout::forgets_start`.
    fn forget_start(&self, id: TaskId, state: &mut State<I>) {
        let is_interrupted = state.is_paused() && !state.advancing.contains(id.index());
        let job = &mut state.tasks[id].job;
        let left = match job.progress {
            Progress::Fresh(duration) => Some(duration),
            Progress::Stopped { end, at, .. } => self.codec.work_left(end, at),
            Progress::Going { end, .. } if is_interrupted => self.codec.work_left(end, state.now),
            Progress::Going { .. } | Progress::Steps => None,
        };
        if let Some(left) = left {
            (job.progress, job.started) = (Progress::Fresh(left), false);
        }
    }
}
