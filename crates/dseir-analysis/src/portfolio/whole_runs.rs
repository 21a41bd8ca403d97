//! Replays the failures of single parts on the whole mapping.
//!
//! A part's run is real only if the other parts can last as long, since a fault anywhere stops them all. And a failure
//! that the whole mapping does not repeat would show that the parts are not independent after all.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use dseir_model::system::System;

use super::part::Part;
use super::tuning::LONGEST_CROSS_CHECK;
use crate::results::findings::{Findings, Refutation};
use crate::results::report::{Method, Outcome};
use crate::results::witness::Evidence;
use crate::semantics::budget::{Budget, Effort, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::program::{Goal, Program};
use crate::semantics::replay::Script;

/// The whole mapping, with what the parts' runs show there.
pub(super) struct WholeRuns<'a> {
    pub(super) system: &'a System,
    pub(super) budget: Budget<'a>,
    pub(super) memory_bytes: usize,
}

/// One run of a part, and the goals that it is the counterexample of.
struct Failure {
    part: usize,
    evidence: Evidence,
    goals: Vec<Goal>,
}

impl WholeRuns<'_> {
    /// Even a check that has used up its time gets this share of it again, to confirm what it found.
    pub(super) fn grace(timeout: Duration) -> Duration {
        timeout / 10
    }

    /// Replays every counterexample. Returns the findings of the whole mapping if they overturn those of the parts,
    /// with a fault or a refutation. A failure that cannot be confirmed in time is withdrawn.
    pub(super) fn confirm(&self, parts: &mut [Part]) -> Option<Findings> {
        let batches = batches(parts);
        if batches.is_empty() {
            return None;
        }
        let mut whole = Findings::new(Arc::new(Program::new(self.system.clone(), false)));
        let doubtful: Vec<usize> = (0..parts.len()).filter(|&it| parts[it].findings().fault_free().is_none()).collect();
        let mut quota = Quota::new(self.budget, Effort::MAX, self.memory_bytes);
        for batch in batches {
            // Parts that cannot fault last for ever, so then the replay is only a check of the slicing.
            let rests_on_replay = |failure: &Failure| doubtful.iter().any(|&other| other != failure.part);
            let is_needed = batch.iter().any(rests_on_replay);
            let most = if is_needed { Effort::MAX } else { LONGEST_CROSS_CHECK.saturating_sub(quota.spent) };
            let (script, method) = (joint_script(parts, &batch), batch[0].evidence.method);
            let is_complete = most > 0 && quota.at_most(most, |quota| whole.replay(script, method, quota));
            if !whole.faults().is_empty() {
                return Some(whole);
            }
            for failure in &batch {
                let part = &mut parts[failure.part];
                for &goal in &failure.goals {
                    let lifted = part.slice.lift_goal(goal, self.system);
                    // The whole mapping need not repeat when this part does, but it has lasted while the part did.
                    if whole.counterexample(lifted).is_some()
                        || (is_complete && needs_repetition(part.findings(), goal))
                    {
                        continue;
                    }
                    if is_complete {
                        let found_by = failure.evidence.method;
                        whole.refute(Refutation { goal: Some(lifted), proved_by: Method::Slicing, found_by });
                        return Some(whole);
                    }
                    if rests_on_replay(failure) {
                        part.solver.findings.withdraw_runs(goal);
                        part.stopped = Some(self.budget.interruption().unwrap_or(Reason::Timeout));
                    }
                }
            }
        }
        None
    }

    /// Runs each part that may have a fault as far as the others' worst cases lie, and keeps any fault that shows.
    pub(super) fn accompany_worst_cases(&self, parts: &mut [Part]) {
        let last_ticks: Vec<_> = parts.iter().map(|part| part.findings().evidence().map(|it| it.at).max()).collect();
        let mut quota = Quota::new(self.budget, Effort::MAX, self.memory_bytes);
        for (index, part) in parts.iter_mut().enumerate().filter(|(_, part)| part.findings().fault_free().is_none()) {
            let others = last_ticks.iter().enumerate().filter(|&(other, _)| other != index);
            let Some(until) = others.filter_map(|(_, tick)| *tick).max() else { continue };
            // What else the run shows is dropped, or the part's answer would depend on its neighbours.
            let mut findings = part.findings().clone();
            quota.at_most(LONGEST_CROSS_CHECK, |quota| findings.replay(Script::until(until), Method::Hunt, quota));
            if !findings.faults().is_empty() {
                part.solver.findings = findings;
                return;
            }
        }
    }

    /// A fault stops every part, and a job is only stuck if all of them come to rest. So once a part has a fault, its
    /// runs and those of the others count only as far as the whole system replays them.
    pub(super) fn carry_over(&self, parts: &[Part], whole: &mut Findings) {
        let mut quota = Quota::new(self.budget, Effort::MAX, self.memory_bytes);
        for part in parts {
            let findings = part.findings();
            let failures = findings.goals().filter_map(|goal| findings.counterexample(goal));
            let mut runs: Vec<_> = findings.faults().iter().map(|(_, evidence)| evidence).chain(failures).collect();
            runs.dedup_by(|a, b| Arc::ptr_eq(&a.script, &b.script));
            for run in runs {
                let mut script = Script::default();
                part.slice.lift_script(&run.script, &mut script);
                whole.replay(script, run.method, &mut quota);
            }
        }
    }
}

/// Whether the failure is that something never ends, with no known tick by which it is late.
fn needs_repetition(findings: &Findings, goal: Goal) -> bool {
    findings.counterexample(goal).is_some_and(|run| run.since.is_some() && !run.ends)
        && (findings.constant_limit(goal).is_none() || findings.program.has_unlimited_wait(goal))
}

/// The parts' failing runs, in groups with at most one of each part: these can share a run of the whole mapping.
fn batches(parts: &[Part]) -> Vec<Vec<Failure>> {
    let mut batches: Vec<Vec<Failure>> = Vec::new();
    for (part, findings) in parts.iter().map(Part::findings).enumerate() {
        let mut batch_of_script = HashMap::new();
        let constrained = findings.goals().filter(|&goal| findings.outcome(goal) != Outcome::Unconstrained);
        for (goal, evidence) in constrained.filter_map(|goal| Some((goal, findings.counterexample(goal)?))) {
            let next = batch_of_script.len();
            let batch = *batch_of_script.entry(Arc::as_ptr(&evidence.script)).or_insert(next);
            batches.resize_with(batches.len().max(batch + 1), Vec::new);
            if batch == next {
                batches[batch].push(Failure { part, evidence: evidence.clone(), goals: Vec::new() });
            }
            if let Some(failure) = batches[batch].last_mut() {
                failure.goals.push(goal);
                failure.evidence.at = failure.evidence.at.max(shown_by(findings, goal, evidence));
            }
        }
    }
    batches
}

/// The tick by which a run has shown its failure. A job that never ends is late only once its deadline has passed.
fn shown_by(findings: &Findings, goal: Goal, evidence: &Evidence) -> i64 {
    let limit = findings.constant_limit(goal).filter(|&limit| limit < i64::MAX && !evidence.ends);
    evidence.at.max(evidence.since.zip(limit).map_or(0, |(since, limit)| since.saturating_add(limit)))
}

fn joint_script(parts: &[Part], batch: &[Failure]) -> Script {
    let mut script = Script::default();
    batch.iter().for_each(|failure| parts[failure.part].slice.lift_script(&failure.evidence.script, &mut script));
    // One tick more lets a mapping that has come to rest find that it has.
    script.until = batch.iter().map(|failure| failure.evidence.at.saturating_add(1)).max().unwrap_or(0);
    script.loops = false;
    script
}
