//! Exact times.

use std::fmt;

/// Whole picoseconds. It is displayed as a DSEIR literal, which is valid if the tick divides it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Time(pub(crate) u128);

impl Time {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const NS: Self = Self(1_000);
    pub(crate) const US: Self = Self(1_000_000);
    pub(crate) const MS: Self = Self(1_000_000_000);
    pub(crate) const S: Self = Self(1_000_000_000_000);

    /// Whether DSEIR can write it: whole nanoseconds, and no more of them than an integer holds (292 years).
    pub(crate) fn is_writable(self) -> bool {
        self.0.is_multiple_of(Self::NS.0) && self.0 / Self::NS.0 <= i64::MAX as u128
    }
}

impl fmt::Display for Time {
    /// In the largest unit that leaves a digit before the point and at most three after it.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::ZERO {
            return write!(out, "0");
        }
        let fits = |(unit, _): &(Self, &str)| self >= unit && self.0.is_multiple_of(unit.0 / 1000);
        let larger = [(Self::S, "s"), (Self::MS, "ms"), (Self::US, "us")];
        let (unit, name) = larger.into_iter().find(fits).unwrap_or((Self::NS, "ns"));
        let fraction = format!(".{:03}", self.0 % unit.0 / (unit.0 / 1000));
        write!(out, "{}{}{name}", self.0 / unit.0, fraction.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// Any time from `least` to `most`. It is displayed as `least..most`, or as one literal if they are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Range {
    pub(crate) least: Time,
    pub(crate) most: Time,
}

impl Range {
    pub(crate) fn is_point(self) -> bool {
        self.least == self.most
    }
}

impl From<Time> for Range {
    fn from(time: Time) -> Self {
        Self { least: time, most: time }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_point() { write!(out, "{}", self.least) } else { write!(out, "{}..{}", self.least, self.most) }
    }
}

pub(crate) fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_written_in_its_handiest_unit() {
        let written = [0, 5, 130_000, 1_100_000, 15_625_000, 1_234_567_000, 10_000_000_000];
        let written = written.map(|ns| Time(ns * 1000).to_string());
        assert_eq!(written, ["0", "5ns", "130us", "1.1ms", "15.625ms", "1234.567ms", "10s"]);
    }
}
