//! What the statistics need to see of a run.

use crate::semantics::budget::Quota;
use crate::semantics::machine::Note;
use crate::semantics::program::Goal;
use crate::semantics::replay::{Chooser, Ending, Runner};

pub(super) trait Stepper {
    /// Runs the next instant.
    fn step(&mut self, quota: &mut Quota);

    fn now(&self) -> i64;

    fn ending(&self) -> Option<&Ending>;

    /// Of the last instant.
    fn notes(&self) -> &[Note<i64>];

    /// The units in use of each resource, then the tokens in each port.
    fn levels(&self, levels: &mut Vec<i64>);

    /// Visits each measurement that has begun: its goal, its start, and the length beyond which it is late.
    fn pending(&self, visit: impl FnMut(Goal, i64, Option<i64>));

    /// When an `always` was first false, or a `possible` first true.
    fn settled(&self, goal: Goal) -> Option<i64>;
}

impl<C: Chooser> Stepper for Runner<'_, C> {
    #[inline]
    fn step(&mut self, quota: &mut Quota) {
        Runner::step(self, quota);
    }

    fn now(&self) -> i64 {
        Runner::now(self)
    }

    fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    fn notes(&self) -> &[Note<i64>] {
        &self.machine.notes
    }

    #[inline]
    fn levels(&self, levels: &mut Vec<i64>) {
        self.machine.levels(levels);
    }

    fn pending(&self, visit: impl FnMut(Goal, i64, Option<i64>)) {
        self.machine.pending(visit);
    }

    fn settled(&self, goal: Goal) -> Option<i64> {
        self.observed()[goal].settled
    }
}
