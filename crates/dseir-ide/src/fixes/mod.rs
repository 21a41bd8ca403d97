//! Changes that cure a finding. Each has been made in a copy of the text and checked again.

mod capacity;
mod change;
mod context;
mod deadline;
mod latency;
mod load;
mod number;
mod order;
mod placement;
mod priorities;
mod protocol;
mod scheduler;
mod search;
mod suspects;
mod syntax;
#[cfg(test)]
mod tests;
mod timer;
mod title;
mod trial;

use std::panic::{AssertUnwindSafe, catch_unwind};

use dseir_analysis::{Cache, Monitor};
use dseir_model::Span;
use rayon::prelude::*;

use crate::{Checked, Model, Subject};
use context::Context;
use search::{Cure, Search};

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

type Kind = fn(&Search) -> Option<Cure>;

/// From the change that asks least of the designer to the one that asks most. Each gives at most one fix.
const KINDS: [Kind; 13] = [
    protocol::choose,
    capacity::of_ports,
    priorities::reassign,
    scheduler::preempt,
    scheduler::change_policy,
    placement::move_task,
    timer::offset,
    capacity::of_stores,
    placement::add_cores,
    load::largest,
    timer::shortest_period,
    latency::least,
    deadline::least,
];

/// How many times longer the trials may be when the search starts over.
const MORE_PATIENCE: u32 = 8;

/// The proved cures for the finding about `subject`, best first. The search runs on the current rayon pool, and takes
/// at most one time budget.
pub fn fixes(model: &Model, checked: &Checked, subject: Subject, cache: &Cache, monitor: &dyn Monitor) -> Vec<Fix> {
    let context = Context::new(model, checked, subject, cache, monitor);
    if context.suspects.victims.is_empty() && !matches!(subject, Subject::Property(_)) {
        return Vec::new();
    }
    let mut cures: Vec<(usize, Cure)> = Vec::new();
    // From the end, since the last kinds seldom fail, and so should not find the time used up.
    let mut open: Vec<usize> = (0..KINDS.len()).rev().collect();
    let mut patience = 1;
    while !open.is_empty() && context.time_left().is_some() {
        let run = |kind: usize| {
            // A bug in the checker that only a changed model meets must not cost the other fixes.
            let search = AssertUnwindSafe(|| Search::new(&context, patience).run(KINDS[kind]));
            (kind, catch_unwind(search).unwrap_or_default())
        };
        let results: Vec<_> = std::mem::take(&mut open).into_par_iter().with_max_len(1).map(run).collect();
        for (kind, (cure, was_cut_short)) in results {
            match cure {
                Some(cure) => cures.push((kind, cure)),
                None => open.extend(was_cut_short.then_some(kind)),
            }
        }
        if cures.iter().any(|(_, cure)| cure.trial.is_schedulable() || patience > 1) {
            break;
        }
        patience = patience.saturating_mul(MORE_PATIENCE);
    }
    cures.sort_by_key(|(kind, Cure { trial, .. })| {
        (!trial.is_schedulable(), !trial.keeps_requirement(&context), trial.failures(), *kind)
    });
    let fix = |(_, cure): &(usize, Cure)| Fix { title: title::of(&context, cure), edits: cure.change.edits() };
    cures.iter().map(fix).collect()
}
