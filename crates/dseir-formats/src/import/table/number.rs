//! Numbers as spreadsheets write them, read exactly.

use crate::import::gcd;

/// In lowest terms, and never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ratio {
    pub(super) above: u128,
    pub(super) below: u128,
}

impl Ratio {
    pub(super) fn whole(above: u128) -> Self {
        Self { above, below: 1 }
    }

    pub(super) fn is_zero(self) -> bool {
        self.above == 0
    }

    /// `None` on overflow.
    pub(super) fn times(self, other: Self) -> Option<Self> {
        let (one, two) = (gcd(self.above, other.below), gcd(other.above, self.below));
        let above = (self.above / one).checked_mul(other.above / two)?;
        Some(Self { above, below: (self.below / two).checked_mul(other.below / one)? })
    }

    /// `None` on overflow, or if `other` is zero.
    pub(super) fn over(self, other: Self) -> Option<Self> {
        (!other.is_zero()).then(|| self.times(Self { above: other.below, below: other.above }))?
    }
}

/// What stands before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

/// What a table shows about one mark, from the numbers that can be read in only one way.
#[derive(Clone, Copy, Debug, Default)]
struct Use {
    as_decimal: bool,
    /// Only a table that pads its fractions writes one as `1,000`.
    with_three_decimals: bool,
    as_grouping: bool,
}

/// Settles numbers such as `1,250`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    point: Use,
    comma: Use,
}

impl Marks {
    pub(super) fn given(mark: Mark) -> Self {
        let decimal = Use { as_decimal: true, with_three_decimals: true, as_grouping: false };
        let grouping = Use { as_grouping: true, ..Use::default() };
        match mark {
            Mark::Point => Self { point: decimal, comma: grouping },
            Mark::Comma => Self { point: grouping, comma: decimal },
        }
    }

