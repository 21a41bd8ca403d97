//! Counts work, and says when a turn or a whole check must end.

use std::time::{Duration, Instant};

use super::fault::Reason;

/// Says whether the caller has asked for the work to stop.
pub(crate) trait Cancellation: Sync {
    fn is_requested(&self) -> bool;
}

impl Cancellation for () {
    fn is_requested(&self) -> bool {
        false
    }
}

/// The end of a check's time.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    deadline: Option<Instant>,
    cancellation: &'a dyn Cancellation,
}

impl<'a> Budget<'a> {
    pub(crate) const UNLIMITED: Budget<'static> = Budget { deadline: None, cancellation: &() };

    pub(crate) fn new(timeout: Duration, cancellation: &'a dyn Cancellation) -> Self {
        Self { deadline: Instant::now().checked_add(timeout), cancellation }
    }

    #[must_use]
    pub(crate) fn extended(self, time: Duration) -> Self {
        Self { deadline: self.deadline.and_then(|deadline| deadline.checked_add(time)), ..self }
    }

    pub(crate) fn interruption(&self) -> Option<Reason> {
        if self.cancellation.is_requested() {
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
