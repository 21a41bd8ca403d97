//! Valid and distinct DSEIR names for things that were called anything.

use std::collections::{HashMap, HashSet};

use dseir_syntax::Keyword;
use unicode_ident::{is_xid_continue, is_xid_start};

/// One namespace.
#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<String>,
    /// The last number that each stem was given.
    numbers: HashMap<String, usize>,
}

impl Names {
    /// A name as near to `wanted` as can be, which no earlier call has returned.
    pub(crate) fn fresh(&mut self, wanted: &str) -> String {
        let stem = Self::valid(wanted);
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }

    /// `wanted`, with `_` for each run of characters that a name cannot hold.
    pub(crate) fn valid(wanted: &str) -> String {
        // The joiners inside an emoji may stand in a name, but cannot be seen.
        let is_visible = |word: &&str| word.contains(|c: char| c == '_' || c.is_alphanumeric());
        let words: Vec<_> = wanted.split(|c| !is_xid_continue(c)).filter(is_visible).collect();
        let name = words.join("_");
        match name.chars().next() {
            None => "unnamed".to_owned(),
            Some(first) if first != '_' && !is_xid_start(first) => format!("_{name}"),
            _ if Keyword::from_text(&name).is_some_and(Keyword::is_reserved) => name + "_",
            _ => name,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_are_valid_and_distinct() {
        let mut names = super::Names::default();
        let made = ["GPS.update", "GPS update", "Régulateur (x)", "10ms", "if", "?"].map(|name| names.fresh(name));
        assert_eq!(made, ["GPS_update", "GPS_update_2", "Régulateur_x", "_10ms", "if_", "unnamed"]);
        assert_eq!(names.fresh("Paint 👨\u{200d}🎨"), "Paint");
    }
}
