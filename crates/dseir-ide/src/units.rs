//! Times in the units that the model is written in.

use dseir_model::{Compiled, Mapping};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Unit {
    symbol: &'static str,
    ns: u64,
}

const SECONDS: Unit = Unit { symbol: "s", ns: 1_000_000_000 };

/// From the longest.
const UNITS: [Unit; 6] = [
    Unit { symbol: "min", ns: 60 * SECONDS.ns },
    SECONDS,
    Unit { symbol: "ms", ns: 1_000_000 },
    Unit { symbol: "us", ns: 1_000 },
    Unit { symbol: "µs", ns: 1_000 },
    Unit { symbol: "ns", ns: 1 },
];

/// Writes ticks as exact decimals of one unit; as ticks if the model has no `tick`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Units(Option<(u64, Unit)>);

impl Units {
    /// The unit that most of the mapping's deadlines are written in, or else the one that suits its tick.
    pub fn of(compiled: &Compiled, mapping: &Mapping) -> Self {
        let deadlines = mapping.tasks.iter().filter_map(|task| task.deadline.or(task.timer));
        let written: Vec<Unit> = deadlines.filter_map(|clause| unit_in(compiled.text(clause.value))).collect();
        let uses = |unit: &Unit| written.iter().filter(|other| *other == unit).count();
        let commonest = UNITS.into_iter().max_by_key(uses).filter(|_| !written.is_empty());
        Self(
            mapping
                .tick_ns
                .and_then(|tick| Some((tick, commonest.or(UNITS.into_iter().find(|unit| unit.ns <= tick))?))),
        )
    }

    /// For a reader: `6.5 ms`, or `13 ticks`.
    pub fn time(self, ticks: impl Into<i128>) -> String {
        let (number, symbol) = self.parts(ticks.into());
        format!("{number} {}", symbol.unwrap_or(if number == "1" { "tick" } else { "ticks" }))
    }

    /// A mean, to three decimals of the unit.
    pub fn mean(self, ticks: f64) -> String {
        let (scale, symbol) = self.0.map_or((1.0, "ticks"), |(tick, unit)| (tick as f64 / unit.ns as f64, unit.symbol));
        format!("{} {symbol}", (ticks * scale * 1000.0).round() / 1000.0)
    }

    /// A moment: `6.5 ms`, or `tick 13`.
    pub(crate) fn instant(self, tick: i64) -> String {
        if self.0.is_some() { self.time(tick) } else { format!("tick {tick}") }
    }

    /// For the model's text: `6.5ms`, or `13`.
    pub(crate) fn literal(self, ticks: i64) -> String {
        let (number, symbol) = self.parts(ticks.into());
        number + symbol.unwrap_or_default()
    }

    /// The units of the expression `written`: its own unit, plain ticks for a plain number, and otherwise these.
    pub(crate) fn like(self, written: &str) -> Self {
        let plain = written.bytes().all(|byte| byte.is_ascii_digit());
        Self(self.0.filter(|_| !plain).map(|(tick, unit)| (tick, unit_in(written).unwrap_or(unit))))
    }

    fn parts(self, ticks: i128) -> (String, Option<&'static str>) {
        let Some((tick, unit)) = self.0 else { return (ticks.to_string(), None) };
        let ns = ticks.unsigned_abs().saturating_mul(tick.into());
        // Sixtieths have no exact decimals.
        let unit = if unit.ns > SECONDS.ns && !ns.is_multiple_of(unit.ns.into()) { SECONDS } else { unit };
        let (whole, rest) = (ns / u128::from(unit.ns), ns % u128::from(unit.ns));
        let fraction = format!(".{rest:0width$}", width = unit.ns.ilog10() as usize);
        let sign = if ticks < 0 { "-" } else { "" };
        (format!("{sign}{whole}{}", fraction.trim_end_matches('0').trim_end_matches('.')), Some(unit.symbol))
    }
}

/// The unit of the first duration in an expression.
fn unit_in(expression: &str) -> Option<Unit> {
    let words = expression.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with(|c: char| c.is_ascii_digit())).find_map(|word| {
        let suffix = word.trim_start_matches(|c: char| c.is_ascii_digit());
        UNITS.into_iter().find(|unit| unit.symbol == suffix)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn units(tick_ns: u64, like: &str) -> Units {
        Units(Some((tick_ns, SECONDS))).like(like)
    }

    #[test]
    fn times_are_exact_decimals() {
        assert_eq!(units(500_000, "5ms").time(13), "6.5 ms");
        assert_eq!(units(1_000, "5ms").time(-10_020), "-10.02 ms");
        assert_eq!(units(1_000, "5ms").time(0), "0 ms");
        assert_eq!(units(7, "1ns").time(10), "70 ns");
        assert_eq!(units(SECONDS.ns, "1min").time(120), "2 min");
        assert_eq!(units(SECONDS.ns, "1min").time(100), "100 s");
        assert_eq!(units(SECONDS.ns, "1ns").time(i64::MAX), "9223372036854775807000000000 ns");
        assert_eq!([Units(None).time(1), Units(None).time(2), Units(None).instant(2)], ["1 tick", "2 ticks", "tick 2"]);
    }

    #[test]
    fn a_literal_follows_what_was_written() {
        let literals = ["250µs", "2 * 1.5ms", "40", "T1ms"].map(|written| units(1_000, written).literal(1500));
        assert_eq!(literals, ["1500µs", "1.5ms", "1500", "0.0015s"]);
    }
}
