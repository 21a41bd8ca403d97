//! Small pieces of English.

/// Longer lists are cut short.
pub(crate) const MAX_LISTED: usize = 5;

/// `a`, `a and b`, `a, b and c`, or the first few `and 7 more`.
pub(crate) fn list(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    let mut items = items.into_iter();
    let mut listed: Vec<String> = items.by_ref().take(MAX_LISTED).map(Into::into).collect();
    let last = match items.count() {
        0 => listed.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if listed.is_empty() { last } else { format!("{} and {last}", listed.join(", ")) }
}

/// `1 state`, or `1,024 states`.
pub fn count(number: u64, noun: &str) -> String {
    let mut digits = number.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    match noun.strip_suffix("ty") {
        _ if number == 1 => format!("{digits} {noun}"),
        Some(stem) => format!("{digits} {stem}ties"),
        None => format!("{digits} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_as_english() {
        let lists = [1, 2, 3, 8].map(|length| list(('a'..).take(length)));
        assert_eq!(lists, ["a", "a and b", "a, b and c", "a, b, c, d, e and 3 more"]);
    }

    #[test]
    fn counts_are_grouped() {
        let counts = [1, 999, 1000, 1_234_567].map(|number| count(number, "state"));
        assert_eq!(counts, ["1 state", "999 states", "1,000 states", "1,234,567 states"]);
    }
}
