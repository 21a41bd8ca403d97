//! The bare question whether a system is in order, for searches that ask it many times.

use std::time::Duration;

use dseir_model::system::System;

use super::part::Part;
use super::{Cache, failures};
use crate::budget::{Budget, Effort};
use crate::findings::Question;
use crate::slice::Slice;
use crate::{Monitor, Options, Outcome, uses};

/// Whether the system is schedulable and all its properties hold. It stops at the first failure, and gives up on a part
/// after about `patience`, which is counted in work and not timed. It reads the cache, but adds nothing to it.
pub fn holds(system: &System, patience: Duration, cache: &Cache, monitor: &dyn Monitor) -> Outcome {
    const QUESTION: Question = Question { exact: false, faults: true };
    let (options, endless) = (Options::default(), uses::has_endless_timer(system));
    let budget = Budget::new(Duration::MAX, monitor);
    let mut outcome = Outcome::Holds;
    for slice in Slice::parts(system) {
        let mut part = Part::new(system, slice, endless, &options, cache);
        let limit = part.solver.spent.saturating_add(Effort::try_from(patience.as_nanos()).unwrap_or(Effort::MAX));
        while failures(&part) == 0
            && !part.findings().answers(QUESTION)
            && part.solver.spent < limit
            && budget.interruption().is_none()
            && part.solver.round(QUESTION, budget, options.memory_bytes / 4)
        {}
        let findings = part.findings();
        if !findings.faults.is_empty() || (0..findings.goals.len()).any(|goal| findings.outcome(goal) == Outcome::Fails)
        {
            return Outcome::Fails;
        }
        if !findings.answers(QUESTION) {
            outcome = Outcome::Inconclusive;
        }
    }
    outcome
}
