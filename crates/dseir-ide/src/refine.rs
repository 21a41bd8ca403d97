//! Narrows the worst cases, and finds the tasks' margins, after the verdicts are known.

use std::time::{Duration, Instant};

use dseir_analysis::{Answer, Cache, Monitor, Options, Outcome, Report, check};

use crate::{Diagnosis, Knob, Model, margins};

/// For one mapping. It is fixed so that the cache can tell that a part has had its try.
const EACH: Duration = Duration::from_secs(1);
const TRIAL: Duration = Duration::from_millis(50);
/// No further mapping is begun after this long.
const IN_ALL: Duration = Duration::from_secs(2);

/// `diagnosis` with closer bounds and with margins, if a few seconds find any. Verdicts and findings stay as they are.
pub fn refine(model: &Model, diagnosis: &Diagnosis, cache: &Cache, monitor: &dyn Monitor) -> Option<Diagnosis> {
    let (started, budget) = (Instant::now(), model.settings().budget);
    let options = Options { exact: true, timeout: budget.timeout.min(EACH), ..budget };
    let mut refined: Option<Diagnosis> = None;
    for (place, checked) in diagnosis.mappings.iter().enumerate() {
        if budget.exact || monitor.cancelled() || started.elapsed() > IN_ALL {
            break;
        }
        if checked.is_inconclusive() || !is_worth_refining(&checked.report) {
            continue;
        }
        let exact = check(&model.compiled().mappings[checked.index].system, &options, cache, monitor);
        if exact.faults.is_empty() {
            let report = &mut refined.get_or_insert_with(|| diagnosis.clone()).mappings[place].report;
            let answers = report.tasks.iter_mut().chain(&mut report.properties);
            answers.zip(exact.tasks.into_iter().chain(exact.properties)).for_each(|(old, new)| narrow(old, new));
        }
    }
    let briefly = Until(Instant::now() + EACH, monitor);
    for (place, checked) in diagnosis.mappings.iter().enumerate() {
        let found = margins(model, checked, |knob| matches!(knob, Knob::Load(_)), TRIAL, cache, &briefly);
        if !found.is_empty() {
            refined.get_or_insert_with(|| diagnosis.clone()).mappings[place].margins = found;
        }
    }
    refined
}

struct Until<'a>(Instant, &'a dyn Monitor);

impl Monitor for Until<'_> {
    fn cancelled(&self) -> bool {
        self.1.cancelled() || Instant::now() >= self.0
    }
}

fn is_worth_refining(report: &Report) -> bool {
    let is_rough = |answer: &Answer| answer.worst_seen != answer.worst_bound;
    report.faults.is_empty() && report.elapsed < EACH && report.tasks.iter().chain(&report.properties).any(is_rough)
}

fn narrow(old: &mut Answer, new: Answer) {
    old.worst_bound = old.worst_bound.into_iter().chain(new.worst_bound).min();
    if new.worst_seen > old.worst_seen {
        old.worst_seen = new.worst_seen;
        // A failure keeps the run that its finding tells of.
        if old.outcome != Outcome::Fails {
            old.witness = new.witness;
        }
    }
}
