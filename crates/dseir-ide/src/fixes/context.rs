//! What all searches for one finding share.

use std::time::{Duration, Instant};

use dseir_analysis::{Cache, Fault, Monitor};
use dseir_model::system::{System, TaskId};
use dseir_model::{FileId, Mapping};

use super::suspects::Suspects;
use crate::{Checked, Model, Subject};

/// Someone is waiting for the answer. Only a larger budget than the default says that they will wait longer.
const MAX_SEARCH: Duration = Duration::from_secs(10);

/// A finding of a checked mapping, and the time that is left for finding its fixes.
pub(super) struct Context<'a> {
    pub(super) model: &'a Model,
    pub(super) checked: &'a Checked,
    pub(super) subject: Subject,
    pub(super) suspects: Suspects,
    pub(super) cache: &'a Cache,
    monitor: &'a dyn Monitor,
    started: Instant,
    allowed: Duration,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        model: &'a Model,
        checked: &'a Checked,
        subject: Subject,
        cache: &'a Cache,
        monitor: &'a dyn Monitor,
    ) -> Self {
        // A mapping that is slow to check needs as long again for each trial.
        let timeout = model.settings().budget.timeout;
        let allowed = MAX_SEARCH.max(timeout / 3).max(checked.report.elapsed.saturating_mul(4)).min(timeout);
        let suspects = Suspects::of(&model.compiled().mappings[checked.index].system, &checked.report, subject);
        Self { model, checked, subject, suspects, cache, monitor, started: Instant::now(), allowed }
    }

    pub(super) fn mapping(&self) -> &'a Mapping {
        &self.model.compiled().mappings[self.checked.index]
    }

    pub(super) fn system(&self) -> &'a System {
        &self.mapping().system
    }

    pub(super) fn text(&self) -> &'a str {
        &self.model.compiled().file(FileId::ROOT).text
    }

    pub(super) fn name(&self, task: TaskId) -> &'a str {
        &self.mapping().tasks[task].name
    }

    pub(super) fn fault(&self) -> Option<&'a Fault> {
        let Subject::Fault(index) = self.subject else { return None };
        self.checked.report.faults.get(index).map(|(fault, _)| fault)
    }

    /// `None` when the search must end.
    pub(super) fn time_left(&self) -> Option<Duration> {
        self.allowed.checked_sub(self.started.elapsed()).filter(|_| !self.monitor.cancelled())
    }
}
