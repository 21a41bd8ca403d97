//! What a caller asks of a check, and how it follows and stops one.

use std::time::{Duration, Instant};

use crate::{Reason, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Go on after the verdict until every worst case is exact.
    pub exact: bool,
    pub timeout: Duration,
    pub memory_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { exact: false, timeout: Duration::from_secs(30), memory_bytes: 2048 << 20 }
    }
}

/// Follows a check from outside. Its methods are called often, from several threads.
pub trait Monitor: Sync {
    /// Whether to stop now and report what is known.
    fn cancelled(&self) -> bool {
        false
    }

    /// Told the number of states explored so far.
    fn progress(&self, _states: u64) {}

    /// Told that the check goes on although `failures` deadlines, properties and faults are already known. `so_far`
    /// makes a report of what is known.
    fn failing(&self, _failures: usize, _so_far: &dyn Fn() -> Report) {}
}

/// Never cancels.
impl Monitor for () {}

/// The end of a check's time.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    deadline: Option<Instant>,
    monitor: &'a dyn Monitor,
}

impl<'a> Budget<'a> {
    pub(crate) const UNLIMITED: Budget<'static> = Budget { deadline: None, monitor: &() };

    pub(crate) fn new(timeout: Duration, monitor: &'a dyn Monitor) -> Self {
        Self { deadline: Instant::now().checked_add(timeout), monitor }
    }

    pub(crate) fn interruption(&self) -> Option<Reason> {
        if self.monitor.cancelled() {
            return Some(Reason::Cancelled);
        }
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline).then_some(Reason::Timeout)
    }
}

/// An amount of work. One unit is meant to take about a nanosecond, but units are counted, not timed, so that a check
/// takes the same course on any machine and any number of threads.
pub(crate) type Effort = u64;

pub(crate) const MILLISECOND: Effort = 1_000_000;

/// One turn's worth of effort.
pub(crate) struct Quota<'a> {
    budget: Budget<'a>,
    allowed: Effort,
    pub(crate) spent: Effort,
    next_look: Effort,
    /// Where work is cut off as if the check had ended.
    ceiling: Effort,
    interrupted: bool,
    /// How many states the turn has explored.
    pub(crate) states: u64,
    /// The most that one piece of work may allocate before its turn ends.
    pub(crate) memory_bytes: usize,
}

impl<'a> Quota<'a> {
    const LOOK_EVERY: Effort = 200_000;

    pub(crate) fn new(budget: Budget<'a>, allowed: Effort, memory_bytes: usize) -> Self {
        Self {
            budget,
            allowed,
            spent: 0,
            next_look: 0,
            ceiling: Effort::MAX,
            interrupted: false,
            states: 0,
            memory_bytes,
        }
    }

    pub(crate) fn unlimited() -> Quota<'static> {
        Quota::new(Budget::UNLIMITED, Effort::MAX, usize::MAX)
    }

    /// Counts work, and returns whether the turn goes on.
    #[inline]
    pub(crate) fn spend(&mut self, effort: Effort) -> bool {
        self.owe(effort) && self.spent < self.allowed
    }

    /// Counts work that cannot be put off to the next turn. Returns false only when the whole check must end.
    #[inline]
    pub(crate) fn owe(&mut self, effort: Effort) -> bool {
        self.spent = self.spent.saturating_add(effort);
        if self.spent >= self.next_look {
            self.next_look = self.spent.saturating_add(Self::LOOK_EVERY);
            self.interrupted = self.spent > self.ceiling || self.budget.interruption().is_some();
        }
        !self.interrupted
    }

    /// Cuts off work that cannot be put aside once it has taken `most`. Returns whether it took no more.
    pub(crate) fn at_most(&mut self, most: Effort, work: impl FnOnce(&mut Self)) -> bool {
        let mut inner = Self { ceiling: self.spent.saturating_add(most), ..*self };
        work(&mut inner);
        self.owe(inner.spent - self.spent) && inner.spent <= inner.ceiling
    }

    pub(crate) fn budget(&self) -> Budget<'a> {
        self.budget
    }

    pub(crate) fn left(&self) -> Effort {
        if self.interrupted { 0 } else { self.allowed.saturating_sub(self.spent) }
    }
}
