//! What a check says of one task or property, in words that claim no more than it showed.

use dseir_analysis::{Answer, Outcome, Workload};
use dseir_model::Mapping;
use dseir_model::system::{Expr, Load, PropertyId, Task, TaskId};

use super::ranges::Ranges;
use super::schedulers::longest_closed;
use crate::wording::list;
use crate::{Checked, Units};

/// Something known to lie between two times, either of which may be missing.
#[derive(Clone, Copy)]
pub(super) struct Between(Option<i64>, Option<i64>);

impl Between {
    pub(super) fn worst(answer: &Answer) -> Self {
        Self(answer.worst_seen, answer.worst_bound)
    }

    /// What this leaves of `deadline`.
    pub(super) fn slack(self, deadline: i64) -> Self {
        let left = |taken: Option<i64>| taken.map(|taken| deadline.saturating_sub(taken));
        Self(left(self.1), left(self.0))
    }

    fn in_full(self, units: Units) -> String {
        match self {
            Self(Some(least), Some(most)) if least == most => format!("{} (exact)", units.time(most)),
            Self(Some(least), Some(most)) => format!("between {} and {}", units.time(least), units.time(most)),
            Self(Some(least), None) => format!("at least {}", units.time(least)),
            Self(None, Some(most)) => format!("at most {}", units.time(most)),
            Self(None, None) => "unknown".to_owned(),
        }
    }

    /// One end, the upper one if `upper` and it is known: `7 ms`, `≤ 7 ms` or `≥ 7 ms`.
    pub(super) fn in_short(self, units: Units, upper: bool) -> Option<String> {
        Some(match self {
            Self(Some(least), Some(most)) if least == most => units.time(most),
            Self(least, Some(most)) if upper || least.is_none() => format!("≤ {}", units.time(most)),
            Self(least, _) => format!("≥ {}", units.time(least?)),
        })
    }
}

pub(super) fn deadline(task: &Task) -> Option<i64> {
    task.deadline.as_ref().and_then(Expr::constant)
}

pub(super) fn outcome(answer: &Answer) -> &'static str {
    match answer.outcome {
        Outcome::Holds => "meets its deadline",
        Outcome::Fails => "can miss its deadline",
        Outcome::Inconclusive => "is not known to meet its deadline",
        Outcome::Unconstrained => "has no deadline",
    }
}

pub(super) fn facts(ranges: &Ranges, checked: &Checked, task: TaskId) -> Vec<String> {
    let (answer, units, mapping) = (&checked.report.tasks[task], checked.units, ranges.mapping);
    let (worst, own) = (Between::worst(answer), Workload::new(&mapping.system).job_length(task).total);
    let is_exact = answer.worst_seen.is_some() && answer.worst_seen == answer.worst_bound;
    let mut facts = vec![format!("Worst response: {}", worst.in_full(units))];
    facts.extend(checked.unbounded(mapping, task).into_iter().map(|clause| format!("In the long run: {clause}")));
    // If no job takes longer than the least that any can, then the one that was seen is the best.
    facts.push(if is_exact && answer.worst_bound == Some(own.min) {
        format!("Best response: {} (exact)", units.time(own.min))
    } else {
        format!("Best response: at least {}, its own least work", units.time(own.min))
    });
    if let Some(deadline) = deadline(&mapping.system.tasks[task]) {
        facts.push(format!(
            "Slack: {}, of a deadline of {}",
            worst.slack(deadline).in_full(units),
            units.time(deadline)
        ));
    }
    for margin in checked.margins.iter().filter(|margin| margin.knob == crate::Knob::Load(task)) {
        let each = if mapping.system.tasks[task].steps().is_empty() { "" } else { " on each `run`" };
        facts.push(format!("Load margin: {}{each}, {}", margin.figure(&mapping.system, units), margin.claim()));
    }
    // The most that a job spends on anything but its own work.
    let beyond = |response: Option<i64>, work: i64| response.map(|response| response.saturating_sub(work).max(0));
    let waits = Between(beyond(answer.worst_seen, own.max), beyond(answer.worst_bound, own.min));
    let mut interference = format!("Interference: {}", waits.in_full(units));
    if waits.1 != Some(0) {
        let jitter = mapping.system.tasks[task].timer.as_ref().map_or(0, |timer| timer.jitter);
        if jitter > 0 {
            interference += &format!(", with up to {} of jitter", units.time(jitter));
        }
        let windows = mapping.system.scheduler(&mapping.system.tasks[task]).and_then(|it| it.windows.as_ref());
        if let Some(gap) = windows.and_then(longest_closed).filter(|_| !mapping.system.tasks[task].loads.is_empty()) {
            interference += &format!("; its windows close for up to {} at a time", units.time(gap));
        }
        let rivals = rivals(mapping, task);
        if !rivals.is_empty() {
            interference += &format!("; it competes with {}", list(rivals));
        }
    }
    facts.push(interference);
    facts.extend(answer.method.map(|method| format!("Method: {}", method.name())));
    facts.extend(checked.reason.iter().filter(|_| !is_exact).map(|reason| format!("Not exact, since {reason}")));
    facts
}

/// A heading and the figures below it, for a property that is measured.
pub(super) fn property_facts(mapping: &Mapping, checked: &Checked, id: PropertyId) -> Option<(String, Vec<String>)> {
    let within = Some(&mapping.system.properties[id]).filter(|property| property.is_measured())?.within();
    let (answer, units) = (&checked.report.properties[id], checked.units);
    let outcome = match answer.outcome {
        _ if within.is_none() => "has no limit, and is only measured",
        Outcome::Holds => "holds",
        Outcome::Fails => "can fail",
        Outcome::Inconclusive | Outcome::Unconstrained => "is not known to hold",
    };
    let worst = Between::worst(answer);
    let mut facts = vec![format!("Worst case: {}", worst.in_full(units))];
    if let Some(within) = within {
        facts.push(format!("Slack: {}, of a limit of {}", worst.slack(within).in_full(units), units.time(within)));
    }
    facts.extend(answer.method.map(|method| format!("Method: {}", method.name())));
    Some((format!("In `{}` it {outcome}", mapping.name), facts))
}

/// The tasks that can keep a resource or a lock from `task`.
fn rivals(mapping: &Mapping, task: TaskId) -> Vec<String> {
    let (system, own) = (&mapping.system, &mapping.system.tasks[task]);
    let locks = own.locks();
    let competes = |other: &Task| {
        let is_below = other.priority.constant().zip(own.priority.constant()).is_some_and(|(its, ours)| its < ours);
        let mut shared = other.loads.iter().filter(|load| own.loads.iter().any(|ours| ours.resource == load.resource));
        let take_turns = own.scheduler.zip(other.scheduler).is_some_and(|(a, b)| !system.can_be_open_together(a, b));
        // A job keeps its stores and locks while its windows are closed.
        let is_apart = |load: &Load| take_turns && !system.resources[load.resource].is_store();
        shared.any(|load| !is_apart(load) && (!is_below || !load.preemptive))
            || other.locks().iter().any(|lock| locks.contains(lock))
    };
    let rivals = system.task_ids().filter(|&other| other != task && competes(&system.tasks[other]));
    rivals.map(|rival| format!("`{}`", mapping.tasks[rival].name)).collect()
}
