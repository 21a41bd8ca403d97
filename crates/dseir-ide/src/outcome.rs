//! How a mapping stands as a whole. The exit status, and every report and view, go by this.

use dseir_analysis::{Answer, Outcome, Unbounded, Verdict};
use dseir_model::Mapping;
use dseir_model::system::TaskId;

use crate::findings::endless_severity;
use crate::wording::list;
use crate::{Checked, Model, Subject, count};

/// Unlike the verdict, it takes in the properties and the lints that fail a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MappingOutcome {
    Passes,
    Fails,
    Undecided,
}

impl MappingOutcome {
    /// Its name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Passes => "passes",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
        }
    }
}

impl Checked {
    pub fn outcome(&self) -> MappingOutcome {
        let is_refuted = self.report.verdict == Verdict::Unschedulable || self.has_property(Outcome::Fails);
        if is_refuted || self.findings.iter().any(|finding| finding.is_failure()) {
            MappingOutcome::Fails
        } else if self.is_inconclusive() {
            MappingOutcome::Undecided
        } else {
            MappingOutcome::Passes
        }
    }

    pub fn fails(&self) -> bool {
        self.outcome() == MappingOutcome::Fails
    }

    /// Whether it passes, as it must for there to be margins.
    pub fn holds(&self) -> bool {
        self.outcome() == MappingOutcome::Passes
    }

    /// Whether the verdict or a property is undecided, whatever else fails.
    pub fn is_inconclusive(&self) -> bool {
        self.report.verdict == Verdict::Inconclusive || self.has_property(Outcome::Inconclusive)
    }

    /// The outcome in one word for a reader. Only what passes is called schedulable.
    pub fn standing(&self) -> &'static str {
        match self.outcome() {
            MappingOutcome::Passes => "schedulable",
            MappingOutcome::Fails if self.report.verdict == Verdict::Unschedulable => "unschedulable",
            MappingOutcome::Fails => "failing",
            MappingOutcome::Undecided => "inconclusive",
        }
    }

    /// Its [standing](Self::standing), with the cause where the verdict is not that.
    pub fn summary(&self) -> String {
        let standing = self.standing();
        match (self.outcome(), self.report.verdict) {
            (MappingOutcome::Fails, Verdict::Schedulable | Verdict::Inconclusive) => {
                format!("{standing}, with {}", list(self.failures()))
            }
            (MappingOutcome::Undecided, Verdict::Schedulable) => format!("{standing}, with a property undecided"),
            _ => standing.to_owned(),
        }
    }

    /// What is known of a job of `task`, or of one of its ports, that has no bound: `input can grow for ever`.
    pub fn unbounded(&self, mapping: &Mapping, task: TaskId) -> Vec<String> {
        let (caveats, ports) = (&self.report.caveats, &mapping.tasks[task].ports);
        let shown = caveats.endless.iter().map(|(endless, _)| (*endless, true));
        // Beside a miss, that would be said of much which the check has merely stopped short of.
        let unproved = caveats.unproved.iter().filter(|_| self.report.verdict != Verdict::Unschedulable);
        let all = shown.chain(unproved.map(|&open| (open, false))).filter(|(it, _)| it.task() == task);
        let clause = |(it, is_shown)| match (it, is_shown) {
            (Unbounded::Job(_), true) => "can wait for ever".to_owned(),
            (Unbounded::Job(_), false) => "no bound is known".to_owned(),
            (Unbounded::Port(_, port), true) => format!("{} can grow for ever", ports[port].name),
            (Unbounded::Port(_, port), false) => format!("no bound is known for its port {}", ports[port].name),
        };
        all.map(clause).collect()
    }

    /// What fails, each kind with its number: `2 late tasks`, `1 growing port`.
    pub fn failures(&self) -> Vec<String> {
        let failing = |answers: &[Answer]| answers.iter().filter(|answer| answer.outcome == Outcome::Fails).count();
        let found = |is_of_kind: fn(Subject) -> bool| {
            self.findings.iter().filter(|finding| finding.is_failure() && is_of_kind(finding.subject)).count()
        };
        let kinds = [
            (failing(&self.report.tasks), "late task"),
            (failing(&self.report.properties), "failed property"),
            (self.report.faults.len(), "fault"),
            (found(|subject| matches!(subject, Subject::Endless(Unbounded::Job(_)))), "endless wait"),
            (found(|subject| matches!(subject, Subject::Endless(Unbounded::Port(..)))), "growing port"),
            (found(|subject| subject == Subject::Caveat), "lint error"),
        ];
        kinds.into_iter().filter(|&(number, _)| number > 0).map(|(number, noun)| count(number as u64, noun)).collect()
    }

    fn has_property(&self, outcome: Outcome) -> bool {
        self.report.properties.iter().any(|answer| answer.outcome == outcome)
    }
}

impl Model {
    /// Whether the mapping at `index` fails if this job never ends or this port grows. Its lint may be allowed or off.
    pub fn forbids(&self, index: usize, endless: Unbounded) -> bool {
        endless_severity(&self.compiled().lint_levels, &self.compiled().mappings[index], endless).is_some()
    }
}
