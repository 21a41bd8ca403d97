//! The value of a literal such as `1.5ms`.

/// Each unit, with its length in nanoseconds.
pub const UNITS: [(&str, u64); 6] =
    [("ns", 1), ("us", 1_000), ("µs", 1_000), ("ms", 1_000_000), ("s", 1_000_000_000), ("min", 60_000_000_000)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duration {
    Nanoseconds(u128),
    /// No whole number of nanoseconds.
    TooFine,
    TooLong,
}

impl Duration {
    /// `None` if `text` is malformed, which is a syntax error wherever a tree holds such a literal.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, unit) = split_number(text);
        let unit = u128::from(UNITS.iter().find(|(name, _)| *name == unit)?.1);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let fraction = fraction.trim_end_matches('0');
        // No unit is a multiple of 2 or 5 to a higher power than this.
        if fraction.len() > 11 {
            return Some(Self::TooFine);
        }
        let scale = 10_u128.pow(fraction.len() as u32);
        let part = fraction.parse::<u128>().unwrap_or(0) * unit;
        if !part.is_multiple_of(scale) {
            return Some(Self::TooFine);
        }
        let total = whole.parse::<u128>().ok().and_then(|whole| whole.checked_mul(unit)?.checked_add(part / scale));
        Some(total.map_or(Self::TooLong, Self::Nanoseconds))
    }
}

/// The digits and point at the start of `text`, and what follows them.
pub(crate) fn split_number(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()))
}

/// The unit that `word` is, or another spelling of.
pub(crate) fn intended_unit(word: &str) -> Option<&'static str> {
    Some(match word.to_lowercase().replace('\u{3bc}', "µ").as_str() {
        "ns" | "nsec" | "nanoseconds" => "ns",
        "us" | "usec" | "microseconds" => "us",
        "µs" | "µsec" => "µs",
        "ms" | "msec" | "millis" | "milliseconds" => "ms",
        "s" | "sec" | "secs" | "second" | "seconds" => "s",
        "min" | "mins" | "minute" | "minutes" => "min",
        _ => return None,
    })
}
