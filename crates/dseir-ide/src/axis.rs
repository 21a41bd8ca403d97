//! The values that a sweep gives one constant.

use dseir_syntax::{Duration, UNITS};

/// A constant with the values to try, each an expression of the language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axis {
    pub name: String,
    pub values: Vec<String>,
}

const MOST_VALUES: i128 = 1_000_000;

impl Axis {
    /// `text` lists values and ranges: `10,20`, `1..8`, `1..9:2` or `1ms..5ms step 500us`.
    pub fn parse(name: &str, text: &str) -> Result<Self, String> {
        let mut values = Vec::new();
        for item in items(text) {
            match item.split_once("..") {
                _ if item.is_empty() => return Err("a value is missing".to_owned()),
                Some((first, rest)) => values.extend(range(first, rest)?),
                None => values.push(item.to_owned()),
            }
        }
        let mut seen = std::collections::HashSet::new();
        values.retain(|value| seen.insert(value.clone()));
        Ok(Self { name: name.to_owned(), values })
    }

    /// What a value counts as in a comparison, if it is a number or a duration.
    pub fn magnitude(value: &str) -> Option<i128> {
        quantity(value).ok().map(|(amount, _)| amount)
    }
}

/// Splits at the commas that are in no brackets.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let parts = text.split(move |character| {
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
        character == ',' && depth == 0
    });
    parts.map(str::trim)
}

type Unit = (&'static str, u64);

/// An integer, or nanoseconds with the unit that they were written in.
fn quantity(text: &str) -> Result<(i128, Option<Unit>), String> {
    let text = text.trim();
    let unit =
        UNITS.into_iter().find(|unit| unit.0 == text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'));
    match (text.parse::<i64>(), Duration::parse(text)) {
        (Ok(number), _) => Ok((number.into(), None)),
        (_, Some(Duration::Nanoseconds(ns))) if ns <= u64::MAX.into() => Ok((ns as i128, unit)),
        _ => Err(format!("`{text}` is neither an integer nor a duration such as 2.5ms")),
    }
}

fn range(first: &str, rest: &str) -> Result<Vec<String>, String> {
    let (last, step) = match [":", "step", ".."].into_iter().find_map(|mark| rest.split_once(mark)) {
        Some((last, step)) => (quantity(last)?, Some(quantity(step)?)),
        None => (quantity(rest)?, None),
    };
    let first = quantity(first)?;
    let written = [Some(first), Some(last), step].into_iter().flatten().filter(|&it| it != (0, None));
    let units: Vec<Option<Unit>> = written.map(|(_, unit)| unit).collect();
    if units.contains(&None) && units.iter().any(Option::is_some) {
        return Err("give the ends and the step of a range all with units, or all without".to_owned());
    }
    let unit = [first.1, last.1].into_iter().flatten().min_by_key(|unit| unit.1).or(step.and_then(|step| step.1));
    let step = step.map_or(unit.map_or(1, |unit| unit.1.into()), |step| step.0);
    if step <= 0 || last.0 < first.0 {
        return Err("a range must rise, by a step of more than 0".to_owned());
    }
    let steps = (last.0 - first.0) / step;
    if steps >= MOST_VALUES {
        return Err(format!("that is more than {MOST_VALUES} values; give a larger step, as in 0..9000000:1000"));
    }
    Ok((0..=steps).map(|index| literal(first.0 + index * step, unit)).collect())
}

fn literal(amount: i128, unit: Option<Unit>) -> String {
    let Some((symbol, ns)) = unit else { return amount.to_string() };
    // Sixtieths have no exact decimals.
    let (symbol, ns) =
        if symbol == "min" && amount % i128::from(ns) != 0 { ("s", 1_000_000_000) } else { (symbol, ns) };
    let fraction = format!(".{:0width$}", amount % i128::from(ns), width = ns.ilog10() as usize);
    format!("{}{}{symbol}", amount / i128::from(ns), fraction.trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> String {
        Axis::parse("A", text).map_or_else(|error| error, |axis| axis.values.join(" "))
    }

    #[test]
    fn lists_and_ranges_are_spelt_out() {
        assert_eq!(values("-1..2, 10,2"), "-1 0 1 2 10");
        assert_eq!(values("1..8:3"), "1 4 7");
        assert_eq!(values("1ms..2ms step 250us"), "1ms 1.25ms 1.5ms 1.75ms 2ms");
        assert_eq!(values("0..2ms"), "0ms 1ms 2ms");
        assert_eq!(values("[1, 2],[3, 4]"), "[1, 2] [3, 4]");
    }

    #[test]
    fn a_bad_range_says_why() {
        assert!(values("1..5ms").contains("all with units"));
        assert!(values("5..1").contains("must rise") && values("1..5:0").contains("must rise"));
        assert!(values("0..9223372036854775807").contains("larger step"));
        assert!(values("1..x").contains("`x` is neither") && values("1,,2").contains("missing"));
    }
}
