//! Random choices: uniform over a range, and by weight in a `dist`.

use dseir_model::system::{Arrivals, Expr, Interval, System};
use fastrand::Rng;

use crate::semantics::machine::{Choice, FAR, Kind};
use crate::semantics::replay::{Chooser, Script};

pub(super) struct RandomChooser<'a> {
    system: &'a System,
    rng: Rng,
}

impl<'a> RandomChooser<'a> {
    pub(super) fn new(system: &'a System, seed: u64, run: u64) -> Self {
        // Seeds that are near each other would give streams that overlap.
        let scrambled = |value: u64| Rng::with_seed(value).u64(..);
        Self { system, rng: Rng::with_seed(scrambled(scrambled(seed) ^ run)) }
    }
}

impl Chooser for RandomChooser<'_> {
    #[inline]
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        if range.is_point() {
            return range.min;
        }
        // A sporadic gap has no upper end, so it is drawn from up to one least gap more.
        if choice.kind == Kind::Gap
            && range.max >= FAR
            && let Some(timer) = &self.system.tasks[choice.owner as usize].timer
            && let Arrivals::Sporadic(least) = timer.arrivals
        {
            return range.min.saturating_add(self.rng.i64(0..=least)).min(range.max);
        }
        self.rng.i64(range.min..=range.max)
    }

    fn choose_option(&mut self, _: Choice, options: &[(Expr, i64)]) -> usize {
        let weights = || options.iter().map(|&(_, weight)| i128::from(weight));
        let mut left = self.rng.i128(0..weights().sum::<i128>().max(1));
        let is_reached = |weight| {
            left -= weight;
            left < 0
        };
        weights().position(is_reached).unwrap_or(0)
    }
}

/// Writes down what another chooser does.
pub(super) struct Recorder<C> {
    chooser: C,
    pub(super) script: Script,
}

impl<C> Recorder<C> {
    pub(super) fn new(chooser: C) -> Self {
        Self { chooser, script: Script::default() }
    }
}

impl<C: Chooser> Chooser for Recorder<C> {
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        let value = self.chooser.choose(choice, range);
        self.script.push(choice, value);
        value
    }

    fn choose_option(&mut self, choice: Choice, options: &[(Expr, i64)]) -> usize {
        let index = self.chooser.choose_option(choice, options);
        self.script.push(choice, index as i64);
        index
    }
}
