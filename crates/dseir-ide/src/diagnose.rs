//! The one way from models to their diagnostics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use dseir_analysis::{Answer, Cache, Monitor, Outcome, Report, Verdict};
use dseir_model::{Diagnostic, Mapping, Severity};

use crate::findings::{self, Finding, Subject};
use crate::finer_tick::{self, FinerModel};
use crate::{Margin, Model, Units};

/// All that there is to say about one model.
#[derive(Clone, Debug)]
pub struct Diagnosis {
    /// The front end's and the checker's, in order of place. Each lies in the root file.
    ///
    /// The first line of a message stands alone; further lines give the details.
    pub diagnostics: Vec<Diagnostic>,
    /// In written order.
    pub mappings: Vec<Checked>,
}

/// A mapping after its check.
#[derive(Clone, Debug)]
pub struct Checked {
    /// Indexes the mappings of [`Model::compiled`].
    pub index: usize,
    pub report: Report,
    pub units: Units,
    pub findings: Vec<Finding>,
    /// Why something is left open or not exact, as a clause: "the time budget of 30 s ran out".
    pub reason: Option<String>,
    /// Those of its tasks, once [`refine`](crate::refine) has found them.
    pub margins: Vec<Margin>,
}

impl Checked {
    /// Puts a report on one of the model's mappings into words.
    pub fn new(model: &Model, index: usize, report: Report) -> Self {
        word(model, index, report, &())
    }
}

/// Checks the mappings of `models` side by side on the current rayon pool, and gives one diagnosis for each model.
///
/// `watch` gives each check its monitor, which is dropped when that check ends. A panic becomes a diagnostic.
pub fn diagnose<M: Monitor>(models: &[&Model], cache: &Cache, watch: impl Fn(&Mapping) -> M + Sync) -> Vec<Diagnosis> {
    let finer_models: Vec<_> = models.iter().map(|_| FinerModel::default()).collect();
    let pairs = models.iter().zip(&finer_models);
    let work: Vec<_> =
        pairs.flat_map(|(&model, finer)| model.mappings().map(move |(index, _)| (model, finer, index))).collect();
    let mut checked = one_for_each_thread(&work, |&(model, finer_model, index)| {
        let mapping = &model.compiled().mappings[index];
        guarded(model, index, || {
            let monitor = watch(mapping);
            let report = dseir_analysis::check(&mapping.system, &model.settings().budget, cache, &monitor);
            let mut checked = word(model, index, report, &monitor);
            checked.findings.extend(finer_tick::finding(model, &checked, finer_model, &monitor));
            checked
        })
    })
    .into_iter();

    models.iter().map(|model| gather(model, checked.by_ref().take(model.mappings().count()).collect())).collect()
}

/// Checks a model's mappings in turn, for their verdicts and figures: no failing run is replayed for its account.
pub fn verdicts(model: &Model, cache: &Cache, monitor: &dyn Monitor) -> Vec<Checked> {
    struct InAHurry;
    impl Monitor for InAHurry {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let finer_model = FinerModel::default();
    let checked = |(index, mapping): (usize, &Mapping)| {
        let report = || dseir_analysis::check(&mapping.system, &model.settings().budget, cache, monitor);
        guarded(model, index, || {
            let mut checked = word(model, index, report(), &InAHurry);
            // A mere warning would change nothing that the caller shows.
            if finer_tick::severity(model, mapping) == Some(Severity::Error) {
                checked.findings.extend(finer_tick::finding(model, &checked, &finer_model, monitor));
            }
            checked
        })
    };
    model.mappings().map(checked).collect()
}

pub(crate) fn gather(model: &Model, mappings: Vec<Checked>) -> Diagnosis {
    let mut diagnostics = model.diagnostics();
    diagnostics.extend(mappings.iter().flat_map(|checked| &checked.findings).map(|found| found.diagnostic.clone()));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    Diagnosis { diagnostics, mappings }
}

/// Turns a panic in `check` into a finding on its mapping.
pub(crate) fn guarded(model: &Model, index: usize, check: impl FnOnce() -> Checked) -> Checked {
    let mapping = &model.compiled().mappings[index];
    catch_unwind(AssertUnwindSafe(check))
        .unwrap_or_else(|panic| crashed(model, index, findings::crash(mapping.name_span, &mapping.name, &*panic)))
}

/// Puts `report` into words, replaying its failures.
pub(crate) fn word(model: &Model, index: usize, report: Report, monitor: &dyn Monitor) -> Checked {
    let (mapping, budget) = (&model.compiled().mappings[index], &model.settings().budget);
    let units = Units::of(model.compiled(), mapping);
    let reason = report.reason.map(|reason| findings::reason_text(reason, mapping, budget));
    let findings =
        findings::all(mapping, &model.compiled().lint_levels, &report, units, reason.as_deref(), budget, monitor);
    Checked { index, report, units, findings, reason, margins: Vec::new() }
}

fn crashed(model: &Model, index: usize, diagnostic: Diagnostic) -> Checked {
    let mapping = &model.compiled().mappings[index];
    let open =
        Answer { outcome: Outcome::Inconclusive, worst_seen: None, worst_bound: None, method: None, witness: None };
    let report = Report {
        verdict: Verdict::Inconclusive,
        tasks: vec![open.clone(); mapping.tasks.len()],
        properties: vec![open; mapping.properties.len()],
        faults: Vec::new(),
        caveats: dseir_analysis::Caveats::default(),
        contradictions: Vec::new(),
        reason: None,
        methods: Vec::new(),
        states: 0,
        parts: 0,
        cached_parts: 0,
        elapsed: Duration::ZERO,
    };
    let findings = vec![Finding { subject: Subject::Mapping, diagnostic, excerpt: None }];
    let reason = Some("the checker has a bug".to_owned());
    Checked { index, report, units: Units::of(model.compiled(), mapping), findings, reason, margins: Vec::new() }
}

/// Maps `items` in parallel, keeping their order.
///
/// With a parallel iterator, a thread that waits for a part of its own check would steal a whole other check, while
/// the first one's time budget ran on. Here a thread takes its next item only when it has finished the last.
pub(crate) fn one_for_each_thread<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if items.len() < 2 {
        return items.iter().map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let batches = rayon::broadcast(|_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    });
    let mut results: Vec<_> = batches.into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use dseir_model::Code;

    use super::*;
    use crate::fixture;

    #[test]
    fn results_keep_their_order() {
        let items: Vec<usize> = (0..500).collect();
        assert_eq!(one_for_each_thread(&items, |item| *item), items);
    }

    #[test]
    fn a_panic_spoils_only_its_own_mapping() {
        let model = fixture::model(
            "application A { task T { period 5; load CPU = 1; } } platform P { resource cpu: CPU; }
             mapping First of A on P { scheduler os { CPU on cpu; } map T to os; }
             mapping Second of A on P { scheduler os { CPU on cpu; } map T to os; }",
        );
        let watch = |mapping: &Mapping| assert!(mapping.name != "First", "out of cheese");
        let diagnosis = diagnose(&[&model], &Cache::default(), watch).remove(0);
        let verdicts: Vec<_> = diagnosis.mappings.iter().map(|checked| checked.report.verdict).collect();
        assert_eq!(verdicts, [Verdict::Inconclusive, Verdict::Schedulable]);
        let found = diagnosis.diagnostics.iter().find(|diagnostic| diagnostic.code == Code::Inconclusive).unwrap();
        assert_eq!(found.message, "First could not be checked, because of a bug in dseir-lsp: out of cheese");
    }
}
