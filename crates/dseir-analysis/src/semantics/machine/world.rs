//! What the interpreter leaves to its user: the choices, and the nature of time.

use dseir_model::system::{Expr, Interval, TaskId};

/// Later than any tick that is counted. A sporadic gap of this length means "never".
pub(crate) const FAR: i64 = 1 << 62;

/// A tick, known or not.
pub(crate) trait Instant: Copy + Default + PartialEq + std::fmt::Debug {
    fn plus(self, ticks: i64) -> Self;
}

impl Instant for i64 {
    #[inline]
    fn plus(self, ticks: i64) -> Self {
        self.saturating_add(ticks)
    }
}

/// Says whose choice is being made. Each has its own sequence of values, and takes one even where there is nothing to
/// choose, so the n-th `Work` of a task is its n-th job or `run` step, whatever other tasks do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    /// A task, or for `Initial` a global variable, or for `Phase` a clock.
    pub(crate) owner: u32,
    pub(crate) kind: Kind,
}

impl Choice {
    /// Numbers the sequences from 0.
    #[inline]
    pub(crate) const fn slot(self) -> usize {
        self.owner as usize * Kind::ALL.len() + self.kind as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The duration of a job or of a `run` step.
    Work,
    /// From one arrival to the next; for a sporadic timer's first, from tick 0.
    Gap,
    /// The first arrival of a timer that is not sporadic.
    Offset,
    /// From an arrival to its being due. Only made by a timer with jitter.
    Jitter,
    Sleep,
    /// Only made by a message with a `delay`.
    Delay,
    /// A value of a range, the index of a `dist` option, or the index of a binding of `unordered` ports.
    Data,
    /// As `Data`, in a global variable's initial value.
    Initial,
    /// The phase of a clock.
    Phase,
}

impl Kind {
    pub(crate) const ALL: [Self; 9] = [
        Self::Work,
        Self::Gap,
        Self::Offset,
        Self::Jitter,
        Self::Sleep,
        Self::Delay,
        Self::Data,
        Self::Initial,
        Self::Phase,
    ];

    #[inline]
    pub(crate) const fn of(self, task: TaskId) -> Choice {
        Choice { owner: task.0, kind: self }
    }
}

/// Something that is known to happen at a later tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Alarm {
    /// Under `let`. It comes before the arrival of the same tick, which plans the next one.
    Write(TaskId),
    WorkDone(TaskId),
    SliceEnd(TaskId),
    /// Indexes the program's timetables.
    Window(u32),
    Due(TaskId),
    Arrival(TaskId),
    Separated(TaskId),
    Wake(TaskId),
    /// Indexes the program's channels.
    Delivery(u32),
    /// Nothing happens, but urgencies or assertions may have changed.
    Recheck,
}

pub(crate) trait World {
    type Instant: Instant;

    /// Whether it makes a single run on real ticks, and so can afford to follow every sample and every end of a job.
    const FOLLOWS_ALL: bool = false;

    /// Otherwise, whether to follow the one that begins now. This is no choice of the run.
    fn follows(&mut self) -> bool;

    /// Told that the run cannot be followed any further, since it has too many tokens.
    fn give_up(&mut self);

    /// Any value of `range`.
    fn pick(&mut self, choice: Choice, range: Interval) -> i64;

    /// The index of any option.
    fn pick_option(&mut self, choice: Choice, options: &[(Expr, i64)]) -> usize {
        self.pick(choice, Interval::new(0, options.len() as i64 - 1)) as usize
    }

    /// Any tick that is `range` after `from`.
    fn after(&mut self, choice: Choice, from: Self::Instant, range: Interval) -> Self::Instant;

    /// A sporadic timer's next arrival, at least `least` after `from`; see [`World::postpone`].
    fn gap_after(&mut self, task: TaskId, from: Self::Instant, least: i64) -> Self::Instant;

    /// By how much to put off a sporadic arrival whose time has come, for worlds that cannot choose it beforehand.
    fn postpone(&mut self, _task: TaskId) -> i64 {
        0
    }

    /// Whether a `Work` choice from 0 to `most` is 0. If not, it is made later, by [`World::after`].
    fn takes_no_time(&mut self, task: TaskId, most: i64) -> bool;

    /// Passes over a choice that makes no difference.
    fn skip(&mut self, choice: Choice);

    /// Whether `instant` is at or before `limit`.
    fn reached(&mut self, instant: Self::Instant, limit: Self::Instant) -> bool;

    /// The tick that lies to `to` as `instant` lies to `from`.
    fn shift(&mut self, instant: Self::Instant, from: Self::Instant, to: Self::Instant) -> Self::Instant;

    /// A lower bound on the ticks from `from` to `to`.
    fn least_distance(&self, from: Self::Instant, to: Self::Instant) -> i64;

    /// Keeps an alarm for a tick after the present one.
    fn remind(&mut self, alarm: Alarm, at: Self::Instant);

    /// Moves to the earliest of the kept alarms and `others`, and adds all those of that tick to `fired`.
    fn next(&mut self, others: &[(Alarm, Self::Instant)], fired: &mut Vec<Alarm>) -> Option<Self::Instant>;

    /// Whether to interrupt an instant, which has gone round `passes` times since it began or was last interrupted.
    fn wants_pause(&self, passes: u32) -> bool;
}
