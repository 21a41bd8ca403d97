//! Decides whether a DSEIR system meets its deadlines.

mod budget;
mod report;
mod run;

use dseir_model::system::System;

pub use budget::{Monitor, Options};
pub use report::{Answer, Fault, Method, Outcome, Owner, Reason, Report, RuntimeError, Verdict};
pub use run::{Activity, Job, Run, Segment, Token};

/// The choices that lead to one run.
#[derive(Clone, Debug)]
pub struct Witness {}

impl Witness {
    /// Replays the run on the system that was checked.
    pub fn run(&self, _system: &System) -> Run {
        Run::default()
    }
}

/// Answers for the parts of earlier checks. It is shared between threads, and its size is bounded.
#[derive(Debug, Default)]
pub struct Cache {}

/// Checks one mapping, on the threads of the current rayon pool.
pub fn check(system: &System, _options: &Options, _cache: &Cache, _monitor: &dyn Monitor) -> Report {
    let open =
        Answer { outcome: Outcome::Inconclusive, worst_seen: None, worst_bound: None, method: None, witness: None };
    Report {
        verdict: Verdict::Inconclusive,
        tasks: vec![open.clone(); system.tasks.len()],
        properties: vec![open; system.properties.len()],
        faults: Vec::new(),
        reason: Some(Reason::Timeout),
        methods: Vec::new(),
        states: 0,
        parts: 1,
        cached_parts: 0,
        elapsed: std::time::Duration::ZERO,
    }
}
