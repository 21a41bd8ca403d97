//! The hunt: single runs with extreme and random choices, and local search from the best of them. It proves nothing.

mod climb;
mod dice;
mod growth;

use std::sync::Arc;

use dseir_model::system::Features;
use fastrand::Rng;

use crate::methods::engine::{Engine, Turn};
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome};
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::program::{Focus, Goal, Program};
use crate::semantics::replay::{Ending, Observed, Runner, Script};
use climb::Summit;
use dice::{Dice, Habit};
use growth::Lengths;

/// It only proposes choices to the interpreter, so no construct can make it wrong.
pub(crate) const UNDERSTANDS: Features = Features::ALL;

pub(crate) struct Hunt {
    program: Arc<Program>,
    focus: Arc<Focus>,
    rng: Rng,
    runs: u64,
    spent: Effort,
    long_runs: u32,
    spent_on_long_runs: Effort,
    summits: Vec<Option<Summit>>,
}

/// How far a run goes: to whichever comes first.
#[derive(Clone, Copy)]
struct Length {
    ticks: i64,
    instants: usize,
}

/// Summits are kept for this many goals at a time, and of runs with at most this many instants.
const CLIMBS: usize = 16;
const LONGEST_CLIMB: usize = 20_000;

impl Hunt {
    pub(crate) fn new(program: Arc<Program>) -> Self {
        Self {
            focus: Arc::new(Focus::everything(&program)),
            summits: (0..program.goal_count()).map(|_| None).collect(),
            rng: Rng::with_seed(0),
            runs: 0,
            spent: 0,
            long_runs: 0,
            spent_on_long_runs: 0,
            program,
        }
    }

    fn next_run(&mut self, open: &[Goal], findings: &mut Findings, quota: &mut Quota) {
        let scale = self.program.time_scale;
        self.runs += 1;
        if 4 * self.spent_on_long_runs <= self.spent {
            return self.long_run(findings, quota);
        }
        let goal = [(); 3]
            .map(|()| self.rng.choice(open).copied())
            .into_iter()
            .flatten()
            .max_by_key(|&goal| promise(goal, findings));
        let summit = goal.and_then(|goal| self.summits[goal].as_mut()).filter(|summit| !summit.forks.is_empty());
        if let Some(summit) = summit.filter(|_| !self.runs.is_multiple_of(4)) {
            summit.failures += 1;
            let Summit { mark, ref instants, .. } = *summit;
            let ticks = mark.at.saturating_add((mark.at - mark.since).max(scale / 8));
            let length = Length { ticks, instants: 64 + 2 * instants.len() };
            let dice = Dice::new(summit.neighbour(&mut self.rng), &self.program, Habit::Heavy, self.rng.fork());
            return self.run(dice, length, open, findings, quota);
        }
        let mut dice = Dice::new(Script::default(), &self.program, Habit::Heavy, self.rng.fork());
        if self.rng.u8(..3) == 0 {
            dice.lighten_band(&self.program)
        } else {
            dice.mix_habits()
        }
        let ticks = scale.saturating_mul(2 << self.rng.u8(..).leading_ones());
        let instants = (200 + self.spent / 4000).min(LONGEST_CLIMB as Effort) as usize;
        self.run(dice, Length { ticks, instants }, open, findings, quota);
    }

    /// Each is longer than the last, for what happens late: a slow overload, or a job with a special number.
    fn long_run(&mut self, findings: &mut Findings, quota: &mut Quota) {
        let habit =
            [Habit::Heavy, Habit::Heavy, Habit::Light, Habit::Heavy, Habit::EitherEnd][self.long_runs as usize % 5];
        let affordable = quota.memory_bytes / 1024;
        let instants = (500usize << self.long_runs.min(14)).min(affordable.max(500));
        let (dice, before) = (Dice::new(Script::default(), &self.program, habit, self.rng.fork()), quota.spent);
        self.run(dice, Length { ticks: i64::MAX, instants }, &[], findings, quota);
        self.long_runs += 1;
        self.spent_on_long_runs += quota.spent - before;
    }

