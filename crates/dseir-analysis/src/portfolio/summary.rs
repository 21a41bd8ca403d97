//! Puts the findings of a mapping's parts together as its report.

use std::sync::Arc;
use std::time::Duration;

use dseir_model::system::System;

use super::part::Part;
use crate::results::findings::Refutation;
use crate::results::report::{Answer, Caveats, Claim, Contradiction, Method, Outcome, Report, Verdict};
use crate::results::request::Options;
use crate::results::witness::Evidence;
use crate::results::witness::Witness;
use crate::semantics::fault::{Reason, Unbounded};
use crate::semantics::program::Goal;

pub(super) fn report(
    system: &System,
    parts: &[Part],
    options: &Options,
    interruption: Option<Reason>,
    elapsed: Duration,
) -> Report {
    let open =
        Answer { outcome: Outcome::Inconclusive, worst_seen: None, worst_bound: None, method: None, witness: None };
    let (mut tasks, mut properties) = (vec![open.clone(); system.tasks.len()], vec![open; system.properties.len()]);
    let (mut faults, mut methods) = (Vec::new(), Vec::new());
    let has_fault = super::has_fault(parts);
    for part in parts {
        let (slice, findings) = (&part.slice, part.findings());
        for goal in findings.goals() {
            let answer = answer(part, goal, has_fault);
            methods.extend(answer.method.into_iter().chain(methods_of_worst_case(part, goal)));
            match slice.tasks.get(goal) {
                Some(&task) => tasks[task] = answer,
                None => properties[slice.properties[goal - slice.tasks.len()]] = answer,
            }
        }
        for (fault, evidence) in findings.faults() {
            faults.push((slice.lift_fault(fault), witness(part, evidence, None)));
            methods.push(evidence.method);
        }
        methods.extend(findings.fault_free());
    }
    methods.sort_unstable();
    methods.dedup();
    let unschedulable = parts.iter().any(|part| part.findings().is_unschedulable());
    let contradictions: Vec<_> = parts.iter().flat_map(contradictions).collect();
    // Once the checker has been caught out on this model, nothing that it proves of it is a verdict.
    let is_proved = contradictions.is_empty()
        && parts.iter().all(|part| part.findings().fault_free().is_some())
        && tasks.iter().all(|task| task.outcome != Outcome::Inconclusive);
    let question = Part::question(options, unschedulable);
    let open_part = parts.iter().find(|part| !part.findings().answers(question));
    let is_open = |answer: &Answer| answer.outcome == Outcome::Inconclusive;
    Report {
        verdict: match (unschedulable, is_proved) {
            (true, _) => Verdict::Unschedulable,
            (false, true) => Verdict::Schedulable,
            (false, false) => Verdict::Inconclusive,
        },
        reason: if !contradictions.is_empty() {
            Some(Reason::InternalError)
        } else if has_fault {
            (options.exact || tasks.iter().chain(&properties).any(is_open)).then_some(Reason::Fault)
        } else {
            open_part
                .map(|part| part.slice.lift_reason(part.reason(interruption)))
                .or_else(|| parts.iter().find_map(overload))
        },
        tasks,
        properties,
        faults,
        caveats: if has_fault { Caveats::default() } else { caveats(parts) },
        contradictions,
        methods,
        states: parts.iter().map(|part| part.solver.states).sum(),
        parts: parts.len(),
        cached_parts: parts.iter().filter(|part| part.was_cached && !part.has_worked).count(),
        elapsed,
    }
}

/// Why a task has no worst case, if it falls ever further behind.
fn overload(part: &Part) -> Option<Reason> {
    let findings = part.findings();
    let is_unbounded =
        |reason: &Reason| matches!(reason, Reason::BacklogGrows(task) if findings.bound(task.index()).is_none());
    findings.obstacle.filter(is_unbounded).map(|reason| part.slice.lift_reason(reason))
}

