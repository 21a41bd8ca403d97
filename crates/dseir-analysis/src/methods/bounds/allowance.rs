//! Limits the effort of one calculation, which gives no bound when that runs out.

use super::arrival_curve::LONGEST;
use crate::methods::tuning::EFFORT_FOR_ONE_BOUND;
use crate::semantics::budget::{Effort, Quota};

pub(super) struct Allowance<'a, 'b> {
    quota: &'a mut Quota<'b>,
    left: Effort,
}

impl<'a, 'b> Allowance<'a, 'b> {
    const TERM: Effort = 6;

    pub(super) fn new(quota: &'a mut Quota<'b>) -> Self {
        Self { quota, left: EFFORT_FOR_ONE_BOUND }
    }

    /// For looking at that many terms of a sum.
    pub(super) fn pay(&mut self, terms: usize) -> Option<()> {
        let effort = Self::TERM * (terms as Effort + 2);
        self.left = self.left.saturating_sub(effort);
        (self.quota.owe(effort) && self.left > 0).then_some(())
    }

    /// The least length from `start` on that is no less than its `demand`, a rising sum of `terms` terms.
    pub(super) fn fixed_point(&mut self, start: i64, terms: usize, demand: impl Fn(i64) -> i64) -> Option<i64> {
        let mut length = start;
        while length < LONGEST {
            self.pay(terms)?;
            match demand(length) {
                needed if needed <= length => return Some(length),
                needed => length = needed,
            }
        }
        None
    }
}
