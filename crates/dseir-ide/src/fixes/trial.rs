//! The proof: a changed copy of the text, compiled and checked.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use dseir_analysis::{Answer, Monitor, Options, Outcome, Report, Unbounded, Verdict, check, deadlines_steer, passes};
use dseir_model::system::{Expr, System, Task};

use super::context::Context;
use super::suspects::period;
use crate::{Edit, Subject, fault_code};

/// Enough to refute most candidates, before a check turns to their worst cases.
const GLANCE_ROUNDS: u32 = 4;
/// A check's first rounds are short. Later ones are all of the greatest length.
const SHORT_ROUNDS: u32 = 8;
/// The counted work for proving that jobs and ports have kept their bounds.
const PATIENCE_FOR_BOUNDS: Duration = Duration::from_millis(100);

pub(super) struct Trial {
    pub(super) report: Report,
    pub(super) system: System,
    /// The jobs that never end and the ports that grow, of those that would fail the mapping.
    pub(super) endless: Vec<Unbounded>,
    /// The file's other mappings that the edits reach, each with its index.
    others: Vec<(usize, System)>,
}

/// Ends a check after some rounds. They are counted work, so the same trials are cut short on every machine.
struct RoundLimit<'a> {
    context: &'a Context<'a>,
    rounds: AtomicU32,
    allowed: u32,
}

impl Monitor for RoundLimit<'_> {
    fn cancelled(&self) -> bool {
        self.rounds.load(Ordering::Relaxed) >= self.allowed || self.context.time_left().is_none()
    }

    fn progress(&self, _states: u64) {
        self.rounds.fetch_add(1, Ordering::Relaxed);
    }
}

/// Checks `system` for at most `long_rounds` after the short ones, and says how many of those it took.
pub(super) fn check_within(context: &Context, system: &System, long_rounds: u32) -> (Report, u32) {
    let (report, rounds) = check_for(context, system, SHORT_ROUNDS.saturating_add(long_rounds));
    (report, rounds.saturating_sub(SHORT_ROUNDS))
}

fn check_for(context: &Context, system: &System, allowed: u32) -> (Report, u32) {
    let round_limit = RoundLimit { context, rounds: AtomicU32::new(0), allowed };
    let report =
        check(system, &Options { exact: false, ..context.model.settings().budget }, context.cache, &round_limit);
    (report, round_limit.rounds.into_inner())
}

/// The unchanged mapping's worst cases. They only refine figures, so most of the time is left to the proofs.
pub(super) fn exact_report(context: &Context) -> Option<Report> {
    let options = Options { exact: true, timeout: context.time_left()? / 3, ..context.model.settings().budget };
    Some(check(
        context.system(),
        &options,
        context.cache,
        &RoundLimit { context, rounds: AtomicU32::new(0), allowed: u32::MAX },
    ))
}

impl Trial {
    /// After a glance; `None` if the edits make an error.
    pub(super) fn begin(context: &Context, edits: &[Edit]) -> Option<Self> {
        let compiled = context.model.recompile(Edit::apply(edits, context.text()));
        let mut others: Vec<_> = compiled.mappings.into_iter().map(|mapping| mapping.system).enumerate().collect();
        let (_, system) = (context.checked.index < others.len()).then(|| others.remove(context.checked.index))?;
        others.retain(|(index, system)| *system != context.model.compiled().mappings[*index].system);
        let report = check_for(context, &system, GLANCE_ROUNDS).0;
        Some(Self { endless: forbidden(context, context.checked.index, &report), report, system, others })
    }

    /// Takes the report of a longer check.
    pub(super) fn update(&mut self, context: &Context, report: Report) {
        (self.endless, self.report) = (forbidden(context, context.checked.index, &report), report);
    }

    /// With no job that never ends or port that grows.
    pub(super) fn is_schedulable(&self) -> bool {
        self.report.verdict == Verdict::Schedulable && self.endless.is_empty()
    }

    pub(super) fn failures(&self) -> usize {
        answers(&self.report).filter(|answer| answer.outcome == Outcome::Fails).count() + self.endless.len()
    }

    /// Whether a run shows that this is no cure, so that more work would be wasted.
    pub(super) fn is_refuted(&self, context: &Context) -> bool {
        let is_lost = |(old, new): (&Answer, &Answer)| old.outcome == Outcome::Holds && new.outcome == Outcome::Fails;
        // Two jams may need two fixes. No other fix is of use while a job never ends or a port grows.
        let is_another = |endless: &Unbounded| {
            matches!(context.subject, Subject::Endless(own) if own.task() != endless.task())
                && was_endless(&context.checked.report, *endless)
        };
        !self.report.faults.is_empty()
            || !self.endless.iter().all(is_another)
            || self.answer(context).is_some_and(|answer| answer.outcome == Outcome::Fails)
            || answers(&context.checked.report).zip(answers(&self.report)).any(is_lost)
    }

