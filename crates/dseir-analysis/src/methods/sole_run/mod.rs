//! Simulation to a repeated state: every outcome and exact worst case of a periodic system that makes no choice.
//!
//! It assumes constant periods and offsets, and gives up as soon as the interpreter offers any choice, since there is
//! then more than one run. No theorem about the length of a schedule's cycle is used: the repetition is observed.
//!
//! A state holds all that the future depends on, and the age of every measurement under way. If it comes back, the run
//! between its two visits repeats for ever, with the same measurements and no fault. A measurement that never ended
//! would be older at the second visit, so each one ends. The exception is an `eventually` without `within`, whose age
//! no state holds: nothing is concluded about it, nor about a reaction or throughput that has not yet been measured.

#[cfg(test)]
mod tests;

use std::collections::HashSet;

use dseir_model::system::{Arrivals, Features, Interval};

use crate::methods::engine::{Engine, Turn};
use crate::methods::tuning::{SOLE_RUN_EFFORT, SOLE_RUN_MOST_ARRIVALS};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{MILLISECOND, Quota};
use crate::semantics::program::Program;
use crate::semantics::replay::{Observed, Player, Runner};
use crate::semantics::times::common_multiple;

/// A construct may join once the encoding of states holds all that it remembers.
pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

pub(crate) struct SoleRun {
    /// States are compared only at the arrivals of the slowest timer.
    slowest: Timer,
    /// The tick by which a state should have come back. `None` once it has been tried.
    horizon: Option<i64>,
}

#[derive(Clone, Copy)]
struct Timer {
    period: i64,
    offset: i64,
}

const HYPERPERIODS: i64 = 3;

impl SoleRun {
    pub(crate) fn new(program: &Program) -> Option<Self> {
        let (mut timers, mut last_offset) = (Vec::new(), 0);
        let system = &program.system;
        for (task, timer) in system.tasks.iter().filter_map(|task| Some((task, task.timer.as_ref()?))) {
            let phase =
                system.clock_of_timer(task).map_or(Some(Interval::point(0)), |(clock, _)| system.clocks[clock].phase);
            let offset = timer.offset.constant()?.checked_add(phase.filter(|phase| phase.is_point())?.min)?;
            last_offset = offset.max(last_offset);
            match timer.arrivals {
                Arrivals::Periodic(gap) if gap.is_point() => timers.push(Timer { period: gap.min, offset }),
                Arrivals::Once => {}
                Arrivals::Periodic(_) | Arrivals::Sporadic(_) => return None,
            }
        }
        let mut periods = timers.iter().map(|timer| timer.period).chain(program.timetables.iter().map(|it| it.period));
        let hyperperiod = periods.try_fold(1, common_multiple)?;
        let first_cycle = hyperperiod.checked_add(last_offset)?;
        let arrivals = timers.iter().map(|timer| first_cycle / timer.period).fold(0, i64::saturating_add);
        let slowest =
            timers.into_iter().max_by_key(|timer| timer.period).filter(|_| arrivals <= SOLE_RUN_MOST_ARRIVALS)?;
        Some(Self { slowest, horizon: Some(hyperperiod.checked_mul(HYPERPERIODS)?.checked_add(last_offset)?) })
    }

    /// Whether a state comes back, ages included. All that is measured from then on has been measured before.
    fn repeats(&self, runner: &mut Runner<Player>, horizon: i64, quota: &mut Quota) -> bool {
        let mut seen = HashSet::new();
        loop {
            runner.step(quota);
            if runner.ending.is_some() || runner.machine.world.chooser.had_choice || runner.now() > horizon {
                return false;
            }
            if runner.now().saturating_sub(self.slowest.offset) % self.slowest.period == 0 {
                let Some(state) = runner.snapshot(quota) else { return false };
                quota.states += 1;
                if !seen.insert(state) {
                    return true;
                }
            }
        }
    }
}

impl Engine for SoleRun {
    fn work(&mut self, findings: &mut Findings, _: Question, quota: &mut Quota) -> Turn {
        let Some(horizon) = self.horizon.take().filter(|_| findings.obstacle.is_none()) else { return Turn::Idle };
        let observed = findings.replay_stepwise(Method::Exhaustive, |runner| {
            runner.instant_limit = MILLISECOND;
            let mut repeats = false;
            quota.at_most(SOLE_RUN_EFFORT, |quota| repeats = self.repeats(runner, horizon, quota));
            repeats
        });
        if let Some(observed) = observed {
            conclude(&observed, findings);
        }
        Turn::Idle
    }
}

fn conclude(observed: &[Observed], findings: &mut Findings) {
    findings.prove_fault_free(Method::Exhaustive);
    findings.program.system.task_ids().for_each(|task| findings.prove_queues_bounded(task, Method::Exhaustive));
    for (goal, observed) in observed.iter().enumerate() {
        // A state does not say how long such a wait has lasted.
        let has_had_first = findings.program.awaits_first(goal) && observed.ended > 0;
        if findings.program.has_unlimited_wait(goal) && !has_had_first {
            continue;
        }
        if observed.late.is_none() && observed.settled.is_none() {
            findings.prove_safe(goal, Method::Exhaustive);
        }
        match observed.worst {
            _ if !findings.is_measured(goal) => {}
            Some(worst) => findings.prove_bound(goal, worst.value, Method::Exhaustive),
            // A measurement that had begun and not ended would have aged, and no state would have come back.
            None => findings.prove_idle(goal, Method::Exhaustive),
        }
    }
}
