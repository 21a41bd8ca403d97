//! Looks for a lasso: a run that comes round, and can go on for ever with a job that never ends or a port that grows.
//!
//! It only proposes runs, so it assumes nothing. Choices follow fixed patterns, since a run must repeat itself to come
//! round. The lap is found by Brent's method, and counts once it has been replayed.

mod pattern;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dseir_model::system::PortId;
use fastrand::Rng;

use crate::results::findings::Findings;
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::fault::Unbounded;
use crate::semantics::program::{Focus, Program};
use crate::semantics::replay::{Ending, LapStart, Runner, unfinished_jobs};
use pattern::Patterns;

/// What the search gets if it sees no sign of trouble, and what it gets if it does.
const ROUTINE_EFFORT: Effort = 6 * MILLISECOND;
const SUSPICIOUS_EFFORT: Effort = 250 * MILLISECOND;
/// What it gets where another search has seen a job wait without end. That may be for a sporadic timer, and sound.
const LONG_WAIT_EFFORT: Effort = 40 * MILLISECOND;
const SHORTEST_RUN: usize = 256;
const LONG_QUEUE: usize = 8;

/// How one run ended.
enum Attempt {
    /// It came round, or came to rest, or stopped.
    Finished,
    /// It was cut off, with or without a sign that something piles up.
    CutOff { is_suspicious: bool },
}

/// Does nothing if every job and port is known to be bounded.
pub(crate) fn search(findings: &mut Findings, quota: &mut Quota) {
    let program = Arc::clone(&findings.program);
    let focus = Focus::everything(&program);
    let has_long_wait = |it: &Unbounded| matches!(it, Unbounded::Job(task) if findings.has_no_worst_case(task.index()));
    let mut limit = if findings.unsettled().any(|it| has_long_wait(&it)) { LONG_WAIT_EFFORT } else { ROUTINE_EFFORT };
    let (started, mut rng) = (quota.spent, Rng::with_seed(0));
    let short = SHORTEST_RUN + 8 * program.tasks.len();
    // The run to make longer: at first the one with the greatest loads, and then the last suspicious one.
    let (mut favourite, mut length) = (Some(Patterns::heaviest()), short);
    let mut spent_on_favourite = 0;
    while findings.unsettled().next().is_some() && findings.faults().is_empty() && quota.owe(0) {
        let spent = quota.spent - started;
        // One cause often stops many tasks, and one run is enough to show it.
        if spent >= limit || (spent >= ROUTINE_EFFORT && !findings.endless_runs().is_empty()) {
            break;
        }
        let chosen = favourite.take_if(|_| spent_on_favourite <= 3 * (spent - spent_on_favourite));
        let is_favourite = chosen.is_some();
        let patterns = chosen.unwrap_or_else(|| Patterns::random(&mut rng));
        let mut runner = Runner::new(&program, &focus, patterns.chooser(), false);
        runner.instant_limit = MILLISECOND;
        let attempt = follow(&mut runner, if is_favourite { length } else { short }, findings, quota);
        if is_favourite {
            spent_on_favourite += quota.spent - started - spent;
            length = length.saturating_mul(2).min((quota.memory_bytes / 256).max(short));
        }
        match attempt {
            Attempt::Finished if !runner.machine.world.chooser.had_choice => break,
            Attempt::Finished => {}
            Attempt::CutOff { is_suspicious } => {
                if is_suspicious {
                    limit = SUSPICIOUS_EFFORT;
                }
                if is_favourite || (is_suspicious && favourite.is_none()) {
                    favourite = Some(patterns);
                }
            }
        }
    }
}

fn follow(
    runner: &mut Runner<pattern::Follower>,
    instants: usize,
    findings: &mut Findings,
    quota: &mut Quota,
) -> Attempt {
    let program = runner.machine.program;
    quota.owe(1500 + 300 * program.tasks.len() as Effort);
    let (mut start, mut midway): (Option<LapStart>, _) = (None, Vec::new());
    for count in 1..=instants {
        runner.step(quota);
        let lap = match (&runner.ending, &start) {
            (Some(Ending::Repeats(at_rest)), _) => {
                Some((*at_rest, unfinished_jobs(runner).map(Unbounded::Job).collect()))
            }
            (Some(_), _) => return Attempt::Finished,
            (None, Some(start)) if start.is_in_phase(runner) => {
                quota.owe(100 + 12 * start.size() as Effort);
                start.lap_to(runner).map(|unbounded| (start.tick, unbounded))
            }
            (None, _) => None,
        };
        if let Some((from, unbounded)) = lap {
            if findings.unsettled().any(|open| unbounded.contains(&open)) {
                let mut script = std::mem::take(&mut runner.machine.world.chooser.script);
                script.until = runner.now();
                findings.replay_lap(script, from, quota);
            }
            return Attempt::Finished;
        }
        if count.is_power_of_two() {
            start = LapStart::at(runner);
        }
        if count == instants / 2 {
            midway = findings.unsettled().map(|it| (it, extent(program, runner, it))).collect();
        }
    }
    // A job or a queue that grows in step with the run has nearly doubled since the middle.
    let keeps_growing = |&(it, then): &(Unbounded, i64)| {
        let least = match it {
            Unbounded::Job(_) => program.time_scale.saturating_mul(2),
            Unbounded::Port(..) => LONG_QUEUE as i64,
        };
        then >= least && extent(program, runner, it) / 3 >= then / 2
    };
    Attempt::CutOff { is_suspicious: midway.iter().any(keeps_growing) }
}

/// The age of the job, or the length of the port.
fn extent(program: &Program, runner: &Runner<pattern::Follower>, of: Unbounded) -> i64 {
    let state = &runner.machine.state;
    let channel = |task: usize, port: PortId| &state.channels[program.tasks[task].channels.start + port.index()];
    match of {
        Unbounded::Job(task) if unfinished_jobs(runner).any(|it| it == task) => state.now - state.tasks[task].job.since,
        Unbounded::Job(_) => 0,
        Unbounded::Port(task, port) => channel(task.index(), port).queue.len() as i64,
    }
}
