//! `tick-sensitive`: a mapping that passes, but fails once its tick is finer.
//!
//! The finer model is a rewritten text, so the quick fix gives the very model that failed.

mod dimension;
mod exposure;
mod rewrite;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::Duration;

use dseir_analysis::{Cache, Length, Monitor, Options, Outcome, Report, Simulator, check, holds};
use dseir_model::system::System;
use dseir_model::{Code, Diagnostic, FileId, Mapping, Severity, Span};

use crate::diagnose::word;
use crate::{Checked, Finding, Model, Subject};
pub(crate) use rewrite::Rewrite;

/// The counted work for each independent part, where a job can block a more urgent one.
const PATIENCE: Duration = Duration::from_millis(4);
/// Without blocking, a finer tick seldom shows anything, so it gets one random run of this length.
const GLANCE: Length = Length::Jobs(200);
/// The most rounds for finding the failure again, this time with its run.
const ROUNDS_FOR_THE_RUN: u32 = 16;

/// The rewritten model, which is made at most once for all mappings of a file.
#[derive(Default)]
pub(crate) struct FinerModel(OnceLock<Option<(Rewrite, Model)>>);

/// `None` without a `tick`, or if the lint is off, or allowed on the tick or the mapping.
pub(crate) fn severity(model: &Model, mapping: &Mapping) -> Option<Severity> {
    let tick = rewrite::ticks(model.compiled()).next()?;
    model.compiled().lint_levels.severity(Code::TickSensitive, &[tick, mapping.name_span])
}

pub(crate) fn is_worth_a_look(model: &Model, checked: &Checked) -> bool {
    let mapping = &model.compiled().mappings[checked.index];
    checked.holds() && severity(model, mapping).is_some() && exposure::can_depend_on_tick(&mapping.system)
}

pub(crate) fn finding(model: &Model, checked: &Checked, finer: &FinerModel, monitor: &dyn Monitor) -> Option<Finding> {
    if !is_worth_a_look(model, checked) || monitor.cancelled() {
        return None;
    }
    // A bug in the checker that only the finer model meets must not cost the verdict.
    let diagnostic = catch_unwind(AssertUnwindSafe(|| look(model, checked, finer, monitor))).ok()??;
    Some(Finding { subject: Subject::Caveat, diagnostic, excerpt: None })
}

fn look(model: &Model, checked: &Checked, finer: &FinerModel, monitor: &dyn Monitor) -> Option<Diagnostic> {
    let (rewrite, finer) = finer.0.get_or_init(|| Rewrite::of(model)).as_ref()?;
    let system = &finer.compiled().mappings.get(checked.index)?.system;
    let report = if exposure::can_block(system) {
        search(system, &checked.report, model.settings().budget, monitor)?
    } else {
        let simulator = Simulator::new(system, 0, GLANCE);
        simulator.replay(simulator.run(0..1, &()).first_failure?)
    };
    let findings = word(finer, checked.index, report, monitor).findings;
    let is_refutation =
        |it: &Finding| matches!(it.subject, Subject::Task(_) | Subject::Property(_) | Subject::Fault(_));
    let failure = findings.into_iter().find(is_refutation)?.diagnostic;

    let mapping = &model.compiled().mappings[checked.index];
    let tick: Span = rewrite::ticks(model.compiled()).next()?;
    let place = if tick.file == FileId::ROOT { tick } else { mapping.name_span };
    let message =
        format!("with a tick of {}, {}", rewrite.tick, failure.message.replace("this assertion", "an assertion"));
    let mut diagnostic = Diagnostic::new(Code::TickSensitive, place, message);
    diagnostic.severity = severity(model, mapping)?;
    let mut hint = format!(
        "the verdict covers only what happens on whole ticks of {}; write `tick {};`",
        model.compiled().text(tick),
        rewrite.tick
    );
    if rewrite.has_bare_times {
        hint += ", and a unit on each time that is a bare number";
    }
    if let Some(edit) = rewrite.edits.iter().find(|edit| edit.span.file != FileId::ROOT) {
        diagnostic = diagnostic.with_related(edit.span, "this import must change for that");
    }
    Some(diagnostic.with_hint(hint))
}

/// A report with a failure, if a short search finds one.
fn search(system: &System, coarse: &Report, budget: Options, monitor: &dyn Monitor) -> Option<Report> {
    let cache = Cache::default();
    let until = UntilFailure { monitor, rounds: AtomicU32::new(0), has_failed: AtomicBool::new(false) };
    let fails = holds(system, coarse, PATIENCE, &cache, &until) == Outcome::Fails;
    fails.then(|| check(system, &Options { exact: false, ..budget }, &cache, &until))
}

/// Ends a check at its first miss, fault or failed property.
struct UntilFailure<'a> {
    monitor: &'a dyn Monitor,
    rounds: AtomicU32,
    has_failed: AtomicBool,
}

impl Monitor for UntilFailure<'_> {
    fn cancelled(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
            || self.rounds.load(Ordering::Relaxed) >= ROUNDS_FOR_THE_RUN
            || self.monitor.cancelled()
    }

    fn progress(&self, _states: u64) {
        self.rounds.fetch_add(1, Ordering::Relaxed);
    }

    fn failing(&self, failures: usize, so_far: &dyn Fn() -> Report) {
        self.has_failed.fetch_or(failures > so_far().caveats.endless.len(), Ordering::Relaxed);
    }
}
