//! What the user may say about a table, beside what it says itself.

use std::str::FromStr;

use super::header::key;
use super::number::{self, Mark, Ratio};
use super::unit::Unit;

/// The default reads a table by its headings alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableOptions {
    /// Of the times that have none in their cell or heading.
    pub unit: Option<TimeUnit>,
    /// For times in cycles.
    pub clock: Option<Clock>,
    pub urgent: Option<Urgent>,
    pub decimal: Option<Mark>,
    /// A field, such as `period`, and the heading, number or letter of the column that holds it.
    pub columns: Vec<(String, String)>,
    /// The headings of columns to leave out.
    pub ignore: Vec<String>,
    pub sheet: Option<String>,
    /// The best case of a task that has none, in percent of its worst.
    pub bcet_percent: Option<u8>,
    /// A task without an offset starts at any time in its period.
    pub any_phase: bool,
    /// A task runs to its end unless the table says otherwise.
    pub non_preemptive: bool,
    /// By default the table's priorities count, and without any the periods do.
    pub policy: Option<Policy>,
}

/// How every processor orders its jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    Fixed,
    RateMonotonic,
    DeadlineMonotonic,
    Edf,
    Llf,
}

impl Policy {
    /// What DSEIR calls it.
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Fixed => "fixed",
            Self::RateMonotonic => "rate_monotonic",
            Self::DeadlineMonotonic => "deadline_monotonic",
            Self::Edf => "edf",
            Self::Llf => "llf",
        }
    }
}

impl FromStr for Policy {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match key(text).as_str() {
            "fixed" | "fixedpriority" | "fp" | "fpps" | "schedfifo" => Ok(Self::Fixed),
            "ratemonotonic" | "rm" | "rms" => Ok(Self::RateMonotonic),
            "deadlinemonotonic" | "dm" | "dms" => Ok(Self::DeadlineMonotonic),
            "edf" => Ok(Self::Edf),
            "llf" => Ok(Self::Llf),
            _ => Err("expected fixed, rate_monotonic, deadline_monotonic, edf or llf"),
        }
    }
}

/// The end of the priority scale that goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgent {
    Low,
    High,
}

/// Parsed from a word such as `us` or `cycles`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeUnit(pub(super) Unit);

/// Parsed from a frequency such as `200MHz`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock(pub(super) Ratio);

impl FromStr for Urgent {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "low" => Ok(Self::Low),
            "high" => Ok(Self::High),
            _ => Err("expected low or high"),
        }
    }
}

impl FromStr for Mark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err("expected point or comma"),
        }
    }
}

impl FromStr for TimeUnit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let unit = Unit::named(text).filter(|unit| !matches!(unit, Unit::Hertz(_)));
        unit.map(Self).ok_or("expected ns, us, ms, s, min or cycles")
    }
}

impl FromStr for Clock {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (digits, unit) = number::split(text);
        let hertz = match (number::parse(digits, number::Marks::given(Mark::Point)), Unit::named(unit)) {
            (Ok(value), Some(Unit::Hertz(scale))) if !value.is_zero() => value.times(Ratio::whole(scale)),
            _ => None,
        };
        hertz.map(Self).ok_or("expected a frequency, such as 200MHz")
    }
}
