//! Makes a hunt's choices, and writes them down.

use dseir_model::system::Interval;
use fastrand::Rng;

use crate::semantics::machine::{Choice, FAR, Kind};
use crate::semantics::program::Program;
use crate::semantics::replay::{Chooser, Script};

/// How one task makes one kind of choice throughout a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Habit {
    /// The longest work and the earliest arrivals.
    Heavy,
    Light,
    EitherEnd,
    MostlyHeavy,
    Uniform,
}

const HABITS: [Habit; 5] = [Habit::Heavy, Habit::Light, Habit::EitherEnd, Habit::MostlyHeavy, Habit::Uniform];

/// A choice that could have gone otherwise.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub(super) choice: Choice,
    pub(super) index: usize,
    pub(super) range: Interval,
    /// The tick of the instant before.
    pub(super) at: i64,
}

/// Follows a script as far as it goes, and then makes its own choices and adds them to it.
pub(super) struct Dice {
    pub(super) script: Script,
    pub(super) forks: Vec<Fork>,
    pub(super) now: i64,
    played: Vec<usize>,
    habits: Vec<Habit>,
    rng: Rng,
    time_scale: i64,
}

impl Dice {
    pub(super) fn new(script: Script, program: &Program, habit: Habit, rng: Rng) -> Self {
        let slots = program.tasks.len().max(program.globals.len()) * Kind::ALL.len();
        let time_scale = program.time_scale;
        Self { script, forks: Vec::new(), now: 0, played: vec![0; slots], habits: vec![habit; slots], rng, time_scale }
    }

    /// Gives each task, or each kind of choice, or each of both, a habit of its own.
    pub(super) fn mix_habits(&mut self) {
        let (kinds, rng) = (Kind::ALL.len(), &mut self.rng);
        let by_kind = Kind::ALL.map(|_| HABITS[rng.usize(..HABITS.len())]);
        let style = rng.u8(..4);
        for task in self.habits.chunks_mut(kinds) {
            let own = HABITS[rng.usize(..HABITS.len())];
            for (habit, by_kind) in task.iter_mut().zip(by_kind) {
                *habit = match style {
                    0 => by_kind,
                    1 => own,
                    2 if rng.bool() => Habit::Heavy,
                    _ => HABITS[rng.usize(..HABITS.len())],
                };
            }
        }
    }

    /// Makes the tasks of a band of priorities light. Being early lets a less urgent job take a lock or a processor
    /// that it would not have reached, which is how most timing anomalies come about.
    pub(super) fn lighten_band(&mut self, program: &Program) {
        let priority = |task: usize| program.system.tasks[task].priority.constant().unwrap_or(0);
        let ends = [(); 2].map(|()| self.rng.choice(0..program.tasks.len()).map_or(0, priority));
        let band = ends[0].min(ends[1])..=ends[0].max(ends[1]);
        for task in program.system.task_ids().filter(|task| band.contains(&priority(task.index()))) {
            self.habits[Kind::Work.of(task).slot()] = Habit::Light;
        }
    }

    fn draw(&mut self, habit: Habit, kind: Kind, range: Interval) -> i64 {
        let (heavy, light) = match kind {
            Kind::Work | Kind::Sleep | Kind::Delay | Kind::Data | Kind::Initial => (range.max, range.min),
            Kind::Gap | Kind::Offset | Kind::Jitter => (range.min, range.max),
        };
        let is_heavy = match habit {
            Habit::Heavy => true,
            Habit::Light => false,
            Habit::EitherEnd => self.rng.bool(),
            Habit::MostlyHeavy if self.rng.u8(..8) > 0 => true,
            Habit::MostlyHeavy | Habit::Uniform => return self.rng.i64(range.min..=range.max),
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

impl Chooser for Dice {
    #[inline]
    fn choose(&mut self, choice: Choice, range: Interval) -> i64 {
        let slot = choice.slot();
        let index = self.played[slot];
        self.played[slot] += 1;
        let tried = finite(range, choice.kind, self.time_scale);
        if !range.is_point() {
            self.forks.push(Fork { choice, index, range: tried, at: self.now });
        }
        if let Some(value) = self.script.values_mut(choice).get_mut(index) {
            *value = (*value).clamp(range.min, range.max);
            return *value;
        }
        let value = if range.is_point() { range.min } else { self.draw(self.habits[slot], choice.kind, tried) };
        self.script.push(choice, value);
        value
    }
}
