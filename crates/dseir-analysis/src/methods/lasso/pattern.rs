//! Choices that soon settle into a short pattern, so that a run can come round.

use dseir_model::system::Interval;
use fastrand::Rng;

use crate::semantics::machine::{Choice, FAR, Kind};
use crate::semantics::replay::{Chooser, Script};

/// Says how each sequence of choices is made.
#[derive(Clone, Copy)]
pub(super) struct Patterns {
    /// `None` for the greatest loads and the shortest gaps throughout.
    seed: Option<u64>,
    /// How many choices of each sequence are made at random, to reach a state that no pattern would.
    random_choices: usize,
    /// A pattern has from one to this many values.
    longest: usize,
    /// How many of eight sequences are as in the heaviest run.
    heavy_eighths: u8,
}

impl Patterns {
    pub(super) fn heaviest() -> Self {
        Self { seed: None, random_choices: 0, longest: 1, heavy_eighths: 8 }
    }

    pub(super) fn random(rng: &mut Rng) -> Self {
        let random_choices = if rng.bool() { 0 } else { rng.usize(1..=16) };
        Self { seed: Some(rng.u64(..)), random_choices, longest: rng.usize(1..=3), heavy_eighths: rng.u8(..8) }
    }

    pub(super) fn chooser(self) -> Follower {
        Follower { patterns: self, script: Script::default(), had_choice: false }
    }
}

/// Makes the choices, and writes them down.
pub(super) struct Follower {
    patterns: Patterns,
    pub(super) script: Script,
    pub(super) had_choice: bool,
}

impl Chooser for Follower {
    fn choose(&mut self, choice: Choice, mut range: Interval) -> i64 {
        // A sporadic timer must keep arriving.
        if choice.kind == Kind::Gap && range.max >= FAR {
            range.max = range.min.saturating_mul(2).saturating_add(2).min(range.max);
        }
        self.had_choice |= !range.is_point();
        let is_heavy_at_most =
            matches!(choice.kind, Kind::Work | Kind::Sleep | Kind::Delay | Kind::Data | Kind::Initial);
        let heaviest = if is_heavy_at_most { range.max } else { range.min };
        let Patterns { seed, random_choices, longest, heavy_eighths } = self.patterns;
        let value = seed.filter(|_| !range.is_point()).map_or(heaviest, |seed| {
            let mut sequence = Rng::with_seed(seed ^ (choice.slot() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let (number, period) = (self.script.values(choice).len(), sequence.usize(1..=longest));
            let is_heavy = sequence.u8(..8) < heavy_eighths;
            let place = if number < random_choices { number + longest } else { number % period };
            let mut rng = Rng::with_seed(sequence.u64(..).wrapping_add(place as u64));
            match rng.u8(..3) {
                _ if is_heavy && number >= random_choices => heaviest,
                0 => range.min,
                1 => range.max,
                _ => rng.i64(range.min..=range.max),
            }
        });
        self.script.push(choice, value);
        value
    }
}
