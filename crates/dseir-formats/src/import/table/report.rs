//! Collects what there is to say about a table.

use crate::import::{ImportError, Problem, one_line};

const MAX_PROBLEMS: usize = 50;

#[derive(Default)]
pub(super) struct Report {
    pub(super) file: String,
    pub(super) assumptions: Vec<String>,
    pub(super) left_out: Vec<String>,
    pub(super) doubts: Vec<String>,
    pub(super) problems: Vec<Problem>,
    /// Another sheet names a unit.
    pub(super) names_unit_elsewhere: bool,
}

impl Report {
    pub(super) fn assume(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.assumptions.contains(&text) {
            self.assumptions.push(text);
        }
    }

    /// Says `text` of the tasks `names`, if there are any, of `total` in all.
    pub(super) fn assume_of<'a>(&mut self, names: impl Iterator<Item = &'a str>, total: usize, text: &str) {
        let names: Vec<_> = names.map(quoted).collect();
        match names.len() {
            0 => {}
            count if count == total => self.assume(format!("{text}.")),
            _ => self.assume(format!("{text}: {}.", list(names.into_iter()))),
        }
    }

    pub(super) fn leave_out(&mut self, text: String) {
        self.left_out.push(text);
    }

    pub(super) fn doubt(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.doubts.contains(&text) {
            self.doubts.push(text);
        }
    }

    pub(super) fn problem(&mut self, place: impl Into<String>, message: impl Into<String>) {
        self.problems.push(Problem::new(&self.file, place, message));
    }

    /// Ends the import if there are problems.
    pub(super) fn checkpoint(&mut self) -> Result<(), ImportError> {
        if self.problems.len() > MAX_PROBLEMS {
            let more = self.problems.split_off(MAX_PROBLEMS).len();
            self.problem("", format!("and {more} more"));
        }
        if self.problems.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.problems).into()) }
    }
}

/// A user's text in a message, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    let text = one_line(text);
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

pub(super) fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
