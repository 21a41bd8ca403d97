//! What has been proved. Each proof is held against the known runs, and each new run against the proofs.
//!
//! A method that a run refutes has a bug, which may reach further. So all its proofs about this part are withdrawn.

use dseir_model::system::TaskId;

use super::Findings;
use crate::results::report::Method;
use crate::semantics::fault::Unbounded;
use crate::semantics::program::Goal;

/// A run that a proof had ruled out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refutation {
    /// `None` if the run has a fault.
    pub(crate) goal: Option<Goal>,
    pub(crate) proved_by: Method,
    pub(crate) found_by: Method,
}

impl Findings {
    /// Records a proof that every response time, latency or wait of `goal` ends within `bound`.
    pub(crate) fn prove_bound(&mut self, goal: Goal, bound: i64, method: Method) {
        if self.is_trusted(method) && self.bound(goal).is_none_or(|known| bound < known) {
            let earlier = self.goals[goal].bound.replace((bound, method));
            self.check_proofs(goal);
            self.goals[goal].bound = self.goals[goal].bound.or(earlier.filter(|(_, by)| self.is_trusted(*by)));
        }
        if self.constant_limit(goal).is_some_and(|limit| bound <= limit) {
            self.prove_safe(goal, method);
        }
    }

    /// Records a proof that no run is late for `goal`, makes its `always` false or makes its `possible` true.
    pub(crate) fn prove_safe(&mut self, goal: Goal, method: Method) {
        if self.is_trusted(method) {
            self.goals[goal].proved_safe.get_or_insert(method);
            self.check_proofs(goal);
        }
    }

    /// Records a proof that no measurement of `goal` ends in any run, whether or not one begins.
    pub(crate) fn prove_unmeasured(&mut self, goal: Goal, method: Method) {
        if self.is_trusted(method) && self.is_measured(goal) {
            self.goals[goal].proved_unmeasured.get_or_insert(method);
            self.check_proofs(goal);
        }
    }

    /// Records a proof that no measurement of `goal` begins: no job is released, no stamp arrives, no trigger holds.
    pub(crate) fn prove_idle(&mut self, goal: Goal, method: Method) {
        if self.is_trusted(method) {
            self.goals[goal].proved_idle.get_or_insert(method);
            self.check_proofs(goal);
        }
        self.prove_unmeasured(goal, method);
    }

    /// Records a proof that the tokens in the task's ports never exceed some number.
    pub(crate) fn prove_queues_bounded(&mut self, task: TaskId, method: Method) {
        if self.is_trusted(method) {
            self.goals[task].queues_bounded.get_or_insert(method);
            self.check_proofs(task.index());
        }
    }

    pub(crate) fn never_begins(&self, goal: Goal) -> bool {
        self.goals[goal].proved_idle.is_some()
    }

    pub(crate) fn queues_bounded(&self, task: TaskId) -> Option<Method> {
        self.goals[task].queues_bounded
    }

    pub(crate) fn prove_fault_free(&mut self, method: Method) {
        if self.is_trusted(method) {
            self.fault_free.get_or_insert(method);
            self.check_fault_proof();
        }
    }

    pub(crate) fn bound(&self, goal: Goal) -> Option<i64> {
        self.goals[goal].bound.map(|(bound, _)| bound)
    }

    /// The method that proved [`Self::bound`].
    pub(crate) fn bounded_by(&self, goal: Goal) -> Option<Method> {
        self.goals[goal].bound.map(|(_, method)| method)
    }

    pub(crate) fn proved_safe(&self, goal: Goal) -> Option<Method> {
        self.goals[goal].proved_safe
    }

    pub(crate) fn proved_unmeasured(&self, goal: Goal) -> Option<Method> {
        self.goals[goal].proved_unmeasured
    }

    pub(crate) fn fault_free(&self) -> Option<Method> {
        self.fault_free
    }

    pub(crate) fn refutations(&self) -> &[Refutation] {
        &self.refutations
    }

    fn is_trusted(&self, method: Method) -> bool {
        self.refutations.iter().all(|refutation| refutation.proved_by != method)
    }

    pub(super) fn absorb_proofs(&mut self, other: &Self) {
        other.refutations.iter().for_each(|refutation| self.refute(*refutation));
        for (goal, theirs) in other.goals.iter().enumerate() {
            theirs.proved_safe.into_iter().for_each(|method| self.prove_safe(goal, method));
            theirs.proved_unmeasured.into_iter().for_each(|method| self.prove_unmeasured(goal, method));
            theirs.proved_idle.into_iter().for_each(|method| self.prove_idle(goal, method));
            theirs.queues_bounded.into_iter().for_each(|method| self.prove_queues_bounded(TaskId::new(goal), method));
            theirs.bound.into_iter().for_each(|(bound, method)| self.prove_bound(goal, bound, method));
        }
        other.fault_free.into_iter().for_each(|method| self.prove_fault_free(method));
    }

    pub(super) fn check_all_proofs(&mut self) {
        self.goals().for_each(|goal| self.check_proofs(goal));
        self.check_fault_proof();
    }

