//! Seeded DSEIR texts that compile, over the whole language. Every time is written in `ms` under `tick 1ms`, so a test
//! can make the tick finer. Tasks are called `T`, a letter for their part, and a number.

mod assertions;
mod data;
mod draft;
mod flow;
pub(crate) mod pointed;
mod slots;
mod steps;
mod streams;
mod timed;

use fastrand::Rng;

use super::tiny::TinyModel;
use draft::{Draft, render};
use timed::Shape;

/// A source of models: a [`Family`], or a function that writes one from random numbers.
pub(crate) trait Models {
    fn text(&self, seed: u64) -> String;
}

impl<F: Fn(&mut Rng) -> String> Models for F {
    fn text(&self, seed: u64) -> String {
        self(&mut Rng::with_seed(seed))
    }
}

impl Models for Family {
    fn text(&self, seed: u64) -> String {
        self.generate(&mut Rng::with_seed(seed ^ ((*self as u64) << 48)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Timed tasks on one core: every policy and kind of timer, preemptive or not, with ties and zero durations.
    Independent,
    /// Periodic tasks with known offsets on one core, none preemptive.
    NonPreemptive,
    /// Several cores, `amount`, `time`, and jobs that need two processors.
    Multicore,
    /// Pipelines with forks, joins, delays, capacities and latencies, but no values.
    Chains,
    /// Values that steer: bindings, arrays, unordered ports, guards, dynamic priorities and deadlines.
    Data,
    /// Chains that claim memory and hand it over.
    Stores,
    /// Nested locks under every protocol, with sleeps, loops and branches.
    Locks,
    Events,
    /// Admission tests with `sched`.
    Sched,
    Assertions,
    /// Something that may stop a run.
    Faults,
    /// More work than time, so that the states seldom run out.
    Overload,
    /// Two or three models side by side, with their tasks interleaved.
    Parts,
    /// Several of the above in one part.
    Mix,
    /// A [`TinyModel`]. Its times are plain ticks.
    Tiny,
    /// Clocks, windows and time slices, now and then with locks or pipelines.
    Slots,
    /// Rates, `from arrival`, `age`, `reaction`, `let` and `throughput`.
    Streams,
    /// One of the other families.
    Any,
}

impl Family {
    /// All but `Any`.
    pub(crate) const ALL: [Self; 17] = [
        Self::Independent,
        Self::NonPreemptive,
        Self::Multicore,
        Self::Chains,
        Self::Data,
        Self::Stores,
        Self::Locks,
        Self::Events,
        Self::Sched,
        Self::Assertions,
        Self::Faults,
        Self::Overload,
        Self::Parts,
        Self::Mix,
        Self::Tiny,
        Self::Slots,
        Self::Streams,
    ];

    pub(crate) fn generate(self, rng: &mut Rng) -> String {
        // Constructs that are added independently can break a static rule, such as those on `sched` and ceilings.
        let mut text = self.attempt(rng);
        for _ in 0..50 {
            if !dseir_model::compile_text(&text).has_errors() {
                break;
            }
            text = self.attempt(rng);
        }
        text
    }

    fn attempt(self, rng: &mut Rng) -> String {
        let drafts = match self {
            Self::Any => return Self::ALL[rng.usize(..Self::ALL.len())].attempt(rng),
            Self::Tiny => return TinyModel::of_seed(rng.u64(..)).text,
            Self::Parts => ['a', 'b', 'c'][..rng.usize(2..=3)].iter().map(|&part| small_part(part, rng)).collect(),
            _ => vec![self.draft(Draft::new('a', rng.fork()), false)],
        };
        render(&drafts, rng)
    }

    fn draft(self, mut draft: Draft, is_small: bool) -> Draft {
        let mut shape = self.shape(&mut draft);
        if is_small {
            (shape.tasks, shape.surprises) = (shape.tasks.min(2), 1);
        }
        draft.add_timed_tasks(&shape);
        match self {
            Self::Chains => draft.add_chains(),
            Self::Data => draft.add_data(),
            Self::Stores => {
                draft.add_chains();
                draft.add_stores();
            }
            Self::Locks => draft.add_locks(),
            Self::Events => draft.add_events(),
            Self::Sched => draft.add_admission(),
            Self::Assertions | Self::Faults | Self::Mix => draft.add_layers(if self == Self::Mix { 40 } else { 15 }),
            Self::Slots => {
                match draft.rng.u8(..6) {
                    0 => draft.add_locks(),
                    1 => draft.add_chains(),
                    2 => draft.add_streams(),
                    _ => {}
                }
                draft.add_slots();
            }
            Self::Streams => draft.add_streams(),
            Self::Overload if draft.chance(30) => draft.add_chains(),
            _ => {}
        }
        if self == Self::Faults || (self == Self::Mix && draft.chance(10)) {
            draft.add_hazard();
        }
        if self == Self::Assertions || (matches!(self, Self::Mix | Self::Locks | Self::Sched) && draft.chance(30)) {
            draft.add_assertions();
        }
        draft
    }

    fn shape(self, draft: &mut Draft) -> Shape {
        let mut shape = Shape::on_one_core(draft);
        match self {
            Self::Independent | Self::Any | Self::Parts => {}
            Self::NonPreemptive => {
                (shape.preemptive, shape.is_periodic, shape.surprises) = (0, true, 6);
                shape.tasks += 1;
                shape.policies = &["fixed", "fixed", "rate_monotonic", "deadline_monotonic", "edf"];
            }
            Self::Multicore => (shape.processors, shape.cores) = (draft.rng.usize(1..=2), 3),
            Self::Overload => (shape.utilization, shape.surprises) = (draft.rng.i64(110..220), 2),
            Self::Slots => {
                (shape.tasks, shape.processors) = (shape.tasks.min(3), draft.pick(&[1, 1, 2]));
                (shape.preemptive, shape.utilization, shape.surprises) = (100, draft.rng.i64(30..60), 2);
            }
            Self::Locks | Self::Events => {
                shape.processors = draft.pick(&[1, 1, 1, 2]);
                (shape.tasks, shape.cores) = (shape.tasks.min(3), draft.pick(&[1, 1, 1, 1, 2]));
                (shape.utilization, shape.stretch) = (draft.rng.i64(30..70), 2);
                shape.policies = &["fixed", "fixed", "fixed", "rate_monotonic", "deadline_monotonic", "edf"];
                shape.surprises = 2;
            }
            _ => {
                (shape.tasks, shape.utilization) = (draft.rng.usize(1..=3), draft.rng.i64(15..50));
                shape.stretch = 2;
                shape.policies = &["fixed", "fixed", "fixed", "edf"];
                if self != Self::Sched {
                    (shape.processors, shape.cores) = (draft.rng.usize(1..=2), draft.pick(&[1, 1, 1, 2]));
                }
            }
        }
        shape
    }
}

fn small_part(part: char, rng: &mut Rng) -> Draft {
    use Family::{Assertions, Chains, Data, Events, Faults, Independent, Locks, Stores};
    let families = [Independent, Independent, Independent, Chains, Data, Stores, Locks, Events, Assertions, Faults];
    families[rng.usize(..families.len())].draft(Draft::new(part, rng.fork()), true)
}

impl Draft {
    /// Adds each kind of construct with a chance of `percent`.
    fn add_layers(&mut self, percent: u32) {
        let layers = [
            Self::add_chains,
            Self::add_data,
            Self::add_stores,
            Self::add_locks,
            Self::add_events,
            Self::add_admission,
        ];
        for layer in layers {
            if self.tasks.len() < 6 && self.chance(percent) {
                layer(self);
            }
        }
    }
}