fn answer(part: &Part, goal: Goal, has_fault: bool) -> Answer {
    let findings = part.findings();
    let (counterexample, is_measured) = (findings.counterexample(goal), findings.is_measured(goal));
    let is_bounded = is_measured && !has_fault;
    let (outcome, method) = match findings.outcome(goal) {
        Outcome::Unconstrained => (Outcome::Unconstrained, findings.bounded_by(goal).filter(|_| is_bounded)),
        _ if has_fault && counterexample.is_none() => (Outcome::Inconclusive, None),
        outcome => (outcome, counterexample.map(|evidence| evidence.method).or(findings.proved_safe(goal))),
    };
    let worst_run = findings.worst_run(goal).filter(|_| is_measured);
    // Without a limit, a stall fails nothing. It is shown only where nothing was measured.
    let evidence =
        if outcome == Outcome::Unconstrained { worst_run.or(counterexample) } else { counterexample.or(worst_run) };
    Answer {
        outcome,
        worst_seen: findings.seen(goal).filter(|_| is_measured),
        worst_bound: findings.bound(goal).filter(|_| is_bounded),
        method,
        witness: evidence.map(|evidence| witness(part, evidence, Some(goal))),
    }
}

fn methods_of_worst_case(part: &Part, goal: Goal) -> Vec<Method> {
    let findings = part.findings();
    match (findings.worst_run(goal), findings.bounded_by(goal)) {
        (Some(run), Some(prover)) if findings.seen(goal) == findings.bound(goal) => vec![run.method, prover],
        _ => Vec::new(),
    }
}

fn caveats(parts: &[Part]) -> Caveats {
    let mut caveats = Caveats::default();
    let may_fault = |part: &Part| part.findings().fault_free().is_none();
    let faulting_parts = parts.iter().filter(|part| may_fault(part)).count();
    for part in parts {
        let (slice, findings) = (&part.slice, part.findings());
        // A part's run goes on for ever only if no other part can stop it.
        if faulting_parts == usize::from(may_fault(part)) {
            caveats.unproved.extend(findings.unsettled().map(|open| slice.lift_unbounded(open)));
            for (found, evidence) in findings.endless_runs() {
                let goal = matches!(found, Unbounded::Job(_)).then_some(found.task().index());
                caveats.endless.push((slice.lift_unbounded(*found), witness(part, evidence, goal)));
            }
        } else {
            caveats.unproved.extend(findings.unproved().map(|open| slice.lift_unbounded(open)));
        }
        let queued = findings.program.system.task_ids().filter(|&task| findings.has_queued(task));
        caveats.queued.extend(queued.map(|task| slice.tasks[task]));
        let is_vacuous = |&(goal, _): &(Goal, _)| {
            let can_measure = findings.is_measured(goal) || findings.constant_limit(goal).is_some();
            can_measure
                && findings.never_begins(goal)
                && findings.counterexample(goal).is_none()
                && findings.outcome(goal) != Outcome::Inconclusive
        };
        caveats.vacuous.extend((slice.tasks.len()..).zip(&slice.properties).filter(is_vacuous).map(|(_, id)| *id));
    }
    caveats.endless.sort_by_key(|(found, _)| found.task());
    caveats.unproved.sort_by_key(|open| open.task());
    caveats.queued.sort_unstable();
    caveats.vacuous.sort_unstable();
    caveats
}

fn contradictions(part: &Part) -> impl Iterator<Item = Contradiction> {
    let slice = &part.slice;
    part.findings().refutations().iter().map(|&Refutation { goal, proved_by, found_by }| {
        let about = goal.map_or(Claim::Faults, |goal| match slice.tasks.get(goal) {
            Some(&task) => Claim::Task(task),
            None => Claim::Property(slice.properties[goal - slice.tasks.len()]),
        });
        Contradiction { about, proved_by, found_by }
    })
}

fn witness(part: &Part, evidence: &Evidence, goal: Option<Goal>) -> Witness {
    let program = Arc::clone(&part.findings().program);
    Witness { program, slice: Arc::clone(&part.slice), evidence: evidence.clone(), goal }
}
