//! The runs that are known. Each has been made here, from its script, with every task of the part.

use std::sync::Arc;

use super::{Finding, Findings};
use crate::results::report::Method;
use crate::results::witness::Evidence;
use crate::semantics::budget::Quota;
use crate::semantics::fault::Fault;
use crate::semantics::program::{Focus, Goal};
use crate::semantics::replay::{Ending, Observed, Player, Runner, Script};

impl Findings {
    /// Runs a script on the interpreter and keeps what it shows, for every goal.
    pub(crate) fn replay(&mut self, script: Script, method: Method, quota: &mut Quota) {
        let (program, script) = (Arc::clone(&self.program), Arc::new(script));
        let focus = Focus::everything(&program);
        let mut runner = Runner::new(&program, &focus, script.player(), script.loops);
        runner.run(script.until, quota);
        self.record(&runner, &script, method);
    }

    /// Replays the run that makes every choice by default, for as long as `steer` steps it. If that returns true, keeps
    /// what the run has shown, and returns it.
    pub(crate) fn replay_stepwise(
        &mut self,
        method: Method,
        steer: impl FnOnce(&mut Runner<Player>) -> bool,
    ) -> Option<Vec<Observed>> {
        let (program, script) = (Arc::clone(&self.program), Script::default());
        let focus = Focus::everything(&program);
        let mut runner = Runner::new(&program, &focus, script.player(), false);
        steer(&mut runner).then(|| {
            runner.note_unfinished();
            self.record(&runner, &Arc::new(Script::until(runner.now())), method);
            runner.observed().to_vec()
        })
    }

    fn record(&mut self, runner: &Runner<Player>, script: &Arc<Script>, method: Method) {
        let evidence =
            |since, at, ends| Evidence { script: Arc::clone(script), since, at, ends, repeats_from: None, method };
        for (finding, observed) in self.goals.iter_mut().zip(runner.observed()) {
            finding.has_queued |= observed.has_queued;
            if let Some(worst) = observed.worst {
                finding.add_run(worst.value, || evidence(Some(worst.since), worst.at, true));
            }
            if let Some(late) = observed.late {
                let evidence = || evidence(Some(late.mark.since), late.mark.at, late.ended);
                finding.add_counterexample(late.severity(), evidence);
            }
            if let Some(at) = observed.settled {
                finding.add_counterexample((true, 0), || evidence(None, at, false));
            }
        }
        if let Some(Ending::Fault(fault)) = &runner.ending {
            self.add_fault(fault, &evidence(None, runner.now(), false));
        }
        self.check_all_proofs();
    }

    pub(super) fn absorb_runs(&mut self, other: &Self) {
        for (own, theirs) in self.goals.iter_mut().zip(&other.goals) {
            own.has_queued |= theirs.has_queued;
            if let Some((length, evidence)) = &theirs.worst_run {
                own.add_run(*length, || evidence.clone());
            }
            if let Some((severity, evidence)) = &theirs.counterexample {
                own.add_counterexample(*severity, || evidence.clone());
            }
        }
        other.endless_runs.iter().for_each(|(found, evidence)| self.add_endless_run(*found, evidence));
        other.faults.iter().for_each(|(fault, evidence)| self.add_fault(fault, evidence));
        self.check_all_proofs();
    }

    fn add_fault(&mut self, fault: &Fault, evidence: &Evidence) {
        if !self.knows_kind_of(fault) {
            self.faults.push((fault.clone(), evidence.clone()));
        }
    }

    /// Takes back a goal's runs, when the rest of the mapping could not be shown to last as long.
    pub(crate) fn withdraw_runs(&mut self, goal: Goal) {
        (self.goals[goal].worst_run, self.goals[goal].counterexample) = (None, None);
    }

    /// The longest measurement of the goal that ended in a run.
    pub(crate) fn seen(&self, goal: Goal) -> Option<i64> {
        self.goals[goal].worst_run.as_ref().map(|(length, _)| *length)
    }

    /// The run of [`Self::seen`].
    pub(crate) fn worst_run(&self, goal: Goal) -> Option<&Evidence> {
        self.goals[goal].worst_run.as_ref().map(|(_, evidence)| evidence)
    }

    /// A run that is late, or in which an `always` is false or a `possible` true.
    pub(crate) fn counterexample(&self, goal: Goal) -> Option<&Evidence> {
        self.goals[goal].counterexample.as_ref().map(|(_, evidence)| evidence)
    }

    /// At most one of each kind.
    pub(crate) fn faults(&self) -> &[(Fault, Evidence)] {
        &self.faults
    }

    pub(crate) fn knows_kind_of(&self, fault: &Fault) -> bool {
        self.faults.iter().any(|(known, _)| std::mem::discriminant(known) == std::mem::discriminant(fault))
    }

    /// The tick up to which a run that showed this should be replayed, if that would add anything.
    pub(crate) fn gain(&self, goal: Goal, observed: &Observed) -> Option<i64> {
        let is_news = self.is_measured(goal) && !(self.has_no_worst_case(goal) && self.seen(goal).is_some());
        let longer = observed.worst.filter(|worst| is_news && Some(worst.value) > self.seen(goal));
        let failure = observed.late.map(|late| late.mark.at).or(observed.settled);
        longer.map(|worst| worst.at).max(failure.filter(|_| self.counterexample(goal).is_none()))
    }

    /// Every run that it keeps.
    pub(crate) fn evidence(&self) -> impl Iterator<Item = &Evidence> {
        let of_goals = self.goals().flat_map(|goal| self.worst_run(goal).into_iter().chain(self.counterexample(goal)));
        let endless = self.endless_runs.iter().map(|(_, evidence)| evidence);
        of_goals.chain(self.faults.iter().map(|(_, evidence)| evidence)).chain(endless)
    }

    /// Roughly the bytes that it keeps alive.
    pub(crate) fn memory(&self) -> usize {
        let mut scripts: Vec<&Arc<Script>> = self.evidence().map(|evidence| &evidence.script).collect();
        scripts.sort_unstable_by_key(|script| Arc::as_ptr(script));
        scripts.dedup_by_key(|script| Arc::as_ptr(script));
        let values = scripts.iter().flat_map(|script| script.streams()).map(|(_, values)| size_of_val(values));
        2048 * (self.goals.len() + 1) + values.sum::<usize>()
    }
}

impl Finding {
    fn add_run(&mut self, length: i64, evidence: impl FnOnce() -> Evidence) {
        if self.worst_run.as_ref().is_none_or(|(known, _)| length > *known) {
            self.worst_run = Some((length, evidence()));
        }
    }

    fn add_counterexample(&mut self, severity: (bool, i64), evidence: impl FnOnce() -> Evidence) {
        if self.counterexample.as_ref().is_none_or(|(known, _)| severity > *known) {
            self.counterexample = Some((severity, evidence()));
        }
    }
}
