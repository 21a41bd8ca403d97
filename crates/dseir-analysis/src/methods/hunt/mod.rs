//! Falsification: looks for runs that fail or take long, by random testing and then hill climbing with restarts.
//!
//! It makes single runs with extreme and random choices, keeps the best for each goal, and tries small changes to it.
//! It assumes nothing and proves nothing. Each run is made by the interpreter and replayed before it counts, so a poor
//! guess costs only time. What it says of a [growing queue](growth) is a reason for an open answer, never a verdict.

mod chooser;
mod growth;
mod local_search;

use std::sync::Arc;

use dseir_model::system::Features;
use fastrand::Rng;

use crate::methods::engine::{Engine, Turn};
use crate::methods::tuning::MOST_INCUMBENTS;
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome};
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::program::{Focus, Goal, Program};
use crate::semantics::replay::{Ending, Observed, Runner, Script};
use chooser::{RandomChooser, Strategy};
use growth::Lengths;
use local_search::Incumbent;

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
    incumbents: Vec<Option<Incumbent>>,
}

/// How far a run goes: to whichever comes first.
#[derive(Clone, Copy)]
struct Length {
    ticks: i64,
    instants: usize,
}

/// A best run is kept only if it has at most this many instants.
const LONGEST_INCUMBENT: usize = 20_000;

impl Hunt {
    pub(crate) fn new(program: Arc<Program>) -> Self {
        Self {
            focus: Arc::new(Focus::everything(&program)),
            incumbents: (0..program.goal_count()).map(|_| None).collect(),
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
            .max_by_key(|&goal| share_of_limit(goal, findings));
        let incumbent = goal
            .and_then(|goal| self.incumbents[goal].as_mut())
            .filter(|incumbent| !incumbent.choice_points.is_empty());
        if let Some(incumbent) = incumbent.filter(|_| !self.runs.is_multiple_of(4)) {
            incumbent.failures += 1;
            let Incumbent { mark, ref instants, .. } = *incumbent;
            let ticks = mark.at.saturating_add((mark.at - mark.since).max(scale / 8));
            let length = Length { ticks, instants: 64 + 2 * instants.len() };
            let chooser =
                RandomChooser::new(incumbent.neighbour(&mut self.rng), &self.program, Strategy::Heavy, self.rng.fork());
            return self.run(chooser, length, open, findings, quota);
        }
        let mut chooser = RandomChooser::new(Script::default(), &self.program, Strategy::Heavy, self.rng.fork());
        if self.rng.u8(..3) == 0 {
            chooser.shorten_priority_band(&self.program)
        } else {
            chooser.mix_strategies()
        }
        let ticks = scale.saturating_mul(2 << self.rng.u8(..).leading_ones());
        let instants = (200 + self.spent / 4000).min(LONGEST_INCUMBENT as Effort) as usize;
        self.run(chooser, Length { ticks, instants }, open, findings, quota);
    }

    /// Each is longer than the last, for what happens late: a slow overload, or a job with a special number.
    fn long_run(&mut self, findings: &mut Findings, quota: &mut Quota) {
        let strategy = [Strategy::Heavy, Strategy::Heavy, Strategy::Light, Strategy::Heavy, Strategy::EitherEnd]
            [self.long_runs as usize % 5];
        let affordable = quota.memory_bytes / 1024;
        let instants = (500usize << self.long_runs.min(14)).min(affordable.max(500));
        let (chooser, before) =
            (RandomChooser::new(Script::default(), &self.program, strategy, self.rng.fork()), quota.spent);
        self.run(chooser, Length { ticks: i64::MAX, instants }, &[], findings, quota);
        self.long_runs += 1;
        self.spent_on_long_runs += quota.spent - before;
    }

    fn run(
        &mut self,
        chooser: RandomChooser,
        length: Length,
        open: &[Goal],
        findings: &mut Findings,
        quota: &mut Quota,
    ) {
        let (program, focus) = (Arc::clone(&self.program), Arc::clone(&self.focus));
        let mut runner = Runner::new(&program, &focus, chooser, false);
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
            self.update_incumbent(goal, &runner.observed()[goal], &runner.machine.world.chooser, &instants);
        }
    }