    /// A program that parts cells by commas writes decimal points, unless its numbers show otherwise.
    pub(super) fn seen_in<'a>(cells: impl Iterator<Item = &'a str>, is_comma_separated: bool) -> Self {
        let mut marks = Self::default();
        for digits in cells.map(|cell| split(cell).0).filter(|digits| doubtful_mark(digits).is_none()) {
            let decimal = sure_decimal_mark(digits);
            for (mark, seen) in [('.', &mut marks.point), (',', &mut marks.comma)] {
                let Some((_, after)) = digits.rsplit_once(mark) else { continue };
                seen.as_decimal |= decimal == Some(mark);
                seen.with_three_decimals |= decimal == Some(mark) && after.len() == 3;
                seen.as_grouping |= decimal != Some(mark);
            }
        }
        if is_comma_separated && !marks.comma.as_decimal && !marks.point.as_grouping {
            marks.point = Self::given(Mark::Point).point;
        }
        marks
    }

    pub(super) fn has_decimal_commas(self) -> bool {
        self.comma.as_decimal
    }

    fn is_decimal(self, mark: char, digits: &str) -> Result<bool, Flaw> {
        let (own, other) = if mark == '.' { (self.point, self.comma) } else { (self.comma, self.point) };
        let is_plausible = own.with_three_decimals || !digits.ends_with("000");
        match (own.as_decimal, own.as_grouping) {
            (true, false) if is_plausible && !other.as_decimal => Ok(true),
            (false, true) => Ok(false),
            _ => Err(Flaw::Ambiguous),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Malformed,
    Ambiguous,
    OutOfRange,
}

/// The number at the start of `text`, and the unit after it.
pub(super) fn split(text: &str) -> (&str, &str) {
    let (digits, unit) = text.split_at(text.rfind(|c: char| c.is_ascii_digit()).map_or(0, |last| last + 1));
    (digits.trim(), unit.trim())
}

/// The number at the start of `text`, for a rough comparison alone.
pub(super) fn roughly(text: &str) -> Option<f64> {
    split(text).0.replace(',', ".").parse().ok()
}

/// The mark in a number that is either a fraction or some thousands.
fn doubtful_mark(digits: &str) -> Option<char> {
    let (before, after) = digits.split_once(['.', ','])?;
    let fits = (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3;
    (fits && is_digits(before) && is_digits(after)).then(|| char::from(digits.as_bytes()[before.len()]))
}

/// The last mark, unless it is repeated.
fn sure_decimal_mark(digits: &str) -> Option<char> {
    digits.chars().rfind(|c| matches!(c, '.' | ',')).filter(|&mark| digits.matches(mark).count() == 1)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads `2.5`, `2,5`, `1 000`, `1E-3` or `1/3`.
pub(super) fn parse(digits: &str, marks: Marks) -> Result<Ratio, Flaw> {
    match digits.split_once('/') {
        Some((above, below)) => {
            decimal(above.trim(), marks)?.over(decimal(below.trim(), marks)?).ok_or(Flaw::OutOfRange)
        }
        None => decimal(digits, marks),
    }
}

/// The seconds in `0:01:30`, `01:30.5` or `PT1M30S`, with a decimal point. `1:30` could be hours or minutes.
pub(super) fn duration(text: &str) -> Option<String> {
    let text = text.replace(',', ".");
    let (hours, minutes, seconds) = match (text.strip_prefix("PT"), &text.split(':').collect::<Vec<_>>()[..]) {
        (Some(rest), _) if !rest.is_empty() => {
            let (hours, rest) = rest.split_once('H').unwrap_or(("0", rest));
            let (minutes, rest) = rest.split_once('M').unwrap_or(("0", rest));
            (hours, minutes, if rest.is_empty() { "0" } else { rest.strip_suffix('S')? })
        }
        (_, &[hours, minutes, seconds]) => (hours, minutes, seconds),
        (_, &[minutes, seconds]) if seconds.contains('.') => ("0", minutes, seconds),
        _ => return None,
    };
    let (seconds, fraction) = seconds.split_once('.').unwrap_or((seconds, "0"));
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|it| it.parse::<u32>().ok().map(u64::from));
    is_digits(fraction).then_some(format!("{}.{fraction}", hours? * 3600 + minutes? * 60 + seconds?))
}

fn decimal(text: &str, marks: Marks) -> Result<Ratio, Flaw> {
    let text = text.strip_prefix('+').unwrap_or(text);
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent: i16 = exponent.parse().map_err(|_| Flaw::Malformed)?;
    let mark = match doubtful_mark(text) {
        Some(mark) => marks.is_decimal(mark, text)?.then_some(mark),
        None => sure_decimal_mark(digits),
    };
    let (whole, fraction) = mark.and_then(|mark| digits.split_once(mark)).unwrap_or((digits, ""));
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\'', '’', '_']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    let all = groups.concat() + fraction;
    if all.is_empty() || !is_digits(&all) || (groups.len() > 1 && !is_grouped) {
        return Err(Flaw::Malformed);
    }
    let significant = all.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(Ratio::whole(0));
    }
    let power = i64::from(exponent) + (all.len() - significant.len()) as i64 - fraction.len() as i64;
    let scaled = || {
        let value = Ratio::whole(significant.parse().ok()?);
        let scale = Ratio::whole(10_u128.checked_pow(power.unsigned_abs().try_into().ok()?)?);
        if power < 0 { value.over(scale) } else { value.times(scale) }
    };
    scaled().ok_or(Flaw::OutOfRange)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn among(cells: &[&str], digits: &str) -> Result<(u128, u128), Flaw> {
        parse(digits, Marks::seen_in(cells.iter().copied(), false)).map(|it| (it.above, it.below))
    }

    #[test]
    fn every_spelling_of_a_number_is_exact() {
        for digits in ["1234.5", "1234,50", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "1,2345E+03", "2469/2"] {
            assert_eq!(among(&[], digits), Ok((2469, 2)), "{digits}");
        }
        for digits in ["", ".", "1.2.3", "12,34.5", "1 2", "1-3", "1..3", "0x10", "1e"] {
            assert_eq!(among(&[], digits), Err(Flaw::Malformed), "{digits}");
        }
    }

    #[test]
    fn only_other_numbers_settle_a_doubtful_one() {
        assert_eq!(among(&[], "1,250"), Err(Flaw::Ambiguous));
        assert_eq!(among(&["0,5"], "1,250"), Ok((5, 4)));
        assert_eq!(among(&["1,000,000"], "1,250"), Ok((1250, 1)));
        assert_eq!(among(&["0,5", "0.5"], "1,250"), Err(Flaw::Ambiguous));
        assert_eq!(among(&["0,5"], "1,000"), Err(Flaw::Ambiguous));
        assert_eq!(among(&["0,500"], "1,000"), Ok((1, 1)));
    }
}
