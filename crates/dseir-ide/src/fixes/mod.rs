//! Changes that cure a finding. Each has been made in a copy of the text and checked again.

mod deadline;
#[cfg(test)]
mod tests;
mod trial;

use dseir_analysis::{Cache, Monitor};
use dseir_model::Span;

use crate::{Checked, Model, Subject};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// The change and its result.
    pub title: String,
    /// In the root file, in order of place and without overlap.
    pub edits: Vec<Edit>,
}

/// Replace `span`, which may be empty, by `text`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    /// `text` after `edits`, which are in order of place and do not overlap.
    pub fn apply(edits: &[Self], text: &str) -> String {
        let mut text = text.to_owned();
        for edit in edits.iter().rev() {
            text.replace_range(edit.span.bytes(), &edit.text);
        }
        text
    }
}

/// The proved cures for the finding about `subject`, best first. The search takes at most one time budget.
pub fn fixes(model: &Model, checked: &Checked, subject: Subject, cache: &Cache, monitor: &dyn Monitor) -> Vec<Fix> {
    let bench = trial::Bench::new(model, checked, cache, monitor);
    match subject {
        Subject::Task(task) => deadline::least(&bench, task).into_iter().collect(),
        Subject::Property(_) | Subject::Fault(_) | Subject::Mapping => Vec::new(),
    }
}
