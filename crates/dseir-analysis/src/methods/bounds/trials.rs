//! Replays critical runs for the goals that are still open, one run for all tasks that ask for the same.
//! Only the replay counts, so nothing here needs to be proved.

use dseir_model::system::TaskId;

use super::critical::{JobRate, Scenario};
use super::holistic::Holistic;
use super::overload::overloaded_tasks;
use super::survey::Survey;
use crate::methods::engine::Turn;
use crate::methods::tuning::{LONGEST_CRITICAL_REPLAY, MOST_MISSED_CRITICAL_INSTANTS};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::replay::Script;

pub(super) struct Trials {
    /// For each task, the run that is yet to be tried.
    untried: Vec<Option<Scenario>>,
    /// Tasks that fall ever further behind, until they have been shown late.
    overloaded: Vec<TaskId>,
    /// The length of the next run that is to do so.
    overload_length: i64,
    /// Runs in a row that have settled nothing.
    failures: u32,
    job_rate: JobRate,
}

const SCRIPT_COST_OF_A_TASK: Effort = 400;

impl Trials {
    pub(super) fn new(survey: &Survey, proved: &Holistic) -> Self {
        let (untried, overloaded) = (proved.scenarios.clone(), overloaded_tasks(survey));
        let deadlines = overloaded.iter().filter_map(|&task| survey.tasks[task].deadline);
        let overload_length = deadlines.map(|deadline| deadline.max.saturating_add(1)).fold(1, i64::max);
        Self { untried, overloaded, overload_length, failures: 0, job_rate: JobRate::of(survey, &proved.activations) }
    }

    pub(super) fn work(
        &mut self,
        survey: &Survey,
        findings: &mut Findings,
        question: Question,
        quota: &mut Quota,
    ) -> Turn {
        while quota.left() > 0 {
            if !self.overloaded.is_empty() {
                self.show_overload(survey, findings, quota);
                continue;
            }
            let open = findings.open_goals(question);
            let Some(scenario) = self.next_scenario(&open) else { return Turn::Idle };
            self.replay(scenario.script(survey, self.job_rate), findings, quota);
            self.failures = if findings.open_goals(question) == open { self.failures + 1 } else { 0 };
            if self.failures > 1 {
                return Turn::Busy;
            }
        }
        if self.failures == 0 && self.overloaded.is_empty() { Turn::Leading } else { Turn::Busy }
    }

    fn next_scenario(&mut self, open: &[bool]) -> Option<Scenario> {
        let wanted = || self.untried.iter().zip(open).filter_map(|(scenario, &is_open)| scenario.filter(|_| is_open));
        let plainest = |scenario: &Scenario| (scenario.late_job.is_some(), scenario.blocker.is_some());
        let mut next = wanted().min_by_key(plainest).filter(|_| self.failures < MOST_MISSED_CRITICAL_INSTANTS)?;
        for (untried, _) in self.untried.iter_mut().zip(open).filter(|(_, is_open)| **is_open) {
            next.length =
                untried.take_if(|other| other.has_same_start(&next)).map_or(0, |same| same.length).max(next.length);
        }
        Some(next)
    }

    fn show_overload(&mut self, survey: &Survey, findings: &mut Findings, quota: &mut Quota) {
        self.overloaded.iter().for_each(|&task| findings.note_backlog(task));
        let script = Scenario::synchronous(self.overload_length).script(survey, self.job_rate);
        let is_longest = script.until < self.overload_length || self.overload_length == i64::MAX;
        self.replay(script, findings, quota);
        self.overloaded.retain(|&task| {
            !is_longest && findings.counterexample(task.index()).is_none() && findings.faults().is_empty()
        });
        self.overload_length = self.overload_length.saturating_mul(4);
    }

    /// A run can have far more instants than jobs, as under `llf`. After one such, no other is tried.
    fn replay(&mut self, script: Script, findings: &mut Findings, quota: &mut Quota) {
        quota.owe(SCRIPT_COST_OF_A_TASK * findings.goals().len() as Effort);
        if !quota.at_most(LONGEST_CRITICAL_REPLAY, |quota| findings.replay(script, Method::CriticalInstant, quota)) {
            self.untried.clear();
            self.overloaded.clear();
        }
    }
}
