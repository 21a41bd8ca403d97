//! Tries edits on a copy of the text.

use std::time::{Duration, Instant};

use dseir_analysis::{Answer, Cache, Monitor, Options, Outcome, Report, check};
use dseir_model::{FileId, Mapping};

use crate::{Checked, Edit, Model};

/// Someone is waiting for the answer, however long a check may take.
const MAX_SEARCH: Duration = Duration::from_secs(10);

/// A checked mapping, and the time that is left for finding its fixes.
pub(super) struct Bench<'a> {
    pub(super) model: &'a Model,
    pub(super) checked: &'a Checked,
    cache: &'a Cache,
    monitor: &'a dyn Monitor,
    started: Instant,
    allowed: Duration,
}

impl<'a> Bench<'a> {
    pub(super) fn new(model: &'a Model, checked: &'a Checked, cache: &'a Cache, monitor: &'a dyn Monitor) -> Self {
        // A mapping that is slow to check needs as long again for each trial.
        let allowed = MAX_SEARCH.max(checked.report.elapsed.saturating_mul(4)).min(model.settings().budget.timeout);
        Self { model, checked, cache, monitor, started: Instant::now(), allowed }
    }

    pub(super) fn mapping(&self) -> &'a Mapping {
        &self.model.compiled().mappings[self.checked.index]
    }

    pub(super) fn text(&self) -> &'a str {
        &self.model.compiled().file(FileId::ROOT).text
    }

    /// The report on the mapping after `edits`; `None` if they make an error, or the search must end.
    ///
    /// An exact check only refines figures, so it leaves most of the time to the proofs that follow it.
    pub(super) fn try_edits(&self, edits: &[Edit], exact: bool) -> Option<Report> {
        let left = self.allowed.checked_sub(self.started.elapsed()).filter(|_| !self.monitor.cancelled())?;
        let options = Options { exact, timeout: if exact { left / 3 } else { left }, ..self.model.settings().budget };
        let compiled = self.model.recompile(Edit::apply(edits, self.text()));
        Some(check(&compiled.mappings.get(self.checked.index)?.system, &options, self.cache, self.monitor))
    }

    /// Whether all that was proved is still proved, and no fault has come.
    pub(super) fn keeps_what_held(&self, after: &Report) -> bool {
        let before = &self.checked.report;
        let kept = |(old, new): (&Answer, &Answer)| old.outcome != Outcome::Holds || new.outcome == Outcome::Holds;
        let was_there = |new| before.faults.iter().any(|(old, _)| crate::fault_code(old) == crate::fault_code(new));
        before.tasks.iter().zip(&after.tasks).chain(before.properties.iter().zip(&after.properties)).all(kept)
            && after.faults.iter().all(|(fault, _)| was_there(fault))
    }
}
