//! Units, and from a number of them to a time.

use std::fmt;

use super::header::{Field, key};
use super::number::Ratio;
use crate::import::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Time(Time),
    Hertz(u128),
    Cycles,
    /// Of the field that the heading names, if it does.
    Percent(Option<Field>),
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Time(time) if time > Time::S => write!(out, "units of {time}"),
            Self::Time(time) => write!(out, "{}", time.to_string().trim_start_matches('1')),
            Self::Hertz(1) => write!(out, "Hz"),
            Self::Hertz(scale) => write!(out, "units of {scale} Hz"),
            Self::Cycles => write!(out, "cycles"),
            Self::Percent(_) => write!(out, "percent"),
        }
    }
}

impl Unit {
    pub(super) fn named(word: &str) -> Option<Self> {
        if !word.trim_end_matches('.').chars().all(char::is_alphabetic) {
            return None;
        }
        Some(match key(word).as_str() {
            "ns" | "nsec" | "nsecs" | "nanos" | "nanosecond" | "nanoseconds" | "nanosekunden" => Self::Time(Time::NS),
            "us" | "usec" | "usecs" | "micros" | "microsecond" | "microseconds" | "mikrosekunden" | "microsecondes" => {
                Self::Time(Time::US)
            }
            "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" | "millisekunden" | "millisecondes" => {
                Self::Time(Time::MS)
            }
            "s" | "sec" | "secs" | "second" | "seconds" | "sekunden" | "secondes" => Self::Time(Time::S),
            "min" | "minute" | "minutes" => Self::Time(Time(60 * Time::S.0)),
            "hz" | "hertz" => Self::Hertz(1),
            "khz" => Self::Hertz(1_000),
            // With a small m it would be a thousandth, which is too easily a slip to be read either way.
            "mhz" if !word.starts_with("mH") => Self::Hertz(1_000_000),
            "ghz" => Self::Hertz(1_000_000_000),
            "cycles" | "cyc" => Self::Cycles,
            _ => return None,
        })
    }

    /// `count` of this unit in nanoseconds, where a rate gives its period. A percentage is of `whole`. `None` if
    /// that is out of range.
    pub(super) fn nanoseconds(self, count: Ratio, clock: Option<Ratio>, whole: Option<Time>) -> Option<Ratio> {
        let second = Ratio::whole(Time::S.0 / Time::NS.0);
        match self {
            Self::Time(unit) => count.times(Ratio::whole(unit.0 / Time::NS.0)),
            Self::Hertz(scale) => second.over(count.times(Ratio::whole(scale))?),
            Self::Cycles => count.over(clock?)?.times(second),
            Self::Percent(_) => count.times(Ratio::whole(whole?.0 / Time::NS.0))?.over(Ratio::whole(100)),
        }
    }
}

/// The time that DSEIR can write, and whether it had to be rounded. `None` if it is too long.
pub(super) fn writable(nanoseconds: Ratio, round_up: bool) -> Option<(Time, bool)> {
    let Ratio { above, below } = nanoseconds;
    let (floor, rest) = (above / below, above % below);
    let (nearest, error) = if rest <= below - rest { (floor, rest) } else { (floor + 1, below - rest) };
    // A formula's result such as 0.30000000000000004 means 0.3.
    let is_exact = error <= above / 100_000_000_000_000;
    // Rounding to a nanosecond would force so fine a tick on the whole model.
    let step = if floor >= 1_000_000 { 1_000 } else { 1 };
    let count = if is_exact { nearest } else { (floor / step + u128::from(round_up)) * step };
    Some((Time(count.checked_mul(Time::NS.0)?), !is_exact)).filter(|(time, _)| time.is_writable())
}