    fn run(&mut self, dice: Dice, length: Length, open: &[Goal], findings: &mut Findings, quota: &mut Quota) {
        let (program, focus) = (Arc::clone(&self.program), Arc::clone(&self.focus));
        let mut runner = Runner::new(&program, &focus, dice, false);
        runner.instant_limit = MILLISECOND.max(self.spent / 4);
        let (mut instants, mut middle) = (Vec::new(), None);
        quota.owe(1500 + 300 * program.tasks.len() as Effort);
        for count in 1..=length.instants {
            runner.step(quota);
            runner.machine.world.chooser.now = runner.now();
            if !open.is_empty() {
                instants.push(runner.now());
            }
            if runner.ending.is_some() || runner.now() >= length.ticks {
                break;
            }
            if count == length.instants / 2 {
                middle = Some(Lengths::of(&runner.machine.state));
            }
        }
        runner.note_unfinished();
        match (&runner.ending, middle) {
            (None, Some(middle)) if open.is_empty() => {
                Lengths::of(&runner.machine.state).report_growth_since(&middle, findings)
            }
            (Some(Ending::LongInstant), _) => _ = findings.obstacle.get_or_insert(Reason::EndlessInstant),
            _ => {}
        }
        self.keep(&runner, findings, quota);
        for &goal in open {
            self.climb(goal, &runner.observed()[goal], &runner.machine.world.chooser, &instants);
        }
    }

    /// Replays the run, as far as it shows anything new.
    fn keep(&self, runner: &Runner<Dice>, findings: &mut Findings, quota: &mut Quota) {
        let gains = runner.observed().iter().enumerate().filter_map(|(goal, observed)| findings.gain(goal, observed));
        let new_fault = matches!(&runner.ending, Some(Ending::Fault(fault)) if !findings.knows_kind_of(fault));
        let Some(until) = gains.chain(new_fault.then(|| runner.now())).max() else { return };
        let mut script = runner.machine.world.chooser.script.clone();
        // One tick more makes the replay go on to find that nothing happens.
        let has_rested = matches!(runner.ending, Some(Ending::Repeats(_) | Ending::Fault(_))) && until == runner.now();
        script.until = until.saturating_add(i64::from(has_rested));
        findings.replay(script, Method::Hunt, quota);
    }

    fn climb(&mut self, goal: Goal, observed: &Observed, dice: &Dice, instants: &[i64]) {
        let (mark, height) = match (observed.least_slack, observed.worst) {
            (Some(slack), _) if self.has_varying_deadline(goal) && slack.value >= 0 => (slack, -slack.value),
            (_, Some(worst)) => (worst, worst.value),
            _ => return,
        };
        let known = self.summits[goal].as_ref().filter(|summit| !summit.is_worn_out());
        // A run that is as good is taken too, to drift along a plateau, unless it takes longer to get there.
        if known
            .is_some_and(|summit| height < summit.height || (height == summit.height && mark.at / 2 > summit.mark.at))
        {
            return;
        }
        self.summits[goal] = Some(Summit {
            failures: known.filter(|summit| height == summit.height).map_or(0, |summit| summit.failures),
            script: dice.script.clone(),
            forks: dice.forks.iter().take_while(|fork| fork.at <= mark.at).copied().collect(),
            instants: instants.iter().copied().take_while(|&tick| tick <= mark.at).collect(),
            mark,
            height,
        });
    }

    fn has_varying_deadline(&self, goal: Goal) -> bool {
        let deadline = self.program.system.tasks.get(goal).and_then(|task| task.deadline.as_ref());
        deadline.is_some_and(|deadline| deadline.constant().is_none())
    }
}

/// How much of its limit, in thousandths, an undecided goal has been seen to use. Those that need only a worst case
/// come after all of these.
fn promise(goal: Goal, findings: &Findings) -> i128 {
    match (findings.seen(goal), findings.constant_limit(goal)) {
        _ if findings.outcome(goal) != Outcome::Inconclusive => -1,
        (Some(seen), Some(limit)) => 1000 * i128::from(seen) / i128::from(limit.max(1)),
        _ => 500,
    }
}

impl Engine for Hunt {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn {
        let mut open: Vec<Goal> = (0..self.summits.len()).filter(|&goal| findings.is_open(goal, question)).collect();
        if open.len() > CLIMBS {
            self.rng.shuffle(&mut open);
            open.select_nth_unstable_by_key(CLIMBS / 2, |&goal| -promise(goal, findings));
            self.rng.shuffle(&mut open[CLIMBS / 2..]);
            open.truncate(CLIMBS);
        }
        for goal in (0..self.summits.len()).filter(|goal| !open.contains(goal)).collect::<Vec<_>>() {
            self.summits[goal].take_if(|_| self.program.goal_count() > 4 * CLIMBS || !findings.is_open(goal, question));
        }
        while quota.left() > 0 && !findings.answers(question) {
            let before = quota.spent;
            self.next_run(&open, findings, quota);
            self.spent += quota.spent - before;
        }
        Turn::Busy
    }
}
