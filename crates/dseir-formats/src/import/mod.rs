//! Turns other formats into DSEIR text: a folder for each reader, and here what they share.

mod aadl;
mod names;
mod table;
mod time;

use std::fmt;

pub use aadl::import_aadl;
pub(crate) use names::Names;
pub use table::{Clock, DecimalMark, TableOptions, TimeUnit, Urgent, import_table, import_workbook, is_workbook};
pub(crate) use time::{Tick, Time, gcd};

/// A design in DSEIR, and how it differs from its source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// The formatted model. Its opening comment repeats the two lists.
    pub text: String,
    /// What the source did not say, and what was taken for it.
    pub assumptions: Vec<String>,
    /// What the source said and the model does not.
    pub left_out: Vec<String>,
}

impl Imported {
    /// Puts `title` and the two lists in a comment above `body`, and formats it all.
    pub(crate) fn new(title: &str, body: &str, assumptions: Vec<String>, left_out: Vec<String>) -> Self {
        let mut text = comment("// ", "// ", title);
        for (heading, items) in [("Assumed", &assumptions), ("Left out", &left_out)] {
            if !items.is_empty() {
                text += &format!("//\n// {heading}:\n");
                text.extend(items.iter().map(|item| comment("// - ", "//   ", item)));
            }
        }
        text = format!("{text}\n{body}");
        Self { text: crate::format::format(&text).unwrap_or(text), assumptions, left_out }
    }
}

/// Any text as whole lines of comment, of which the first starts with `first` and the others with `rest`.
pub(crate) fn comment(first: &str, rest: &str, text: &str) -> String {
    const WIDTH: usize = 110;
    let (mut lines, mut column) = (first.to_owned(), 0);
    for word in one_line(text).split_whitespace() {
        let length = word.chars().count();
        if column > 0 && column + length >= WIDTH {
            lines += &format!("\n{rest}");
            column = 0;
        } else if column > 0 {
            lines.push(' ');
        }
        lines += word;
        column += length + 1;
    }
    lines + "\n"
}

/// `text` with single blanks, and with nothing that could end a comment, steer a terminal or reorder a line.
pub(crate) fn one_line(text: &str) -> String {
    let is_blank = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
    };
    text.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// One reason why a design cannot be imported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// Empty if no one file is to blame.
    pub file: String,
    /// `line:column` in a text, or a cell such as `C7`. Empty for the whole file.
    pub place: String,
    pub message: String,
}

impl Problem {
    pub(crate) fn new(file: impl Into<String>, place: impl Into<String>, message: impl Into<String>) -> Self {
        Self { file: file.into(), place: place.into(), message: message.into() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_str(), self.place.as_str()) {
            ("", _) => write!(out, "{}", self.message),
            (file, "") => write!(out, "{file}: {}", self.message),
            (file, place) => write!(out, "{file}:{place}: {}", self.message),
        }
    }
}

/// All the reasons why a design cannot be imported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportError {
    pub problems: Vec<Problem>,
}

impl From<Problem> for ImportError {
    fn from(problem: Problem) -> Self {
        Self { problems: vec![problem] }
    }
}

impl From<Vec<Problem>> for ImportError {
    fn from(problems: Vec<Problem>) -> Self {
        Self { problems }
    }
}

impl fmt::Display for ImportError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.problems.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for ImportError {}
