//! Checks a mapping: slices it, gives each part to the methods, and stops once the question is answered.

mod cache;
mod census;
mod part;
mod room;
mod solver;
mod summary;
mod trial;

use std::sync::Arc;
use std::time::{Duration, Instant};

use dseir_model::system::System;
use rayon::prelude::*;

use crate::reduce::slice::Slice;
use crate::results::findings::Question;
use crate::results::report::{Method, Outcome, Report};
use crate::results::request::{Monitor, Options};
use crate::semantics::budget::{Budget, Effort, MILLISECOND, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::replay::Script;
use crate::semantics::uses;
pub use cache::Cache;
pub use census::{Census, census};
use part::Part;
use room::Room;
pub(crate) use solver::Solver;
#[cfg(test)]
pub(crate) use solver::{Role, Seat};
pub use trial::{holds, seems_to_hold};

/// Checks one mapping, on the threads of the current rayon pool. Unless the time runs out, the result is the same on
/// any number of threads.
pub fn check(system: &System, options: &Options, cache: &Cache, monitor: &dyn Monitor) -> Report {
    let started = Instant::now();
    let check = Check { system, options, monitor, budget: Budget::new(options.timeout, &monitor) };
    let endless = uses::has_endless_timer(system);
    let new_part = |slice| Part::new(system, slice, endless, options, cache);
    let mut parts: Vec<Part> = Slice::parts(system).into_par_iter().map(new_part).collect();
    let mut interruption = check.solve(&mut parts);
    check.accompany_runs(&mut parts);
    let mut entries: Vec<_> = parts.iter().map(|part| part.entry(options, interruption)).collect();
    if parts.len() > 1 && has_fault(&parts) {
        let mut whole = new_part(Slice::whole(system));
        whole.solver.states = parts.iter().map(|part| part.solver.states).sum();
        check.carry_over(&parts, &mut whole);
        parts = vec![whole];
        interruption = check.solve(&mut parts);
        entries.push(parts[0].entry(options, interruption));
    }
    cache.put(entries);
    summary::report(system, &parts, options, interruption, started.elapsed())
}

/// What the one run of `script` shows. All else is left open.
pub(crate) fn report_of_run(system: &System, script: Script) -> Report {
    let (options, endless) = (Options::default(), uses::has_endless_timer(system));
    let mut whole = Part::new(system, Slice::whole(system), endless, &options, &Cache::default());
    whole.solver.findings.replay(script, Method::Hunt, &mut Quota::unlimited());
    summary::report(system, &[whole], &options, Some(Reason::Cancelled), Duration::ZERO)
}

fn has_fault(parts: &[Part]) -> bool {
    parts.iter().any(|part| !part.findings().faults.is_empty())
}

fn failures(part: &Part) -> usize {
    let findings = part.findings();
    let fails = |&goal: &usize| findings.goals[goal].shown.is_some() && findings.outcome(goal) == Outcome::Fails;
    findings.faults.len() + (0..findings.goals.len()).filter(fails).count()
}

const LONGEST_ACCOMPANIMENT: Effort = 500 * MILLISECOND;

struct Check<'a> {
    system: &'a System,
    options: &'a Options,
    monitor: &'a dyn Monitor,
    budget: Budget<'a>,
}

impl Check<'_> {
    /// Returns what cut the work short, if anything did.
    fn solve(&self, parts: &mut [Part]) -> Option<Reason> {
        loop {
            if parts.len() > 1 && has_fault(parts) {
                return Some(Reason::Cancelled);
            }
            let unschedulable = parts.iter().any(|part| part.findings().is_unschedulable());
            let mut questions = Vec::with_capacity(parts.len());
            for part in parts.iter_mut() {
                let question = part.next_question(self.options, unschedulable);
                if question.is_none() {
                    part.solver.retire();
                }
                questions.push(question);
            }
            if questions.iter().all(Option::is_none) {
                return None;
            }
            if let Some(interruption) = self.budget.interruption() {
                return Some(interruption);
            }
            self.round(parts, &questions);
            self.monitor.progress(parts.iter().map(|part| part.solver.states).sum());
            self.tell_failures(parts);
        }
    }

    /// Gives a round to each part that has a question.
    fn round(&self, parts: &mut [Part], questions: &[Option<Question>]) {
        let room = Room::within(self.options.memory_bytes);
        let batch = room.parts_at_once(parts);
        for (number, questions) in questions.chunks(batch).enumerate() {
            let pairs = parts[number * batch..].iter_mut().zip(questions);
            let open: Vec<_> = pairs.filter_map(|(part, question)| Some((part, (*question)?))).collect();
            open.into_par_iter().with_max_len(1).for_each(|(part, question)| {
                part.has_worked = true;
                if !part.solver.round(question, self.budget, self.options.memory_bytes / 4) {
                    part.stopped = Some(part.reason(None));
                }
            });
            room.enforce(parts);
        }
    }

    fn tell_failures(&self, parts: &[Part]) {
        let failures = parts.iter().map(failures).sum();
        // After a fault in one of several parts, no run counts until the whole system has replayed it.
        if failures > 0 && (parts.len() == 1 || !has_fault(parts)) {
            let so_far = || summary::report(self.system, parts, self.options, Some(Reason::Cancelled), Duration::ZERO);
            self.monitor.failing(failures, &so_far);
        }
    }

    /// A part's run is real only if the others can last as long. So each that may have a fault is run that far.
    fn accompany_runs(&self, parts: &mut [Part]) {
        if parts.len() == 1 || has_fault(parts) {
            return;
        }
        let last_ticks: Vec<_> = parts.iter().map(|part| part.findings().evidence().map(|it| it.at).max()).collect();
        let mut quota = Quota::new(self.budget, Effort::MAX, self.options.memory_bytes);
        for (index, part) in parts.iter_mut().enumerate().filter(|(_, part)| part.findings().fault_free.is_none()) {
            let others = last_ticks.iter().enumerate().filter(|&(other, _)| other != index);
            let Some(until) = others.filter_map(|(_, tick)| *tick).max() else { continue };
            // What else the run shows is dropped, or the part's answer would depend on its neighbours.
            let mut findings = part.findings().clone();
            quota.at_most(LONGEST_ACCOMPANIMENT, |quota| findings.replay(Script::until(until), Method::Hunt, quota));
            if !findings.faults.is_empty() {
                part.solver.findings = findings;
                return;
            }
        }
    }

    /// A fault stops every part, and a job is only stuck if all of them come to rest. So once a part has a fault, its
    /// runs and those of the others count only as far as the whole system replays them.
    fn carry_over(&self, parts: &[Part], whole: &mut Part) {
        let mut quota = Quota::new(self.budget, Effort::MAX, self.options.memory_bytes);
        for part in parts {
            let findings = part.findings();
            let shown = findings.goals.iter().filter_map(|goal| goal.shown.as_ref().map(|(_, evidence)| evidence));
            let mut evidence: Vec<_> = findings.faults.iter().map(|(_, evidence)| evidence).chain(shown).collect();
            evidence.dedup_by(|a, b| Arc::ptr_eq(&a.script, &b.script));
            for evidence in evidence {
                whole.solver.findings.replay(part.slice.lift_script(&evidence.script), evidence.method, &mut quota);
            }
        }
    }
}
