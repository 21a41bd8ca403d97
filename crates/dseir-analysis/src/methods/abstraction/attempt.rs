//! One abstraction being solved, and what its findings say of the real system.
//!
//! It has every real run, so its bounds and exclusions hold of the real system. Its runs prove nothing until they have
//! been replayed there.

use std::collections::HashSet;
use std::sync::Arc;

use super::guide;
use super::transform::Abstraction;
use super::translate::Sample;
use crate::portfolio::Solver;
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome};
use crate::results::witness::Evidence;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::program::{Goal, Program};
use crate::semantics::replay::Script;

pub(super) struct Attempt {
    solver: Solver,
    hides_failure: bool,
    samples: Vec<Sample>,
    /// The effort that it has had, counted several times over while it seems to be too coarse.
    pub(super) charged: Effort,
    /// The goals that it was told not to find the worst case of.
    waived: Vec<bool>,
    /// The runs that have been tried on the real system. They are kept so that no other gets the same address.
    tried: Vec<Arc<Script>>,
}

const COARSENESS_PENALTY: Effort = 16;

impl Attempt {
    pub(super) fn new(abstraction: Abstraction, endless: bool) -> Self {
        let Abstraction { system, hides_failure, samples, .. } = abstraction;
        let program = Arc::new(Program::new(system, endless));
        let waived = vec![false; program.goal_count()];
        let solver = Solver::without_abstraction(Findings::new(program));
        Self { solver, hides_failure, samples, charged: 0, waived, tried: Vec::new() }
    }

    pub(super) fn memory(&self) -> usize {
        self.solver.memory()
    }

    /// Gives its solver a round. Returns whether it may have more to say.
    pub(super) fn advance(&mut self, real: &mut Findings, asked: Question, quota: &mut Quota) -> bool {
        let question = Question { exact: asked.exact, faults: real.asks_for_faults(asked) && !self.hides_failure };
        self.waive_what_is_known(real, asked);
        if self.solver.findings.answers(question) || !self.solver.can_prove(question) {
            return false;
        }
        let (spent, states) = (self.solver.spent, self.solver.states);
        self.solver.round(question, quota.budget(), quota.memory_bytes);
        let effort = (self.solver.spent - spent).max(1000);
        quota.owe(effort);
        quota.states += self.solver.states - states;
        self.try_runs(real, quota);
        self.charged += if self.is_promising(real, question) { effort } else { effort * COARSENESS_PENALTY };
        // A bound says nothing of runs that a fault has stopped, and the fault may not be real.
        let is_fault_free = self.solver.findings.faults.is_empty();
        if is_fault_free {
            self.transfer(real);
        }
        is_fault_free
    }

    /// Closes the goals that are no longer asked, in the way that claims nothing: as failed, and without a worst case.
    fn waive_what_is_known(&mut self, real: &Findings, question: Question) {
        for (goal, own) in self.solver.findings.goals.iter_mut().enumerate() {
            if (real.goals[goal].shown.is_some() || !real.is_open(goal, question)) && own.excluded.is_none() {
                let nothing = || Evidence {
                    script: Arc::default(),
                    since: None,
                    at: 0,
                    ends: false,
                    method: Method::DataAbstraction,
                };
                own.shown.get_or_insert_with(|| ((false, 0), nothing()));
            }
            if question.exact && real.is_exact(goal) {
                (own.has_no_worst, self.waived[goal]) = (true, true);
            }
        }
    }

    fn transfer(&self, real: &mut Findings) {
        let own = &self.solver.findings;
        for (goal, finding) in own.goals.iter().enumerate() {
            if let Some((bound, _)) = finding.bound {
                real.bound(goal, bound, Method::DataAbstraction);
            }
            if finding.excluded.is_some() {
                real.exclude(goal, Method::DataAbstraction);
            }
            // A complete search has found no measurement that ends, so the real system has none either.
            let is_searched = finding.excluded == Some(Method::Exhaustive) && !self.waived[goal];
            real.goals[goal].has_no_worst |= is_searched && finding.has_no_worst && finding.seen.is_none();
        }
        if own.fault_free.is_some() && !self.hides_failure {
            real.exclude_faults(Method::DataAbstraction);
        }
    }

    /// Replays the runs that are worse than any real one so far.
    fn try_runs(&mut self, real: &mut Findings, quota: &mut Quota) {
        let own = &self.solver.findings;
        let of_goals = own.goals.iter().enumerate().flat_map(|(goal, finding)| {
            let shown = finding.shown.as_ref().map(|(_, evidence)| evidence);
            let seen = finding.seen.as_ref().map(|(_, evidence)| evidence);
            let shown = shown.filter(|it| it.method != Method::DataAbstraction).map(|it| (Some((goal, true)), it));
            shown.into_iter().chain(seen.map(|evidence| (Some((goal, false)), evidence)))
        });
        let runs: Vec<_> = own.faults.iter().map(|(_, evidence)| (None, evidence)).chain(of_goals).collect();
        let mut tried: HashSet<*const Script> = self.tried.iter().map(Arc::as_ptr).collect();
        for &(claim, evidence) in &runs {
            let is_news = |real: &Findings| match claim {
                None => real.faults.is_empty(),
                Some((goal, true)) => real.outcome(goal) == Outcome::Inconclusive,
                Some((goal, false)) => !real.is_exact(goal) && own.seen(goal) > real.seen(goal),
            };
            if is_news(real) && tried.insert(Arc::as_ptr(&evidence.script)) {
                guide::follow(&own.program, &self.samples, &evidence.script, real, quota, is_news);
            }
        }
        let scripts = runs.into_iter().map(|(_, evidence)| &evidence.script);
        self.tried = scripts.filter(|script| tried.remove(&Arc::as_ptr(script))).cloned().collect();
    }

    /// Whether it could still settle something, without the real system turning out worse than it has so far.
    fn is_promising(&self, real: &Findings, question: Question) -> bool {
        let own = &self.solver.findings;
        let can_settle = |goal: Goal| match real.outcome(goal) {
            Outcome::Inconclusive => own.goals[goal].shown.is_none(),
            _ => own.is_open(goal, question) && own.seen(goal) <= real.seen(goal),
        };
        let only_faults_are_open = question.faults && real.answers(Question { faults: false, ..question });
        (own.obstacle.is_none() || real.obstacle.is_some())
            && (only_faults_are_open || (0..own.goals.len()).any(can_settle))
    }
}
