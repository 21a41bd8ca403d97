//! Turns other formats into DSEIR text: a folder for each reader, and here what they share.
//!
//! A reader fills in a [`design::Design`]. Every part of its source is read, known to have no bearing on timing,
//! refused, or a doubt. Where the source leaves a choice, it takes the one that covers more runs.

mod aadl;
mod comments;
mod design;
mod names;
mod table;
mod time;

use std::fmt;

pub use aadl::import_aadl;
pub(crate) use comments::one_line;
pub(crate) use names::Names;
pub use table::{
    Clock, DecimalMark, Policy, TableOptions, TimeUnit, Urgent, import_table, import_workbook, is_workbook,
};
pub(crate) use time::{Range, Time, gcd};

/// A design in DSEIR, and how it differs from its source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Imported {
    /// The formatted model. Its opening comment repeats the assumptions and what was left out.
    pub text: String,
    /// What the source did not say, and what was taken for it.
    pub assumptions: Vec<String>,
    /// What the source said and the model does not.
    pub left_out: Vec<String>,
    /// What was left out or guessed and could change the verdict. Each also stands in the model, where it applies.
    pub doubts: Vec<String>,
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
