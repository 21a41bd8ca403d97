//! What the user is shown of a text: what is known of it, and in the gaps what was known of the text before.

use std::collections::HashSet;
use std::sync::Arc;

use dseir_analysis::{Outcome, Reason, Report, Verdict};
use dseir_ide::{Checked, MappingOutcome, Model};
use dseir_model::system::System;
use dseir_model::{Diagnostic, Mapping, Span};

use super::shift::Shift;

#[derive(Clone, Default)]
pub(super) struct Results {
    /// The front end's. Lints outlast a text with errors, in which none are looked for.
    front_end: Vec<Placed>,
    pub(super) mappings: Vec<Standing>,
}

#[derive(Clone)]
pub(super) struct Placed {
    pub(super) diagnostic: Arc<Diagnostic>,
    /// Where it is in this text.
    pub(super) span: Span,
    pub(super) is_outdated: bool,
}

/// How one mapping stands.
#[derive(Clone, Default)]
pub(super) struct Standing {
    pub(super) name: String,
    pub(super) name_span: Span,
    pub(super) summary: Option<Summary>,
    /// Whether the summary is of an earlier text.
    pub(super) is_outdated: bool,
    pub(super) is_checking: bool,
    findings: Vec<Placed>,
    /// The last check that decided everything. The cache may forget it, but the document must not.
    pub(super) proof: Option<Arc<Proof>>,
}

#[derive(Clone)]
pub(super) struct Summary {
    pub(super) verdict: Verdict,
    pub(super) outcome: MappingOutcome,
    pub(super) text: String,
    /// Whether a deadline, a property or the verdict is undecided.
    pub(super) is_open: bool,
    pub(super) reason: Option<Reason>,
    pub(super) parts: usize,
    pub(super) cached_parts: usize,
}

pub(super) struct Proof {
    pub(super) system: System,
    pub(super) is_exact: bool,
    pub(super) report: Report,
}

impl Results {
    pub(super) fn outdate(&mut self) {
        self.front_end.iter_mut().for_each(|placed| placed.is_outdated = true);
        for standing in &mut self.mappings {
            (standing.is_outdated, standing.is_checking) = (true, false);
            standing.findings.iter_mut().for_each(|placed| placed.is_outdated = true);
        }
    }

    pub(super) fn shift(&mut self, shift: Shift) {
        let follows = |placed: &mut Placed| shift.span(placed.span).map(|span| placed.span = span).is_some();
        self.front_end.retain_mut(follows);
        self.mappings.retain_mut(|standing| {
            standing.findings.retain_mut(follows);
            // After a formatting, say, the name is lost but the proof is still good.
            standing.name_span = shift.span(standing.name_span).unwrap_or_default();
            !standing.name_span.bytes().is_empty() || standing.proof.is_some()
        });
    }

    /// Takes in the compiled text, whose mappings are yet to be checked.
    pub(super) fn compiled(&mut self, model: &Model) {
        let diagnostics = model.diagnostics();
        let is_broken = diagnostics.iter().any(|diagnostic| diagnostic.is_error() && !diagnostic.code.is_lint());
        self.front_end.retain(|old| is_broken && old.diagnostic.code.is_lint() && !old.diagnostic.is_error());
        replace(&mut self.front_end, diagnostics);
        if model.compiled().has_errors() {
            return;
        }
        let mut earlier = std::mem::take(&mut self.mappings);
        for (_, mapping) in model.mappings() {
            let same = earlier.iter().position(|old| old.name == mapping.name);
            let same = same.or_else(|| earlier.iter().position(|old| overlap(old.name_span, mapping.name_span)));
            let old = same.map(|place| earlier.swap_remove(place)).unwrap_or_default();
            let (name, name_span) = (mapping.name.clone(), mapping.name_span);
            self.mappings.push(Standing { name, name_span, is_outdated: true, is_checking: true, ..old });
        }
    }

    /// Takes in what a check has found; once it `has_ended`, nothing older is left of that mapping.
    pub(super) fn checked(&mut self, mapping: &Mapping, checked: &Checked, has_ended: bool) -> Option<&mut Standing> {
        let standing = self.mappings.iter_mut().find(|standing| standing.name_span == mapping.name_span)?;
        standing.findings.retain(|old| old.is_outdated && !has_ended);
        replace(&mut standing.findings, checked.findings.iter().map(|found| found.diagnostic.clone()).collect());
        standing.is_checking = !has_ended;
        if has_ended || checked.fails() {
            (standing.summary, standing.is_outdated) = (Some(Summary::of(checked)), false);
        }
        Some(standing)
    }

    /// In order of place. Nothing old lies over an error.
    pub(super) fn diagnostics(&self) -> Vec<&Placed> {
        let errors = self.front_end.iter().filter(|placed| placed.diagnostic.is_error());
        let errors: Vec<_> = errors.map(|error| error.span).collect();
        let is_shown = |placed: &&Placed| !placed.is_outdated || !errors.iter().any(|&at| overlap(at, placed.span));
        let findings = self.mappings.iter().flat_map(|standing| &standing.findings);
        let mut all: Vec<_> = self.front_end.iter().chain(findings).filter(is_shown).collect();
        all.sort_by_key(|placed| placed.span.start);
        all
    }
}

/// Adds `new`, in place of whatever of the same kind lies at the same place.
fn replace(list: &mut Vec<Placed>, new: Vec<Diagnostic>) {
    let taken: HashSet<_> = new.iter().map(|diagnostic| (diagnostic.code, diagnostic.span.start)).collect();
    list.retain(|old| !taken.contains(&(old.diagnostic.code, old.span.start)));
    list.extend(new.into_iter().map(|new| Placed { span: new.span, diagnostic: Arc::new(new), is_outdated: false }));
}

fn overlap(a: Span, b: Span) -> bool {
    a.start < b.end && b.start < a.end
}

impl Summary {
    fn of(checked: &Checked) -> Self {
        let Report { verdict, reason, parts, cached_parts, ref faults, .. } = checked.report;
        let (outcome, mut details) = (checked.outcome(), checked.failures());
        let is_open = checked.is_inconclusive() || has_open_task(&checked.report);
        if let Some(why) = checked.reason.as_ref().filter(|_| is_open && faults.is_empty()) {
            details.push(if verdict == Verdict::Inconclusive && details.is_empty() {
                why.clone()
            } else {
                format!("not all is decided, as {why}")
            });
        }
        let colon = if details.is_empty() { "" } else { ": " };
        let text = format!("{}{colon}{}", checked.standing(), details.join(", "));
        Self { verdict, outcome, text, is_open, reason, parts, cached_parts }
    }
}

fn has_open_task(report: &Report) -> bool {
    report.tasks.iter().any(|answer| answer.outcome == Outcome::Inconclusive)
}

pub(super) fn is_decided(checked: &Checked) -> bool {
    !checked.is_inconclusive() && !has_open_task(&checked.report) && checked.report.reason != Some(Reason::Cancelled)
}

impl Standing {
    /// The summary, if it is of this text.
    pub(super) fn current(&self) -> Option<&Summary> {
        self.summary.as_ref().filter(|_| !self.is_outdated)
    }

    /// One line for a lens or a status bar.
    pub(super) fn title(&self) -> String {
        match &self.summary {
            None if self.is_checking => "checking…".to_owned(),
            None => "not checked".to_owned(),
            Some(summary) if self.is_outdated => format!("(out of date) {}", summary.text),
            Some(summary) if self.is_checking => format!("{} so far", summary.text),
            Some(summary) => summary.text.clone(),
        }
    }
}
