//! Response-time analysis: upper bounds on response times and latencies, a static proof that no run faults, and the
//! runs that come closest to the bounds. Nothing is searched.
//!
//! It takes any part, and leaves without a bound each task that its arguments do not cover ([`understood`]). It assumes
//! the worst of what it does not follow: every value that an expression could have, and every phase between timers
//! (only [`demand_test`] uses offsets). A bound holds for each run up to the fault, if any, that stops it.
//!
//! [`survey`] gathers the static facts. [`holistic`] (Tindell and Clark, 1994) repeats two analyses until their results
//! agree with the arrivals that they assumed: [`busy_window`] where a processor runs one job at a time, and
//! [`contention`] anywhere. [`conclusions`] and [`faults`] turn that into verdicts, and [`critical`] builds the runs.

mod activation;
mod allowance;
mod arrival_curve;
mod busy_window;
mod conclusions;
mod contention;
mod critical;
mod demand;
mod demand_test;
mod faults;
mod holistic;
mod levels;
mod locks;
mod overload;
mod peers;
mod shape;
mod survey;
#[cfg(test)]
mod tests;
mod trials;
mod understood;
mod values;

use std::sync::Arc;

use dseir_model::system::{Features, Property, PropertyId, System};

use crate::methods::engine::{Engine, Turn};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Effort, Quota};
use conclusions::Conclusions;
use holistic::Holistic;
use survey::Survey;
use trials::Trials;

/// Observers change no run, so the bounds on everything else hold with them. They get no bound here themselves.
pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1.union(Features::OBSERVERS);

#[derive(Default)]
pub(crate) struct Bounds {
    progress: Option<Progress>,
}

struct Progress {
    survey: Survey,
    /// Whether every fault is excluded that does not depend on the timing.
    is_statically_fault_free: bool,
    holistic: Holistic,
    turns: usize,
    /// Once the bounds are known.
    trials: Option<Trials>,
}

const METHOD: Method = Method::ResponseTimeBound;
const SURVEY_COST_OF_A_TASK: Effort = 1000;

/// After this many turns the analysis is too long to keep the other methods waiting. With thousands of timers they would
/// take longer still: each needs a state for every arrival, and each state holds every task.
fn turns_alone(system: &System) -> usize {
    4 + (system.tasks.iter().filter(|task| task.timer.is_some()).count() / 500) * (system.tasks.len() / 500)
}

impl Engine for Bounds {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn {
        let progress = self.progress.get_or_insert_with(|| {
            let survey = Survey::of(Arc::clone(&findings.program));
            quota.owe(SURVEY_COST_OF_A_TASK * survey.tasks.len() as Effort);
            let is_statically_fault_free = !faults::may_fault(&survey, quota);
            Progress { is_statically_fault_free, holistic: Holistic::new(&survey), survey, turns: 0, trials: None }
        });
        progress.turns += 1;
        if progress.trials.is_none() {
            if !progress.holistic.work(&progress.survey, quota) {
                return if progress.turns < turns_alone(progress.survey.system()) { Turn::Leading } else { Turn::Busy };
            }
            progress.conclude(findings, quota);
        }
        let Progress { survey, holistic, trials, .. } = progress;
        trials.get_or_insert_with(|| Trials::new(survey, holistic)).work(survey, findings, question, quota)
    }
}

/// Adds the bounds alone, with no run. Returns false if they do not apply, or `quota` ends first.
pub(crate) fn bound(findings: &mut Findings, quota: &mut Quota) -> bool {
    if !findings.program.features.is_within(UNDERSTANDS) {
        return false;
    }
    let survey = Survey::of(Arc::clone(&findings.program));
    let mut progress =
        Progress { is_statically_fault_free: false, holistic: Holistic::new(&survey), survey, turns: 0, trials: None };
    let is_done = progress.holistic.work(&progress.survey, quota);
    if is_done {
        progress.conclude(findings, quota);
    }
    is_done
}

impl Progress {
    fn conclude(&self, findings: &mut Findings, quota: &mut Quota) {
        let (survey, system) = (&self.survey, self.survey.system());
        let conclusions = Conclusions { survey, proved: &self.holistic };
        for task in system.task_ids() {
            if conclusions.has_bounded_queues(task) {
                findings.prove_queues_bounded(task, METHOD);
            }
            let Some(bound) = conclusions.response_time(task) else { continue };
            findings.prove_bound(task.index(), bound, METHOD);
            if survey.tasks[task].deadline.is_some_and(|deadline| bound <= deadline.min) {
                findings.prove_safe(task.index(), METHOD);
            }
        }
        for (index, property) in system.properties.iter().enumerate() {
            if let Property::Latency { from, to, .. } = *property
                && quota.owe(SURVEY_COST_OF_A_TASK / 8 * system.tasks.len() as Effort)
                && let Some(bound) = conclusions.latency(from, to)
            {
                findings.prove_bound(survey.program.property_goal(PropertyId::new(index)), bound, METHOD);
            }
        }
        let may_get_stuck = faults::may_get_stuck(survey) && !conclusions.every_job_ends();
        if self.is_statically_fault_free && !may_get_stuck && !conclusions.may_overflow() {
            findings.prove_fault_free(METHOD);
        }
    }
}
