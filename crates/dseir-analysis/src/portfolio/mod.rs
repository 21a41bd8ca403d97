//! Checks a mapping: slices it, gives each part to the methods, and stops once the question is answered.

mod cache;
mod census;
mod memory_limit;
mod part;
pub(crate) mod registry;
mod solver;
mod summary;
mod trial;
mod tuning;
mod whole_runs;

use std::time::{Duration, Instant};

use dseir_model::system::System;
use rayon::prelude::*;

use crate::reduce::slice::Slice;
use crate::results::findings::Question;
use crate::results::report::{Method, Outcome, Report};
use crate::results::request::{Monitor, Options};
use crate::semantics::budget::{Budget, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::replay::Script;
use crate::semantics::uses;
use crate::simulate::Simulator;
pub use cache::Cache;
pub use census::{Census, census};
use memory_limit::MemoryLimit;
use part::Part;
pub use trial::{holds, passes, seems_to_hold};
use whole_runs::WholeRuns;
#[cfg(test)]
pub(crate) use {registry::Share, solver::Scheduled, solver::Solver};

/// Checks one mapping, on the threads of the current rayon pool. Unless the time runs out, the result is the same on
/// any number of threads.
pub fn check(system: &System, options: &Options, cache: &Cache, monitor: &dyn Monitor) -> Report {
    let started = Instant::now();
    let check = Check { system, options, monitor, budget: Budget::new(options.timeout, &monitor) };
    let endless = uses::has_endless_timer(system);
    let new_part = |slice| Part::new(system, slice, endless, options, cache);
    let mut parts: Vec<Part> = Slice::parts(system).into_par_iter().map(new_part).collect();
    let mut interruption = check.solve(&mut parts);
    let whole_runs = WholeRuns {
        system,
        budget: check.budget.extended(WholeRuns::grace(options.timeout)),
        memory_bytes: options.memory_bytes,
    };
    if parts.len() > 1 && !has_fault(&parts) {
        whole_runs.accompany_worst_cases(&mut parts);
    }
    let mut entries: Vec<_> = parts.iter().map(|part| part.entry(options, interruption)).collect();
    let overturned = (parts.len() > 1 && !has_fault(&parts)).then(|| whole_runs.confirm(&mut parts)).flatten();
    if parts.len() > 1 && (has_fault(&parts) || overturned.is_some()) {
        let mut whole = new_part(Slice::whole(system));
        whole.solver.states = parts.iter().map(|part| part.solver.states).sum();
        overturned.iter().for_each(|findings| whole.solver.findings.absorb(findings));
        whole_runs.carry_over(&parts, &mut whole.solver.findings);
        parts = vec![whole];
        interruption = check.solve(&mut parts);
        entries.push(parts[0].entry(options, interruption));
    }
    cache.put(entries);
    summary::report(system, &parts, options, interruption, started.elapsed())
}

impl Simulator {
    /// What one run shows, with its witnesses, as far as its first failure.
    pub fn replay(&self, number: u64) -> Report {
        report_of_run(self.system(), self.script(number))
    }
}

/// What the one run of `script` shows. All else is left open.
fn report_of_run(system: &System, script: Script) -> Report {
    let (options, endless) = (Options::default(), uses::has_endless_timer(system));
    let mut whole = Part::new(system, Slice::whole(system), endless, &options, &Cache::default());
    whole.solver.findings.replay(script, Method::Hunt, &mut Quota::unlimited());
    summary::report(system, &[whole], &options, Some(Reason::Cancelled), Duration::ZERO)
}

fn has_fault(parts: &[Part]) -> bool {
    parts.iter().any(|part| !part.findings().faults().is_empty())
}

fn failures(part: &Part) -> usize {
    let findings = part.findings();
    let fails = |&goal: &usize| findings.counterexample(goal).is_some() && findings.outcome(goal) == Outcome::Fails;
    findings.faults().len() + findings.goals().filter(fails).count()
}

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
            self.seek_lassos(parts, &questions);
            if questions.iter().all(Option::is_none) {
                return None;
            }
            if let Some(interruption) = self.budget.interruption() {
                parts.iter_mut().for_each(|part| part.solver.findings.asks_for_queues = false);
                return Some(interruption);
            }
            self.round(parts, &questions);
            self.monitor.progress(parts.iter().map(|part| part.solver.states).sum());
            self.tell_failures(parts);
        }
    }

    fn seek_lassos(&self, parts: &mut [Part], questions: &[Option<Question>]) {
        let pairs = parts.iter_mut().zip(questions).filter(|(part, question)| part.wants_lassos(question.is_some()));
        let due: Vec<_> = pairs.map(|(part, _)| part).collect();
        due.into_par_iter().for_each(|part| part.seek_lassos(self.budget, self.options.memory_bytes / 4));
    }

    /// Gives a round to each part that has a question.
    fn round(&self, parts: &mut [Part], questions: &[Option<Question>]) {
        let limit = MemoryLimit::within(self.options.memory_bytes);
        let batch = limit.parts_at_once(parts);
        for (number, questions) in questions.chunks(batch).enumerate() {
            let pairs = parts[number * batch..].iter_mut().zip(questions);
            let open: Vec<_> = pairs.filter_map(|(part, question)| Some((part, (*question)?))).collect();
            open.into_par_iter().with_max_len(1).for_each(|(part, question)| {
                part.has_worked = true;
                if !part.solver.round(question, self.budget, self.options.memory_bytes / 4) {
                    part.stopped = Some(part.reason(None));
                }
            });
            limit.enforce(parts);
        }
    }

    fn tell_failures(&self, parts: &[Part]) {
        let failures = parts.iter().map(|part| failures(part) + part.findings().endless_runs().len()).sum();
        // After a fault in one of several parts, no run counts until the whole system has replayed it.
        if failures > 0 && (parts.len() == 1 || !has_fault(parts)) {
            let so_far = || summary::report(self.system, parts, self.options, Some(Reason::Cancelled), Duration::ZERO);
            self.monitor.failing(failures, &so_far);
        }
    }
}
