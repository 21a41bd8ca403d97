//! A periodic system that makes no choice has one run, and following that until a state comes back is exhaustive.

use std::collections::HashSet;

use dseir_model::system::{Arrivals, Features, Property};

use crate::methods::engine::{Engine, Turn};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::program::Program;
use crate::semantics::replay::{Observed, Player, Runner};
use crate::semantics::times::common_multiple;

pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1;

pub(crate) struct SoleRun {
    /// States are compared only at the arrivals of the slowest timer.
    slowest: Beat,
    /// The tick by which a state should have come back. `None` once it has been tried.
    horizon: Option<i64>,
}

#[derive(Clone, Copy)]
struct Beat {
    period: i64,
    offset: i64,
}

/// The run cannot be put aside, so longer ones are left to the searches.
const MOST_ARRIVALS: i64 = 100_000;
const LONGEST_RUN: Effort = 100 * MILLISECOND;
const HYPERPERIODS: i64 = 3;

impl SoleRun {
    pub(crate) fn new(program: &Program) -> Option<Self> {
        let (mut beats, mut last_offset) = (Vec::new(), 0);
        for timer in program.system.tasks.iter().filter_map(|task| task.timer.as_ref()) {
            let offset = timer.offset.constant()?;
            last_offset = offset.max(last_offset);
            match timer.arrivals {
                Arrivals::Periodic(gap) if gap.is_point() => beats.push(Beat { period: gap.min, offset }),
                Arrivals::Once => {}
                Arrivals::Periodic(_) | Arrivals::Sporadic(_) => return None,
            }
        }
        let hyperperiod = beats.iter().try_fold(1, |multiple, beat| common_multiple(multiple, beat.period))?;
        let first_lap = hyperperiod.checked_add(last_offset)?;
        let arrivals = beats.iter().map(|beat| first_lap / beat.period).fold(0, i64::saturating_add);
        let slowest = beats.into_iter().max_by_key(|beat| beat.period).filter(|_| arrivals <= MOST_ARRIVALS)?;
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
            quota.at_most(LONGEST_RUN, |quota| repeats = self.repeats(runner, horizon, quota));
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
    for (goal, observed) in observed.iter().enumerate() {
        // A state does not say how long such a wait has lasted.
        if let Some(Property::Eventually { within: None, .. }) = findings.program.property(goal) {
            continue;
        }
        if observed.late.is_none() && observed.settled.is_none() {
            findings.prove_safe(goal, Method::Exhaustive);
        }
        match observed.worst {
            _ if !findings.is_measured(goal) => {}
            Some(worst) => findings.prove_bound(goal, worst.value, Method::Exhaustive),
            None => findings.prove_unmeasured(goal, Method::Exhaustive),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::portfolio::{Scheduled, Share};
    use crate::soundness::{Family, assert_sound};

    fn methods(program: &Arc<Program>) -> Vec<Scheduled> {
        SoleRun::new(program).map(|engine| Scheduled::new(Share::First, engine)).into_iter().collect()
    }

    /// Each range of two numbers becomes its upper end.
    fn without_ranges(text: &str) -> String {
        let pieces: Vec<&str> = text.split("..").collect();
        let before_a_range = pieces[..pieces.len() - 1].iter().map(|piece| {
            let rest = piece.trim_end_matches("ms").trim_end_matches(|c: char| c.is_ascii_digit());
            let is_number = rest.len() < piece.len() && rest.ends_with([' ', '(']);
            if is_number { rest.to_owned() } else { format!("{piece}..") }
        });
        before_a_range.chain(pieces.last().map(|last| (*last).to_owned())).collect()
    }

    #[test]
    fn it_settles_systems_without_choices() {
        let models = |rng: &mut fastrand::Rng| without_ranges(&Family::Any.generate(rng)).replace("sporadic", "period");
        let periodic = |rng: &mut fastrand::Rng| loop {
            let text = models(rng);
            if !dseir_model::compile_text(&text).has_errors() {
                break text;
            }
        };
        let score = assert_sound(periodic, 200, methods);
        assert!(10 * score.solved >= score.known, "{score:?}");
    }

    #[test]
    fn it_proves_nothing_wrong_of_systems_with_choices() {
        assert_sound(Family::Any, 200, methods);
    }
}
