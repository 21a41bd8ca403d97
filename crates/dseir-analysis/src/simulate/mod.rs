//! Random runs of the interpreter, and their statistics. Nothing here proves anything.

mod chance;
mod distribution;
mod random;
mod statistics;
mod stepper;
mod task_set;
#[cfg(test)]
mod tests;

use std::ops::Range;

use dseir_model::system::System;
use rayon::prelude::*;

use crate::results::request::{Monitor, Options};
use crate::semantics::budget::{Budget, Effort, MILLISECOND, Quota};
use crate::semantics::machine::Note;
use crate::semantics::program::{Focus, Program};
use crate::semantics::replay::{Chooser, Ending, Runner, Script};
use crate::semantics::uses;
pub use chance::Chance;
pub use distribution::Distribution;
use random::{RandomChooser, Recorder};
pub use statistics::{Measured, Occupancy, Statistics};
use stepper::Stepper;
use task_set::TaskSet;

/// Where each run ends, unless a fault stops it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Ticks(i64),
    /// In the instant in which this many jobs have ended, or once nothing happens any more.
    Jobs(u64),
}

/// A run depends only on the seed and its own number, so threads make no difference.
pub struct Simulator {
    program: Program,
    focus: Focus,
    task_set: Option<TaskSet>,
    seed: u64,
    length: Length,
}

/// A run that ends no jobs, as when guards skip every arrival, is measured in instants.
const INSTANTS_FOR_A_JOB: u64 = 16;
const INSTANTS_BETWEEN_LOOKS: u64 = 1024;
const LONGEST_INSTANT: Effort = 100 * MILLISECOND;

impl Simulator {
    pub fn new(system: &System, seed: u64, length: Length) -> Self {
        let program = Program::new(system.clone(), uses::has_endless_timer(system));
        Self { focus: Focus::everything(&program), task_set: TaskSet::of(&program), program, seed, length }
    }

    /// Makes the runs of these numbers on the current rayon pool. Once `monitor` cancels, those under way are cut short,
    /// and the rest are left out.
    pub fn run(&self, numbers: Range<u64>, monitor: &dyn Monitor) -> Statistics {
        let empty = || Statistics::new(&self.program.system);
        let share = (numbers.end - numbers.start).div_ceil(4 * rayon::current_num_threads() as u64).max(1);
        let firsts: Vec<u64> = numbers.clone().step_by(share as usize).collect();
        let of_share = |first: u64| {
            let mut statistics = empty();
            for number in (first..numbers.end.min(first.saturating_add(share))).take_while(|_| !monitor.cancelled()) {
                match &self.task_set {
                    Some(tasks) => self.follow(tasks.run(self.chooser(number)), number, &mut statistics, monitor),
                    None => self.follow(self.runner(self.chooser(number)), number, &mut statistics, monitor),
                };
                monitor.progress(1);
            }
            statistics
        };
        firsts.into_par_iter().map(of_share).reduce(empty, Statistics::joined)
    }

    pub(crate) fn system(&self) -> &System {
        &self.program.system
    }

    /// The choices of one run, as far as its first failure.
    pub(crate) fn script(&self, number: u64) -> Script {
        let mut runner = self.runner(Recorder::new(self.chooser(number)));
        let mut quota = Quota::unlimited();
        let mut statistics = Statistics::new(&self.program.system);
        let end = self.follow(self.runner(self.chooser(number)), number, &mut statistics, &());
        let mut has_started = false;
        let has_failed = |runner: &Runner<_>| runner.observed().iter().any(|observed| observed.late.is_some());
        while runner.ending.is_none() && !has_failed(&runner) && (!has_started || runner.now() <= end) {
            runner.step(&mut quota);
            has_started = true;
        }
        let until = runner.now().saturating_add(i64::from(runner.ending.is_some()));
        let mut script = runner.machine.world.chooser.script;
        script.until = until;
        script
    }

    fn chooser(&self, number: u64) -> RandomChooser<'_> {
        RandomChooser::new(&self.program.system, self.seed, number)
    }

    fn runner<C: Chooser>(&self, chooser: C) -> Runner<'_, C> {
        let mut runner = Runner::new(&self.program, &self.focus, chooser, false);
        (runner.instant_limit, runner.keeps_notes) = (LONGEST_INSTANT, true);
        runner
    }

    /// Adds a run to `statistics`, and returns its last tick.
    fn follow(&self, mut runner: impl Stepper, number: u64, statistics: &mut Statistics, monitor: &dyn Monitor) -> i64 {
        let (horizon, most_jobs) = match self.length {
            Length::Ticks(ticks) => (ticks, u64::MAX),
            Length::Jobs(jobs) => (i64::MAX, jobs),
        };
        let mut quota = Quota::new(Budget::UNLIMITED, Effort::MAX, Options::default().memory_bytes);
        let (mut jobs, mut instants, mut now) = (0, 0, 0);
        let mut late = vec![false; self.program.goal_count()];
        let mut levels = Vec::new();
        let is_cancelled = loop {
            runner.step(&mut quota);
            let has_rested = matches!(runner.ending(), Some(Ending::Repeats(_)));
            let next = if has_rested && horizon < i64::MAX { horizon } else { runner.now().min(horizon) };
            statistics.hold(&levels, next - std::mem::replace(&mut now, next));
            // The instant that lies beyond the end tells only what was overdue by then.
            let is_within = runner.now() <= horizon;
            for note in runner.notes() {
                let Note::Measured { goal, since, limit } = *note else { continue };
                let value = runner.now() - since;
                if limit.is_some_and(|limit| value > limit && since + limit <= horizon) {
                    statistics.goals[goal].late += 1;
                    late[goal] = true;
                }
                if is_within {
                    statistics.goals[goal].times.add(value);
                    jobs += u64::from(goal < self.program.tasks.len());
                }
            }
            instants += 1;
            if !is_within
                || runner.ending().is_some()
                || jobs >= most_jobs
                || instants / INSTANTS_FOR_A_JOB >= most_jobs
            {
                break false;
            }
            if instants % INSTANTS_BETWEEN_LOOKS == 0 && monitor.cancelled() {
                break true;
            }
            runner.levels(&mut levels);
        };
        let ending = runner.ending().filter(|_| runner.now() <= horizon);
        let overdue_by = match ending {
            None => now,
            Some(Ending::Repeats(_)) => horizon,
            Some(_) => now - 1,
        };
        runner.pending(|goal, since, limit| {
            if limit.is_some_and(|limit| since.saturating_add(limit) <= overdue_by) {
                statistics.goals[goal].late += 1;
                late[goal] = true;
            }
        });
        for (goal, late) in late.iter_mut().enumerate() {
            *late |= runner.settled(goal).is_some_and(|tick| tick <= horizon);
        }
        statistics.end_run(number, now, &late, ending.or(is_cancelled.then_some(&Ending::CutOff)));
        now
    }
}
