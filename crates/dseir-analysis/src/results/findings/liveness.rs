//! Whether every job ends and every port stays bounded, which no deadline may ask.

use std::sync::Arc;

use dseir_model::system::{PortId, TaskId};

use super::Findings;
use crate::results::report::Method;
use crate::results::witness::Evidence;
use crate::semantics::budget::Quota;
use crate::semantics::fault::Unbounded;
use crate::semantics::program::Focus;
use crate::semantics::replay::{Ending, LapStart, Runner, Script, unfinished_jobs};

impl Findings {
    /// The jobs without a deadline, and the ports without a capacity, that are not proved to be bounded.
    pub(crate) fn unproved(&self) -> impl Iterator<Item = Unbounded> {
        let system = &self.program.system;
        system.task_ids().zip(&system.tasks).flat_map(move |(id, task)| {
            // A job without a load ends in the instant of its release.
            let is_bounded = task.loads.is_empty() || self.bound(id.index()).is_some() || self.never_begins(id.index());
            let job = (task.deadline.is_none() && !is_bounded).then_some(Unbounded::Job(id));
            let is_open =
                move |&port: &PortId| task.ports[port].capacity.is_none() && self.queues_bounded(id).is_none();
            let ports = (0..task.ports.len()).map(PortId::new).filter(is_open);
            job.into_iter().chain(ports.map(move |port| Unbounded::Port(id, port)))
        })
    }

    /// Those of [`Self::unproved`] that no run shows to be unbounded either.
    pub(crate) fn unsettled(&self) -> impl Iterator<Item = Unbounded> {
        self.unproved().filter(|open| self.endless_runs.iter().all(|(shown, _)| shown != open))
    }

    pub(crate) fn endless_runs(&self) -> &[(Unbounded, Evidence)] {
        &self.endless_runs
    }

    /// Whether a run has tokens that wait for the task's previous job.
    pub(crate) fn has_queued(&self, task: TaskId) -> bool {
        self.goals[task].has_queued
    }

    /// Replays a script, and keeps what it shows if its run from the tick `from` to its end can be repeated for ever.
    pub(crate) fn replay_lap(&mut self, script: Script, from: i64, quota: &mut Quota) {
        let (program, script) = (Arc::clone(&self.program), Arc::new(script));
        let focus = Focus::everything(&program);
        let mut runner = Runner::new(&program, &focus, script.player(), false);
        let mut start = None;
        let unbounded = loop {
            runner.step(quota);
            let is_last = runner.now() >= script.until;
            match (&runner.ending, &start) {
                // At rest, time passes only if some other part has a timer; else the run has ended in a deadlock.
                (Some(Ending::Repeats(_)), _)
                    if runner.machine.state.tasks.iter().all(|it| it.next_arrival.is_none()) =>
                {
                    break Some(unfinished_jobs(&runner).map(Unbounded::Job).collect());
                }
                (Some(_), _) => break None,
                (None, Some(start)) if is_last => break LapStart::lap_to(start, &mut runner),
                (None, None) if runner.now() == from => start = LapStart::at(&mut runner).filter(|_| !is_last),
                (None, None) if runner.now() > from => break None,
                (None, _) => {}
            }
        };
        for found in unbounded.unwrap_or_default() {
            let since = match found {
                Unbounded::Job(task) if program.system.tasks[task].deadline.is_some() => continue,
                Unbounded::Job(task) => Some(runner.machine.state.tasks[task].job.since),
                Unbounded::Port(..) => None,
            };
            let (script, at, method) = (Arc::clone(&script), runner.now(), Method::Hunt);
            self.add_endless_run(found, &Evidence { script, since, at, ends: false, repeats_from: Some(from), method });
        }
        self.check_all_proofs();
    }

    pub(super) fn add_endless_run(&mut self, found: Unbounded, evidence: &Evidence) {
        if self.endless_runs.iter().all(|(known, _)| *known != found) {
            self.endless_runs.push((found, evidence.clone()));
        }
    }
}
