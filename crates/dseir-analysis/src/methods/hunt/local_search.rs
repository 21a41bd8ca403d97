//! Local search: small changes to the run that has come closest to failing.

use fastrand::Rng;

use super::chooser::ChoicePoint;
use crate::semantics::machine::Kind;
use crate::semantics::replay::{Mark, Script};

/// The best run for one goal since its local search last restarted.
pub(super) struct Incumbent {
    pub(super) script: Script,
    /// In the order they were made, up to the end of `mark`.
    pub(super) choice_points: Vec<ChoicePoint>,
    /// The ticks at which anything happened.
    pub(super) instants: Vec<i64>,
    pub(super) mark: Mark,
    /// Greater is closer to failing.
    pub(super) score: i64,
    /// How many changes in a row have gained nothing.
    pub(super) failures: usize,
}

impl Incumbent {
    pub(super) fn has_stagnated(&self) -> bool {
        self.failures > 200 + 30 * self.choice_points.len().min(200)
    }

    /// A script that differs in a few choices, most likely in those shortly before the mark.
    pub(super) fn neighbour(&self, rng: &mut Rng) -> Script {
        let mut script = self.script.clone();
        let step = self.alignment(rng);
        for _ in 0..1 + rng.u8(..).leading_ones() {
            let point = self.choice_points[near_end(self.choice_points.len(), rng)];
            let values = script.values_mut(point.choice);
            if rng.u8(..8) == 0 {
                // A replay moves each value into its range.
                let (first, end) = (if rng.bool() { 0 } else { point.index }, if rng.bool() { 0 } else { i64::MAX });
                values[first..].fill(if point.choice.kind == Kind::Gap { 0 } else { end });
                continue;
            }
            let (old, range) = (values[point.index], point.range);
            let width = range.max.saturating_sub(range.min);
            let new = match rng.u8(..8) {
                0 => range.min,
                1 | 2 => range.max,
                3 => rng.i64(range.min..=range.max),
                4 => old.saturating_add(signed((width >> rng.u32(..=width.ilog2().min(62))).max(1), rng)),
                5 => old.saturating_add(signed(1, rng)),
                _ => old.saturating_add(signed(step, rng)),
            };
            values[point.index] = new.clamp(range.min, range.max);
            // Taking the change back in the next choice moves one arrival, and leaves the later ones where they were.
            let change = values[point.index].saturating_sub(old);
            if let Some(next) = values.get_mut(point.index + 1).filter(|_| rng.u8(..4) == 0) {
                *next = next.saturating_sub(change);
            }
        }
        script
    }

    /// A distance that would bring two nearby events together, or one tick apart: worst cases are made of those.
    fn alignment(&self, rng: &mut Rng) -> i64 {
        let later = near_end(self.instants.len(), rng);
        let earlier = later.saturating_sub(1 + rng.u8(..).leading_ones() as usize);
        self.instants[later] - self.instants[earlier] + rng.i64(-1..=1)
    }
}

fn signed(step: i64, rng: &mut Rng) -> i64 {
    if rng.bool() { step } else { -step }
}

/// An index below `len`, from a window at the end whose size is of any order of magnitude.
fn near_end(len: usize, rng: &mut Rng) -> usize {
    let window = (16usize << rng.u32(..=len.ilog2().saturating_sub(3))).min(len);
    len - 1 - rng.usize(..window)
}
