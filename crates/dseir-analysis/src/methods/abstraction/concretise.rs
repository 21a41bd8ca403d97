//! Looks for a real run that is like an abstract one. Times carry over as they are; data has to be found.

use std::collections::{HashMap, VecDeque};

use dseir_model::intervals::Set;
use dseir_model::system::{Expr, Interval};
use fastrand::Rng;

use super::build::INVENTED;
use super::translate::Sample;
use crate::results::findings::Findings;
use crate::results::report::Method;
use crate::semantics::budget::{MILLISECOND, Quota};
use crate::semantics::machine::{Choice, Kind};
use crate::semantics::program::{Focus, Program};
use crate::semantics::replay::{Chooser, Ending, Runner, Script};

/// The data that an abstract run chose, by whose choice it was and the range that it had in the real system.
type Hints = HashMap<(usize, Interval), VecDeque<i64>>;

const TRIES: u64 = 8;

fn is_data(choice: Choice) -> bool {
    matches!(choice.kind, Kind::Data | Kind::Initial)
}

/// Replays runs that are like `script` on the real system, while `is_wanted`.
pub(super) fn replay_similar(
    abstraction: &Program,
    samples: &[Sample],
    script: &Script,
    real: &mut Findings,
    quota: &mut Quota,
    is_wanted: impl Fn(&Findings) -> bool,
) {
    let recorder = HintRecorder { player: script.player(), samples, hints: Hints::new() };
    let hints = run(abstraction, recorder, script.until, quota, |recorder| std::mem::take(&mut recorder.hints));
    let program = std::sync::Arc::clone(&real.program);
    for seed in 0..TRIES {
        let mut candidate = Script::until(script.until);
        candidate.loops = script.loops;
        let guided = GuidedChooser {
            player: script.player(),
            hints: hints.clone().unwrap_or_default(),
            thresholds: &program.ranges().thresholds,
            rng: Rng::with_seed(seed),
            fixed_guesses: seed.is_multiple_of(2).then(HashMap::new),
            has_guessed: false,
            script: candidate,
        };
        let result = |guided: &mut GuidedChooser<_>| (std::mem::take(&mut guided.script), guided.has_guessed);
        let Some((candidate, has_guessed)) = run(&program, guided, script.until, quota, result) else { break };
        real.replay(candidate, Method::DataAbstraction, quota);
        if !has_guessed || !is_wanted(real) || (seed > 0 && quota.left() == 0) {
            break;
        }
    }
}

/// Returns the chooser's `result`, unless an instant was too long: one that repeats itself on dropped data need not
/// on the real data.
fn run<C: Chooser, T>(
    program: &Program,
    chooser: C,
    until: i64,
    quota: &mut Quota,
    result: impl FnOnce(&mut C) -> T,
) -> Option<T> {
    let focus = Focus::everything(program);
    let mut runner = Runner::new(program, &focus, chooser, false);
    runner.instant_limit = MILLISECOND;
    runner.run(until, quota);
    (runner.ending != Some(Ending::LongInstant)).then(|| result(&mut runner.machine.world.chooser))
}

struct HintRecorder<'a, P> {
    player: P,
    samples: &'a [Sample],
    hints: Hints,
}

impl<P: Chooser> Chooser for HintRecorder<'_, P> {
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        let value = self.player.choose(choice, range);
        if is_data(choice) {
            self.hints.entry((choice.slot(), range)).or_default().push_back(value);
        }
        value
    }

    fn choose_option(&mut self, choice: Choice, options: &[(Expr, i64)]) -> usize {
        let indices = Interval::new(0, options.len() as i64 - 1);
        let mark = options[0].0.site;
        let sample = self.samples.get(Sample::mirror(mark.0) as usize).filter(|it| it.values.len() == options.len());
        if mark != INVENTED && sample.is_none() {
            return self.choose(choice, indices) as usize;
        }
        let index = self.player.choose(choice, indices) as usize;
        if let Some(sample) = sample {
            self.hints.entry((choice.slot(), sample.range)).or_default().push_back(sample.values[index]);
        }
        index
    }
}

struct GuidedChooser<'a, P> {
    player: P,
    hints: Hints,
    thresholds: &'a [i64],
    rng: Rng,
    /// If present, each choice is guessed once, and then made the same way again.
    fixed_guesses: Option<HashMap<(usize, Interval), i64>>,
    has_guessed: bool,
    script: Script,
}

impl<P> GuidedChooser<'_, P> {
    /// An end of the range, or a value at which some comparison changes.
    fn guess(&mut self, key: (usize, Interval)) -> i64 {
        let range = key.1;
        self.has_guessed |= range.size() > 1;
        let first = self.thresholds.partition_point(|&value| value < range.min);
        let inside = &self.thresholds[first..self.thresholds.partition_point(|&value| value <= range.max)];
        let guess = match self.rng.u8(..4) {
            0 => range.max,
            1 => range.min,
            _ => self.rng.choice(inside).copied().unwrap_or_else(|| self.rng.i64(range.min..=range.max)),
        };
        self.fixed_guesses.as_mut().map_or(guess, |fixed_guesses| *fixed_guesses.entry(key).or_insert(guess))
    }
}

impl<P: Chooser> Chooser for GuidedChooser<'_, P> {
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        let key = (choice.slot(), range);
        let value = if is_data(choice) {
            self.hints.get_mut(&key).and_then(VecDeque::pop_front).unwrap_or_else(|| self.guess(key))
        } else {
            self.player.choose(choice, range)
        };
        self.script.push(choice, value);
        value
    }
}
