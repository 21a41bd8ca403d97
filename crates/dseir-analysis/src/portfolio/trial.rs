//! The bare question whether a system is in order, for searches that ask it many times.

use std::sync::Arc;
use std::time::Duration;

use dseir_model::system::System;

use super::part::Part;
use super::{Cache, failures};
use crate::methods::bounds;
use crate::reduce::slice::Slice;
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome, Report};
use crate::results::request::{Monitor, Options};
use crate::semantics::budget::{Budget, Effort, Quota};
use crate::semantics::fault::Unbounded;
use crate::semantics::program::Program;
use crate::semantics::uses;

/// Whether the system is schedulable and all its properties hold. It stops at the first failure, and gives up on a part
/// after about `patience`, which is counted in work and not timed. It reads the cache, but adds nothing to it.
///
/// The searches that decided a `similar` system get most of the first half of that time.
pub fn holds(system: &System, similar: &Report, patience: Duration, cache: &Cache, monitor: &dyn Monitor) -> Outcome {
    passes(system, similar, patience, cache, monitor, &|_| false)
}

/// As [`holds`], but a job that never ends or a port that grows fails too, where it `counts`. If it was proved to be
/// bounded in the `similar` system and no longer is, the answer is inconclusive.
pub fn passes(
    system: &System,
    similar: &Report,
    patience: Duration,
    cache: &Cache,
    monitor: &dyn Monitor,
    counts: &dyn Fn(Unbounded) -> bool,
) -> Outcome {
    const QUESTION: Question = Question { exact: false, faults: true };
    let (options, endless) = (Options::default(), uses::has_endless_timer(system));
    let budget = Budget::new(Duration::MAX, &monitor);
    let mut outcome = Outcome::Holds;
    for slice in Slice::parts(system) {
        let mut part = Part::new(system, slice, endless, &options, cache);
        let limit = part.solver.spent.saturating_add(effort(patience));
        let is_search =
            |method: &Method| matches!(method, Method::Exhaustive | Method::Zones | Method::DataAbstraction);
        part.solver.favourites = similar.methods.iter().copied().filter(is_search).collect();
        while failures(&part) == 0
            && !part.findings().answers(QUESTION)
            && part.solver.spent < limit
            && budget.interruption().is_none()
            && part.solver.round(QUESTION, budget, options.memory_bytes / 4)
        {
            if limit.saturating_sub(part.solver.spent) < effort(patience) / 2 {
                part.solver.favourites.clear();
            }
        }
        if failures(&part) == 0 {
            match boundedness(&mut part, similar, limit, budget, counts) {
                Outcome::Fails => return Outcome::Fails,
                Outcome::Inconclusive => outcome = Outcome::Inconclusive,
                Outcome::Holds | Outcome::Unconstrained => {}
            }
        }
        let findings = part.findings();
        if !findings.faults().is_empty() || findings.goals().any(|goal| findings.outcome(goal) == Outcome::Fails) {
            return Outcome::Fails;
        }
        if !findings.answers(QUESTION) || !findings.refutations().is_empty() {
            outcome = Outcome::Inconclusive;
        }
    }
    outcome
}

/// Whether the jobs and ports that count are as bounded as they were.
fn boundedness(
    part: &mut Part,
    similar: &Report,
    limit: Effort,
    budget: Budget,
    counts: &dyn Fn(Unbounded) -> bool,
) -> Outcome {
    let (slice, memory_bytes) = (Arc::clone(&part.slice), Options::default().memory_bytes / 4);
    let mut open = part.findings().unproved().map(|open| slice.lift_unbounded(open));
    if !open.any(counts) {
        return Outcome::Holds;
    }
    drop(open);
    let is_owed = |part: &Part| {
        let mut open = part.findings().unproved().map(|open| slice.lift_unbounded(open));
        open.any(|open| counts(open) && !similar.caveats.unproved.contains(&open))
    };
    part.seek_lassos(budget, memory_bytes);
    if part.findings().endless_runs().iter().any(|(found, _)| counts(slice.lift_unbounded(*found))) {
        return Outcome::Fails;
    }
    part.solver.findings.asks_for_queues = true;
    let everything = Question { exact: true, faults: true };
    while is_owed(part) && part.solver.spent < limit && budget.interruption().is_none() {
        if !part.solver.can_prove(everything) || !part.solver.round(everything, budget, memory_bytes) {
            break;
        }
    }
    part.solver.findings.asks_for_queues = false;
    if is_owed(part) { Outcome::Inconclusive } else { Outcome::Holds }
}

/// Whether the bounds alone keep every deadline and latency. Much quicker than [`holds`], but only a guess at it: a
/// bound may be loose, and faults and assertions are not looked at.
pub fn seems_to_hold(system: System, patience: Duration, monitor: &dyn Monitor) -> bool {
    let endless = uses::has_endless_timer(&system);
    let mut findings = Findings::new(Arc::new(Program::new(system, endless)));
    let mut quota = Quota::new(Budget::new(Duration::MAX, &monitor), effort(patience), usize::MAX);
    let program = Arc::clone(&findings.program);
    let is_assertion = |goal| program.property(goal).is_some_and(|it| !uses::property_exprs(it).is_empty());
    bounds::bound(&mut findings, &mut quota)
        && findings.goals().all(|goal| is_assertion(goal) || findings.outcome(goal) != Outcome::Inconclusive)
}

fn effort(patience: Duration) -> Effort {
    Effort::try_from(patience.as_nanos()).unwrap_or(Effort::MAX)
}