    fn check_proofs(&mut self, goal: Goal) {
        let finding = &self.goals[goal];
        let worst_run = finding.worst_run.as_ref();
        let exceeded = finding.bound.filter(|(bound, _)| self.seen(goal) > Some(*bound)).map(|(_, method)| method);
        let endless = self.endless_runs.iter().filter(|(found, _)| found.task().index() == goal);
        let (jobs, ports): (Vec<_>, Vec<_>) = endless.partition(|(found, _)| matches!(found, Unbounded::Job(_)));
        let (endless_job, growth) = (jobs.first().map(|(_, run)| run.method), ports.first().map(|(_, run)| run.method));
        let clashes = [
            finding.bound.map(|(_, method)| method).zip(endless_job),
            finding.proved_idle.zip(worst_run.map(|(_, run)| run.method).or(endless_job)),
            finding.queues_bounded.zip(growth),
            exceeded.zip(worst_run.map(|(_, run)| run.method)),
            finding.proved_unmeasured.zip(worst_run.map(|(_, run)| run.method)),
            finding.proved_safe.zip(self.counterexample(goal).map(|run| run.method)),
        ];
        for (proved_by, found_by) in clashes.into_iter().flatten() {
            self.refute(Refutation { goal: Some(goal), proved_by, found_by });
        }
    }

    fn check_fault_proof(&mut self) {
        if let (Some(proved_by), Some((_, run))) = (self.fault_free, self.faults.first()) {
            self.refute(Refutation { goal: None, proved_by, found_by: run.method });
        }
    }

    /// Withdraws every proof of the refuted method, and takes no more from it.
    pub(crate) fn refute(&mut self, refutation: Refutation) {
        let refuted = refutation.proved_by;
        if !self.is_trusted(refuted) {
            return;
        }
        self.refutations.push(refutation);
        self.fault_free.take_if(|method| *method == refuted);
        for finding in &mut self.goals {
            finding.bound.take_if(|(_, method)| *method == refuted);
            finding.proved_idle.take_if(|method| *method == refuted);
            finding.queues_bounded.take_if(|method| *method == refuted);
            finding.proved_safe.take_if(|method| *method == refuted);
            finding.proved_unmeasured.take_if(|method| *method == refuted);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::report::Outcome;
    use crate::semantics::budget::Quota;
    use crate::semantics::replay::Script;
    use crate::soundness::harness::program_of;

    /// First takes 3 and meets its deadline. Second takes 5, misses, and divides by zero in its second job.
    fn findings() -> Findings {
        Findings::new(program_of(
            "application A {
               task First { period 10; load CPU = 3; }
               task Second { var left: int = 2; period 10; load CPU = 2; end { left = left - 1 + 0 / (left - 1); } }
             }
             platform P { resource cpu: CPU; }
             mapping M of A on P { scheduler os { CPU on cpu; } map First to os priority 1; map Second to os deadline 4; }",
        ))
    }

    fn replay(findings: &mut Findings, until: i64) {
        findings.replay(Script::until(until), Method::Hunt, &mut Quota::unlimited());
    }

    #[test]
    fn each_kind_of_proof_is_refuted_whether_it_comes_before_the_run_or_after() {
        type Lie = fn(&mut Findings);
        let lies: [(Lie, Option<Goal>); 4] = [
            (|findings| findings.prove_bound(0, 2, Method::Zones), Some(0)),
            (|findings| findings.prove_unmeasured(0, Method::Zones), Some(0)),
            (|findings| findings.prove_safe(1, Method::Zones), Some(1)),
            (|findings| findings.prove_fault_free(Method::Zones), None),
        ];
        for (lie, goal) in lies {
            let (mut lied, mut ran) = (findings(), findings());
            lie(&mut lied);
            replay(&mut ran, 20);
            let mut orders = [lied.clone(), ran.clone(), lied.clone(), ran.clone()];
            replay(&mut orders[0], 20);
            lie(&mut orders[1]);
            orders[2].absorb(&ran);
            orders[3].absorb(&lied);
            for found in orders {
                assert_eq!(
                    found.refutations(),
                    [Refutation { goal, proved_by: Method::Zones, found_by: Method::Hunt }]
                );
                assert_eq!((found.bound(0), found.fault_free()), (None, None));
                assert_eq!([found.outcome(0), found.outcome(1)], [Outcome::Inconclusive, Outcome::Fails]);
            }
        }
    }

    #[test]
    fn a_refuted_method_loses_its_other_proofs_and_other_methods_keep_theirs() {
        let mut found = findings();
        found.prove_bound(0, 3, Method::Zones);
        found.prove_bound(1, 6, Method::Exhaustive);
        replay(&mut found, 5);
        found.prove_bound(1, 4, Method::Zones);
        found.prove_bound(0, 3, Method::Zones);
        assert_eq!((found.bound(0), found.proved_safe(0), found.bound(1)), (None, None, Some(6)));
    }
}