    /// Replays the run, as far as it shows anything new.
    fn keep(&self, runner: &Runner<RandomChooser>, findings: &mut Findings, quota: &mut Quota) {
        let gains = runner.observed().iter().enumerate().filter_map(|(goal, observed)| findings.gain(goal, observed));
        let new_fault = matches!(&runner.ending, Some(Ending::Fault(fault)) if !findings.knows_kind_of(fault));
        let Some(until) = gains.chain(new_fault.then(|| runner.now())).max() else { return };
        let mut script = runner.machine.world.chooser.script.clone();
        // One tick more makes the replay go on to find that nothing happens.
        let has_rested = matches!(runner.ending, Some(Ending::Repeats(_) | Ending::Fault(_))) && until == runner.now();
        script.until = until.saturating_add(i64::from(has_rested));
        findings.replay(script, Method::Hunt, quota);
    }

    /// Makes this run the goal's incumbent, unless that is better and still gaining.
    fn update_incumbent(&mut self, goal: Goal, observed: &Observed, chooser: &RandomChooser, instants: &[i64]) {
        let (mark, score) = match (observed.least_slack, observed.worst) {
            (Some(slack), _) if self.has_varying_deadline(goal) && slack.value >= 0 => (slack, -slack.value),
            (_, Some(worst)) => (worst, worst.value),
            _ => return,
        };
        let known = self.incumbents[goal].as_ref().filter(|incumbent| !incumbent.has_stagnated());
        // A run that is as good is taken too, to drift along a plateau, unless it takes longer to get there.
        if known.is_some_and(|incumbent| {
            score < incumbent.score || (score == incumbent.score && mark.at / 2 > incumbent.mark.at)
        }) {
            return;
        }
        self.incumbents[goal] = Some(Incumbent {
            failures: known.filter(|incumbent| score == incumbent.score).map_or(0, |incumbent| incumbent.failures),
            script: chooser.script.clone(),
            choice_points: chooser.choice_points.iter().take_while(|point| point.at <= mark.at).copied().collect(),
            instants: instants.iter().copied().take_while(|&tick| tick <= mark.at).collect(),
            mark,
            score,
        });
    }

    fn has_varying_deadline(&self, goal: Goal) -> bool {
        let deadline = self.program.system.tasks.get(goal).and_then(|task| task.deadline.as_ref());
        deadline.is_some_and(|deadline| deadline.constant().is_none())
    }
}

/// How much of its limit, in thousandths, an undecided goal has been seen to use. Those that need only a worst case
/// come after all of these.
fn share_of_limit(goal: Goal, findings: &Findings) -> i128 {
    match (findings.seen(goal), findings.constant_limit(goal)) {
        _ if findings.outcome(goal) != Outcome::Inconclusive => -1,
        (Some(seen), Some(limit)) => 1000 * i128::from(seen) / i128::from(limit.max(1)),
        _ => 500,
    }
}

impl Engine for Hunt {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn {
        let mut open: Vec<Goal> = (0..self.incumbents.len()).filter(|&goal| findings.is_open(goal, question)).collect();
        if open.len() > MOST_INCUMBENTS {
            self.rng.shuffle(&mut open);
            open.select_nth_unstable_by_key(MOST_INCUMBENTS / 2, |&goal| -share_of_limit(goal, findings));
            self.rng.shuffle(&mut open[MOST_INCUMBENTS / 2..]);
            open.truncate(MOST_INCUMBENTS);
        }
        for goal in (0..self.incumbents.len()).filter(|goal| !open.contains(goal)).collect::<Vec<_>>() {
            self.incumbents[goal]
                .take_if(|_| self.program.goal_count() > 4 * MOST_INCUMBENTS || !findings.is_open(goal, question));
        }
        while quota.left() > 0 && !findings.answers(question) {
            let before = quota.spent;
            self.next_run(&open, findings, quota);
            self.spent += quota.spent - before;
        }
        Turn::Busy
    }
}
