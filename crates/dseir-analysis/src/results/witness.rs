//! A replayed run, kept as its choices.

use std::sync::Arc;

use crate::reduce::slice::Slice;
use crate::results::report::Method;
use crate::semantics::program::{Goal, Program};
use crate::semantics::replay::{Moment, Script, record_run};
use crate::semantics::run::{Activity, Run};

/// The place in a replayed run where something was shown.
#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    pub(crate) script: Arc<Script>,
    /// When the measurement began, if it is one.
    pub(crate) since: Option<i64>,
    pub(crate) at: i64,
    /// Whether it is a measurement that ends there. Another that began in the same tick may not.
    pub(crate) ends: bool,
    /// The tick from which the run can repeat for ever, if it shows something [unbounded](super::report::Caveats).
    pub(crate) repeats_from: Option<i64>,
    pub(crate) method: Method,
}

/// The choices that lead to one run.
#[derive(Clone, Debug)]
pub struct Witness {
    pub(crate) program: Arc<Program>,
    pub(crate) slice: Arc<Slice>,
    pub(crate) evidence: Evidence,
    pub(crate) goal: Option<Goal>,
}

impl Witness {
    /// Replays the run. It leaves out the parts of the mapping that cannot affect it.
    pub fn run(&self) -> Run {
        let Evidence { ref script, since, at, ends, repeats_from, .. } = self.evidence;
        let mut run = record_run(&self.program, script, Moment { since, at, ends, repeats_from }, self.goal);
        let tasks = &self.slice.tasks;
        run.jobs.iter_mut().for_each(|job| job.task = tasks[job.task]);
        for segment in &mut run.segments {
            if let Activity::Blocked { lock, by } = &mut segment.activity {
                (*lock, *by) = (self.slice.locks[*lock], tasks[*by]);
            }
        }
        for token in &mut run.tokens {
            (token.sender, token.receiver) = (tasks[token.sender], tasks[token.receiver]);
        }
        for hold in &mut run.holds {
            (hold.lock, hold.task) = (self.slice.locks[hold.lock], tasks[hold.task]);
        }
        run.closures.iter_mut().for_each(|closure| closure.scheduler = self.slice.schedulers[closure.scheduler]);
        run.waits.iter_mut().for_each(|wait| wait.task = tasks[wait.task]);
        run.slice_ends.iter_mut().for_each(|(task, _)| *task = tasks[*task]);
        run.fills.iter_mut().for_each(|fill| fill.store = self.slice.resources[fill.store]);
        run.fault = run.fault.map(|fault| self.slice.lift_fault(&fault));
        run
    }
}