    /// Whether all is known that a title needs.
    pub(super) fn is_decided(&self, context: &Context) -> bool {
        self.report.verdict != Verdict::Inconclusive
            && !self.report.caveats.unproved.iter().any(|&open| context.model.forbids(context.checked.index, open))
            && self.answer(context).is_none_or(|answer| answer.worst_seen == answer.worst_bound)
            && answers(&self.report).all(|answer| answer.outcome != Outcome::Inconclusive)
    }

    /// For the task or property of the finding.
    pub(super) fn answer(&self, context: &Context) -> Option<&Answer> {
        match context.subject {
            Subject::Task(task) => Some(&self.report.tasks[task]),
            Subject::Property(id) => Some(&self.report.properties[id]),
            Subject::Fault(_) | Subject::Mapping | Subject::Endless(_) | Subject::Caveat => None,
        }
    }

    /// Whether the finding is proved to be gone, and all that held in any mapping of the file still holds.
    pub(super) fn cures(&self, context: &Context, check: impl Fn(&System) -> Report) -> bool {
        let is_gone = || match (self.answer(context), context.subject) {
            (Some(answer), _) => answer.outcome == Outcome::Holds,
            (None, Subject::Endless(own)) => !self.report.caveats.unproved.iter().any(|open| open.task() == own.task()),
            (None, _) => self.is_schedulable() || self.is_free_of_faults(&check),
        };
        let is_spared = |(index, system): &(usize, System)| {
            let (before, after) =
                (check_within(context, &context.model.compiled().mappings[*index].system, u32::MAX).0, check(system));
            // What was left open here may hold under the whole budget.
            let is_new =
                |(old, new): (&Answer, &Answer)| new.outcome == Outcome::Fails && old.outcome != Outcome::Fails;
            let is_known = context.time_left().is_some();
            is_known
                && keeps_what_held(&before, &after)
                && forbidden(context, *index, &after).into_iter().all(|endless| was_endless(&before, endless))
                && !(before.faults.is_empty() && answers(&before).zip(answers(&after)).any(is_new))
        };
        !self.is_refuted(context)
            && keeps_what_held(&context.checked.report, &self.report)
            && is_gone()
            && self.keeps_bounds(context)
            && self.others.iter().all(is_spared)
    }

    /// Whether a mapping that now seems to pass still has the bounds on jobs and ports that it had.
    fn keeps_bounds(&self, context: &Context) -> bool {
        let before = &context.checked.report;
        let counts = |endless| context.model.forbids(context.checked.index, endless);
        let is_lost = |open: &Unbounded| counts(*open) && !before.caveats.unproved.contains(open);
        let seems_to_pass =
            self.is_schedulable() && self.report.properties.iter().all(|it| it.outcome == Outcome::Holds);
        // A report with a fault says nothing of bounds.
        if !seems_to_pass || !before.faults.is_empty() || !self.report.caveats.unproved.iter().any(is_lost) {
            return true;
        }
        let in_time = RoundLimit { context, rounds: AtomicU32::new(0), allowed: u32::MAX };
        passes(&self.system, before, PATIENCE_FOR_BOUNDS, context.cache, &in_time, &counts) == Outcome::Holds
    }

    /// A check stops looking for faults at the first miss, so this one is of the same runs without deadlines.
    fn is_free_of_faults(&self, check: impl Fn(&System) -> Report) -> bool {
        let mut system = self.system.clone();
        for task in &mut system.tasks {
            task.deadline.take_if(|deadline| deadline.constant().is_some_and(|deadline| deadline >= 0));
        }
        !deadlines_steer(&self.system) && check(&system).verdict == Verdict::Schedulable
    }

    /// Whether every deadline, rate and property is as it was. A `const` can tie one to any other number.
    pub(super) fn keeps_requirement(&self, context: &Context) -> bool {
        let asked = |task: &Task| (task.deadline.as_ref().map(Expr::constant), period(task));
        context.system().tasks.iter().map(asked).eq(self.system.tasks.iter().map(asked))
            && context.system().properties == self.system.properties
    }
}

fn forbidden(context: &Context, index: usize, report: &Report) -> Vec<Unbounded> {
    let found = report.caveats.endless.iter().map(|(endless, _)| *endless);
    found.filter(|&endless| context.model.forbids(index, endless)).collect()
}

fn was_endless(before: &Report, endless: Unbounded) -> bool {
    before.caveats.endless.iter().any(|(old, _)| *old == endless)
}

fn answers(report: &Report) -> impl Iterator<Item = &Answer> {
    report.tasks.iter().chain(&report.properties)
}

/// Whether all that was proved is still proved, and no fault has come.
fn keeps_what_held(before: &Report, after: &Report) -> bool {
    let kept = |(old, new): (&Answer, &Answer)| old.outcome != Outcome::Holds || new.outcome == Outcome::Holds;
    let was_there = |new| before.faults.iter().any(|(old, _)| fault_code(old) == fault_code(new));
    answers(before).zip(answers(after)).all(kept)
        && after.faults.iter().all(|(fault, _)| was_there(fault))
        && (before.verdict != Verdict::Schedulable || after.verdict == Verdict::Schedulable)
}
