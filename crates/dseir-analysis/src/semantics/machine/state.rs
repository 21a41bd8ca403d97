//! Everything that changes in a run.

use std::collections::VecDeque;

use dseir_model::system::{Interval, PropertyId, TaskId};

use super::Instant;
use super::sets::IndexSet;
use super::tokens::Tokens;
use crate::semantics::program::Program;

pub(crate) struct State<I> {
    pub(crate) now: I,
    /// Where an interrupted instant goes on; `None` once a tick is about to pass.
    pub(super) phase: Option<Phase>,
    /// Counts the instants. Only its order with [`Job::ready`] matters.
    pub(super) clock: u64,
    pub(crate) memory: Vec<i64>,
    pub(super) stamps: Vec<Option<I>>,
    pub(crate) tasks: Vec<TaskState<I>>,
    pub(crate) channels: Vec<ChannelState<I>>,
    pub(super) groups: Vec<GroupState>,
    pub(crate) holders: Vec<Option<TaskId>>,
    /// Each resource's free units.
    pub(crate) free: Vec<i64>,
    /// For an `eventually`, the oldest trigger that is still unanswered. For a reaction or a throughput, tick 0 until its
    /// first write or end.
    pub(crate) awaited: Vec<Option<I>>,
    /// In a single run: the latest sample that a reaction has written, or the last ends that a throughput has counted.
    pub(super) history: Vec<VecDeque<I>>,
    /// In a search: the one read or end that is being followed.
    pub(super) marked: Option<Marked<I>>,
    /// One for each timetable.
    pub(super) windows: Vec<WindowState<I>>,
    /// Tasks under `let` that have just arrived.
    pub(super) reading: IndexSet,
    pub(super) recheck: Option<I>,
    /// The jobs that were running when the last tick passed.
    pub(super) working: Vec<TaskId>,
    /// Running jobs whose work is used up.
    pub(super) advancing: IndexSet,
    pub(super) deliverable: IndexSet,
    /// Tasks that may have become able to release a job.
    pub(super) releasable: IndexSet,
    /// Groups whose last dispatch may be out of date.
    pub(super) stale: IndexSet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    Advance,
    Deliver,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Marked<I> {
    pub(super) property: PropertyId,
    pub(super) tick: I,
    /// Whether no tick has passed since.
    pub(super) is_of_this_tick: bool,
    /// For a throughput.
    pub(super) ends_left: i64,
}

/// The next edge of a timetable, and its tick.
#[derive(Clone, Copy, Default)]
pub(super) struct WindowState<I> {
    pub(super) edge: usize,
    pub(super) at: I,
}

/// What is left of a job's time slice.
#[derive(Clone, Copy, Default)]
pub(super) enum Quantum<I> {
    #[default]
    Full,
    /// It is used up at this tick if the job keeps running.
    Going(I),
    /// As `Going`, but the job stopped running at `at`.
    Stopped { end: I, at: I },
}

#[derive(Default)]
pub(crate) struct TaskState<I> {
    pub(crate) next_arrival: Option<I>,
    /// Those that no job has taken yet.
    pub(crate) arrivals: VecDeque<I>,
    /// When the first of `arrivals` becomes due, unless it is.
    pub(super) due: Option<I>,
    pub(super) separated_until: Option<I>,
    /// Under `let`, when it writes the samples that it has read.
    pub(super) writes_at: Option<I>,
    pub(super) finished: bool,
    pub(crate) job: Job<I>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Job<I> {
    pub(crate) status: Status,
    pub(super) started: bool,
    /// Whether it holds its non-preemptive processors.
    pub(super) holds_nonpreemptive: bool,
    pub(super) pc: u32,
    /// When its response time started.
    pub(crate) since: I,
    pub(crate) deadline: Option<i64>,
    pub(super) priority: i64,
    /// The [`State::clock`] at which it last became ready.
    pub(super) ready: u64,
    pub(super) progress: Progress<I>,
    pub(super) quantum: Quantum<I>,
    pub(super) wake: I,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Status {
    /// The task has no job.
    #[default]
    Idle,
    Ready,
    Running,
    Sleeping,
    Waiting,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Progress<I> {
    /// Between two pieces of work.
    #[default]
    Steps,
    /// Work whose duration has yet to be chosen.
    Fresh(Interval),
    /// It ends at `end` if it keeps running, and would at `worst` had the longest duration been chosen.
    Going { end: I, worst: I },
    /// As `Going`, but the job lost its processor at `at`.
    Stopped { end: I, worst: I, at: I },
}

pub(crate) struct ChannelState<I> {
    /// An event is set while this is not empty.
    pub(crate) queue: Tokens<I>,
    /// In the order of sending. Each has its sender as a last cell, and its tick of delivery as a last time.
    pub(crate) flying: Tokens<I>,
}

#[derive(Default)]
pub(super) struct GroupState {
    /// The jobs that are not suspended, by their own urgency.
    pub(super) order: Vec<TaskId>,
    pub(super) running: Vec<TaskId>,
}

impl<I: Instant> State<I> {
    pub(super) fn new(program: &Program) -> Self {
        let system = &program.system;
        let channel = |channel: &crate::semantics::program::Channel| ChannelState {
            queue: Tokens::new(channel.width(), channel.stamp_count + usize::from(channel.keeps_entry)),
            flying: Tokens::new(channel.width() + 1, channel.stamp_count + 1),
        };
        Self {
            now: I::default(),
            phase: Some(Phase::Deliver),
            clock: 1,
            memory: vec![0; program.memory_cells],
            stamps: vec![None; program.stamp_cells],
            tasks: system.tasks.iter().map(|_| TaskState::default()).collect(),
            channels: program.channels.iter().map(channel).collect(),
            groups: program.groups.iter().map(|_| GroupState::default()).collect(),
            holders: vec![None; system.locks.len()],
            free: system.resources.iter().map(|resource| resource.capacity).collect(),
            awaited: vec![None; system.properties.len()],
            history: vec![VecDeque::new(); system.properties.len()],
            marked: None,
            windows: vec![WindowState::default(); program.timetables.len()],
            reading: IndexSet::new(system.tasks.len()),
            recheck: None,
            working: Vec::new(),
            advancing: IndexSet::new(system.tasks.len()),
            deliverable: IndexSet::new(program.channels.len()),
            releasable: IndexSet::new(system.tasks.len()),
            stale: IndexSet::new(program.groups.len()),
        }
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.phase.is_some()
    }
}
