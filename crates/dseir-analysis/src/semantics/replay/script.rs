//! The choices of one run.

use dseir_model::system::{Expr, Interval};

use crate::semantics::machine::{Choice, Kind};

pub(crate) trait Chooser {
    /// A value of `range`.
    fn choose(&mut self, choice: Choice, range: Interval) -> i64;

    /// The index of one of a `dist`'s options.
    fn choose_option(&mut self, choice: Choice, options: &[(Expr, i64)]) -> usize {
        self.choose(choice, Interval::new(0, options.len() as i64 - 1)) as usize
    }
}

/// Any script describes a real run of any system: a value is moved into the range that the run offers, and a choice
/// with no value left is the longest work, sleep or delay, and otherwise the least value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Script {
    streams: Vec<Vec<i64>>,
    /// The last tick of interest.
    pub(crate) until: i64,
    /// Whether to look for a state that comes back, on time passing or not.
    pub(crate) loops: bool,
}

impl Script {
    pub(crate) fn until(until: i64) -> Self {
        Self { until, ..Self::default() }
    }

    pub(crate) fn values(&self, choice: Choice) -> &[i64] {
        self.streams.get(choice.slot()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn values_mut(&mut self, choice: Choice) -> &mut Vec<i64> {
        if self.streams.len() <= choice.slot() {
            self.streams.resize(choice.slot() + 1, Vec::new());
        }
        &mut self.streams[choice.slot()]
    }

    pub(crate) fn push(&mut self, choice: Choice, value: i64) {
        self.values_mut(choice).push(value);
    }

    /// Every choice that has values, with them.
    pub(crate) fn streams(&self) -> impl Iterator<Item = (Choice, &[i64])> {
        let choice =
            |slot: usize| Choice { owner: (slot / Kind::ALL.len()) as u32, kind: Kind::ALL[slot % Kind::ALL.len()] };
        let streams = self.streams.iter().enumerate().filter(|(_, values)| !values.is_empty());
        streams.map(move |(slot, values)| (choice(slot), values.as_slice()))
    }

    pub(crate) fn player(&self) -> Player<'_> {
        Player { script: self, played: vec![0; self.streams.len()], had_choice: false }
    }
}

pub(crate) struct Player<'a> {
    script: &'a Script,
    played: Vec<usize>,
    /// Whether anything so far could have been chosen otherwise.
    pub(crate) had_choice: bool,
}

impl Chooser for Player<'_> {
    #[inline]
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        self.had_choice |= !range.is_point();
        if let Some(played) = self.played.get_mut(choice.slot())
            && let Some(value) = self.script.streams[choice.slot()].get(*played)
        {
            *played += 1;
            return (*value).clamp(range.min, range.max);
        }
        if matches!(choice.kind, Kind::Work | Kind::Sleep | Kind::Delay) { range.max } else { range.min }
    }
}
