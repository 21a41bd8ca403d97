//! Makes a hunt's choices, and writes them down.

use dseir_model::system::Interval;
use fastrand::Rng;

use crate::semantics::machine::{Choice, FAR, Kind};
use crate::semantics::program::Program;
use crate::semantics::replay::{Chooser, Script};

/// How one task makes one kind of choice throughout a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// The longest work and the earliest arrivals.
    Heavy,
    /// The shortest work and the latest arrivals.
    Light,
    EitherEnd,
    MostlyHeavy,
    Uniform,
}

const STRATEGIES: [Strategy; 5] =
    [Strategy::Heavy, Strategy::Light, Strategy::EitherEnd, Strategy::MostlyHeavy, Strategy::Uniform];

/// A choice that could have gone otherwise.
#[derive(Clone, Copy)]
pub(super) struct ChoicePoint {
    pub(super) choice: Choice,
    pub(super) index: usize,
    pub(super) range: Interval,
    /// The tick of the instant before.
    pub(super) at: i64,
}

/// Follows a script as far as it goes, and then makes its own choices and adds them to it.
pub(super) struct RandomChooser {
    pub(super) script: Script,
    pub(super) choice_points: Vec<ChoicePoint>,
    pub(super) now: i64,
    played: Vec<usize>,
    strategies: Vec<Strategy>,
    rng: Rng,
    time_scale: i64,
}

impl RandomChooser {
    pub(super) fn new(script: Script, program: &Program, strategy: Strategy, rng: Rng) -> Self {
        let slots = program.tasks.len().max(program.globals.len()).max(program.system.clocks.len()) * Kind::ALL.len();
        let time_scale = program.time_scale;
        Self {
            script,
            choice_points: Vec::new(),
            now: 0,
            played: vec![0; slots],
            strategies: vec![strategy; slots],
            rng,
            time_scale,
        }
    }

    /// Gives each task, or each kind of choice, or each of both, a strategy of its own.
    pub(super) fn mix_strategies(&mut self) {
        let (kinds, rng) = (Kind::ALL.len(), &mut self.rng);
        let by_kind = Kind::ALL.map(|_| STRATEGIES[rng.usize(..STRATEGIES.len())]);
        let style = rng.u8(..4);
        for task in self.strategies.chunks_mut(kinds) {
            let own = STRATEGIES[rng.usize(..STRATEGIES.len())];
            for (strategy, by_kind) in task.iter_mut().zip(by_kind) {
                *strategy = match style {
                    0 => by_kind,
                    1 => own,
                    2 if rng.bool() => Strategy::Heavy,
                    _ => STRATEGIES[rng.usize(..STRATEGIES.len())],
                };
            }
        }
    }

    /// Makes the tasks of a band of priorities light. Being early lets a less urgent job take a lock or a processor
    /// that it would not have reached, which is how most timing anomalies come about.
    pub(super) fn shorten_priority_band(&mut self, program: &Program) {
        let priority = |task: usize| program.system.tasks[task].priority.constant().unwrap_or(0);
        let ends = [(); 2].map(|()| self.rng.choice(0..program.tasks.len()).map_or(0, priority));
        let band = ends[0].min(ends[1])..=ends[0].max(ends[1]);
        for task in program.system.task_ids().filter(|task| band.contains(&priority(task.index()))) {
            self.strategies[Kind::Work.of(task).slot()] = Strategy::Light;
        }
    }

    fn draw(&mut self, strategy: Strategy, kind: Kind, range: Interval) -> i64 {
        let (heavy, light) = match kind {
            Kind::Work | Kind::Sleep | Kind::Delay | Kind::Data | Kind::Initial => (range.max, range.min),
            Kind::Gap | Kind::Offset | Kind::Jitter | Kind::Phase => (range.min, range.max),
        };
        let is_heavy = match strategy {
            Strategy::Heavy => true,
            Strategy::Light => false,
            Strategy::EitherEnd => self.rng.bool(),
            Strategy::MostlyHeavy if self.rng.u8(..8) > 0 => true,
            Strategy::MostlyHeavy | Strategy::Uniform => return self.rng.i64(range.min..=range.max),
        };
        if is_heavy { heavy } else { light }
    }
}

/// The part of a range that is worth trying: a sporadic gap has no end.
fn finite(range: Interval, kind: Kind, time_scale: i64) -> Interval {
    if kind == Kind::Gap && range.max >= FAR {
        return Interval::new(range.min, range.min.saturating_add(time_scale).min(range.max));
    }
    range
}

impl Chooser for RandomChooser {
    #[inline]
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        let slot = choice.slot();
        let index = self.played[slot];
        self.played[slot] += 1;
        let tried = finite(range, choice.kind, self.time_scale);
        if !range.is_point() {
            self.choice_points.push(ChoicePoint { choice, index, range: tried, at: self.now });
        }
        if let Some(value) = self.script.values_mut(choice).get_mut(index) {
            *value = (*value).clamp(range.min, range.max);
            return *value;
        }
        let value = if range.is_point() { range.min } else { self.draw(self.strategies[slot], choice.kind, tried) };
        self.script.push(choice, value);
        value
    }
}
