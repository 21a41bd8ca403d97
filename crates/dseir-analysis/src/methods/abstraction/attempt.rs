//! One abstraction being solved, and what its findings say of the real system.
//!
//! It has every real run, so its bounds and exclusions hold of the real system. Its runs prove nothing until they have
//! been replayed there.

use std::collections::HashSet;
use std::sync::Arc;

use dseir_model::system::Property;

use super::concretise;
use super::transform::Abstraction;
use super::translate::Sample;
use crate::methods::engine::{NewSubsolver, Subsolver};
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome};
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::program::{Goal, Program};
use crate::semantics::replay::Script;

pub(super) struct Attempt {
    solver: Box<dyn Subsolver>,
    hides_failure: bool,
    samples: Vec<Sample>,
    /// The effort that it has had, counted several times over while it seems to be too coarse.
    pub(super) charged: Effort,
    /// The runs that have been tried on the real system. They are kept so that no other gets the same address.
    tried: Vec<Arc<Script>>,
}

const COARSENESS_PENALTY: Effort = 16;

impl Attempt {
    pub(super) fn new(abstraction: Abstraction, endless: bool, new_solver: NewSubsolver) -> Self {
        let Abstraction { system, hides_failure, samples, .. } = abstraction;
        let program = Arc::new(Program::new(system, endless));
        let solver = new_solver(Findings::new(program));
        Self { solver, hides_failure, samples, charged: 0, tried: Vec::new() }
    }

    pub(super) fn memory(&self) -> usize {
        self.solver.memory()
    }

    /// Gives its solver a round. Returns whether it may have more to say.
    pub(super) fn advance(&mut self, real: &mut Findings, asked: Question, quota: &mut Quota) -> bool {
        let question = Question { exact: asked.exact, faults: real.asks_for_faults(asked) && !self.hides_failure };
        self.waive_what_is_known(real, asked);
        if self.solver.findings().answers(question) || !self.solver.can_prove(question) {
            return false;
        }
        let (effort, states) = self.solver.round(question, quota);
        let effort = effort.max(1000);
        quota.owe(effort);
        quota.states += states;
        self.solver.findings().refutations().iter().for_each(|refutation| real.refute(*refutation));
        self.try_runs(real, quota);
        self.charged += if self.is_promising(real, question) { effort } else { effort * COARSENESS_PENALTY };
        // A bound says nothing of runs that a fault has stopped, and the fault may not be real.
        let is_fault_free = self.solver.findings().faults().is_empty();
        let is_sound = is_fault_free && self.solver.findings().refutations().is_empty();
        if is_sound {
            transfer_proofs(self.solver.findings(), self.hides_failure, real);
        }
        is_sound
    }

    /// Closes the goals that are no longer asked.
    fn waive_what_is_known(&mut self, real: &Findings, question: Question) {
        let own = self.solver.findings_mut();
        for goal in real.goals() {
            if real.counterexample(goal).is_some() || !real.is_open(goal, question) {
                own.waive_outcome(goal);
            }
            if question.exact && real.is_exact(goal) {
                own.waive_worst_case(goal);
            }
        }
    }

    /// Replays the runs that are worse than any real one so far.
    fn try_runs(&mut self, real: &mut Findings, quota: &mut Quota) {
        let own = self.solver.findings();
        let of_goals = own.goals().flat_map(|goal| {
            let failing = own.counterexample(goal).map(|evidence| (Some((goal, true)), evidence));
            failing.into_iter().chain(own.worst_run(goal).map(|evidence| (Some((goal, false)), evidence)))
        });
        let runs: Vec<_> = own.faults().iter().map(|(_, evidence)| (None, evidence)).chain(of_goals).collect();
        let mut tried: HashSet<*const Script> = self.tried.iter().map(Arc::as_ptr).collect();
        for &(claim, evidence) in &runs {
            let is_new = |real: &Findings| match claim {
                None => real.faults().is_empty(),
                Some((goal, true)) => real.outcome(goal) == Outcome::Inconclusive,
                Some((goal, false)) => !real.is_exact(goal) && own.seen(goal) > real.seen(goal),
            };
            if is_new(real) && tried.insert(Arc::as_ptr(&evidence.script)) {
                concretise::replay_similar(&own.program, &self.samples, &evidence.script, real, quota, is_new);
            }
        }
        let scripts = runs.into_iter().map(|(_, evidence)| &evidence.script);
        self.tried = scripts.filter(|script| tried.remove(&Arc::as_ptr(script))).cloned().collect();
    }

    /// Whether it could still settle something, without the real system turning out worse than it has so far.
    fn is_promising(&self, real: &Findings, question: Question) -> bool {
        let own = self.solver.findings();
        let can_settle = |goal: Goal| match real.outcome(goal) {
            Outcome::Inconclusive => own.counterexample(goal).is_none(),
            _ => own.is_open(goal, question) && own.seen(goal) <= real.seen(goal),
        };
        let only_faults_are_open = question.faults && real.answers(Question { faults: false, ..question });
        (own.obstacle.is_none() || real.obstacle.is_some()) && (only_faults_are_open || own.goals().any(can_settle))
    }
}

/// Carries over to the real system what is proved of its abstraction, `own`.
///
/// Every real run has an abstract one with the same response times and latencies, in which each wait for a goal begins
/// no later and ends no sooner. So bounds carry over, and so does the absence of a counterexample, which for `possible`
/// refutes it. That no measurement ends carries over only where the measurements are the same: a goal that is never
/// reached here may be reached on the real data.
pub(super) fn transfer_proofs(own: &Findings, hides_failure: bool, real: &mut Findings) {
    for goal in own.goals() {
        if let Some(bound) = own.bound(goal) {
            real.prove_bound(goal, bound, Method::DataAbstraction);
        }
        if own.proved_safe(goal).is_some() {
            real.prove_safe(goal, Method::DataAbstraction);
        }
        // The abstraction has every real job and stamp, and its triggers hold wherever the real ones do.
        if own.never_begins(goal) {
            real.prove_idle(goal, Method::DataAbstraction);
        }
        let is_measured_alike = match own.program.property(goal) {
            None | Some(Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. }) => true,
            Some(Property::Always(_) | Property::Possible(_) | Property::Eventually { .. }) => false,
        };
        if is_measured_alike && own.proved_unmeasured(goal).is_some() {
            real.prove_unmeasured(goal, Method::DataAbstraction);
        }
    }
    for task in real.program.system.task_ids().filter(|&task| own.queues_bounded(task).is_some()) {
        real.prove_queues_bounded(task, Method::DataAbstraction);
    }
    if own.fault_free().is_some() && !hides_failure {
        real.prove_fault_free(Method::DataAbstraction);
    }
}
