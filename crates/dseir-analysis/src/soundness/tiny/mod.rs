//! Tiny models that are composed from features: a few tasks with loads up to 3, in all phases.
//!
//! A wrong proof usually comes from an argument about one construct that forgot another. Large random models seldom
//! bring the two together in one instant, and these often do.

mod recipes;
mod sketch;
mod tests;
mod text;

use dseir_model::system::{Feature, Features, System};
use fastrand::Rng;

use crate::portfolio::registry::METHODS;
use sketch::Sketch;

/// Some pairs are valid only on different processors, which takes luck.
const MOST_ATTEMPTS: u32 = 3000;
const FEW_ATTEMPTS: u32 = 8;

/// Those that decide which job runs when. Analytic bounds rest on them, so they are drawn more often.
const SCHEDULING: &[Feature] = {
    use Feature::*;
    &[
        Period,
        Sporadic,
        Jitter,
        Port,
        Edge,
        InitialTokens,
        Delay,
        Guard,
        Range,
        Dist,
        ZeroDuration,
        NonPreemptive,
        SeveralProcessors,
        Multicore,
        Store,
        Steps,
        Sleep,
        PlainLock,
        InheritLock,
        ImmediateLock,
        CeilingLock,
        StackLock,
        NestedLock,
        Edf,
        Llf,
        Sched,
        Windows,
        Slice,
    ]
};

/// What the recipes start from.
#[derive(Clone, Copy)]
struct Start {
    add_tasks: fn(&mut Sketch),
    /// A model with any other feature is thrown away.
    allowed: Features,
}

const INDEPENDENT: Start = Start { add_tasks: Sketch::add_independent_tasks, allowed: Features::ALL };
const BACKGROUND: Start = Start { add_tasks: Sketch::add_background, allowed: Features::ALL };

/// A valid model.
pub(super) struct TinyModel {
    pub(super) text: String,
    pub(super) system: System,
    sketch: Sketch,
}

impl TinyModel {
    /// Of every eight seeds, three go through all pairs of features, mostly with a random third. One mixes scheduling
    /// features, or those of a method that understands few. One mixes clocks, slots, rates and observers. Three start
    /// from background tasks.
    pub(super) fn of_seed(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut model = match seed % 8 {
            place @ 0..3 => Self::of_pair(nth_pair(seed / 8 * 3 + place), rng),
            3 => Self::of_mix(rng),
            4 => Self::of_clocks_slots_rates_and_observers(rng),
            _ => None,
        };
        loop {
            match model {
                Some(model) => return model,
                None => model = Self::of_background(rng),
            }
        }
    }

    fn of_pair([first, second]: [Feature; 2], rng: &mut Rng) -> Option<Self> {
        let third = rng.choice(Feature::ALL).filter(|_| rng.u8(..3) > 0);
        let triple = third.and_then(|&third| Self::among(INDEPENDENT, &[first, second, third], FEW_ATTEMPTS, rng));
        triple.or_else(|| Self::with(&[first, second], rng))
    }

    fn of_mix(rng: &mut Rng) -> Option<Self> {
        let narrow =
            METHODS.iter().map(|entry| entry.understands).filter(|&it| !Features::of(SCHEDULING).is_within(it));
        let understood = rng.choice(narrow.collect::<Vec<_>>()).filter(|_| rng.bool());
        let pool: Vec<Feature> = understood.map_or(SCHEDULING.to_vec(), |features| features.iter().collect());
        let wanted: Vec<Feature> = (0..rng.usize(2..=4)).map(|_| pool[rng.usize(..pool.len())]).collect();
        Self::among(Start { allowed: understood.unwrap_or(Features::ALL), ..INDEPENDENT }, &wanted, FEW_ATTEMPTS, rng)
    }

    fn of_clocks_slots_rates_and_observers(rng: &mut Rng) -> Option<Self> {
        let [steering, observing] =
            [Features::CLOCKS_SLOTS_AND_RATES, Features::OBSERVERS].map(|it| it.iter().collect());
        let pools: [(&Vec<Feature>, u8); 4] =
            [(&steering, 90), (&steering, 40), (&observing, 70), (&SCHEDULING.to_vec(), 60)];
        let draw = |(pool, percent): (&Vec<Feature>, u8)| rng.choice(pool).copied().filter(|_| rng.u8(..100) < percent);
        let wanted: Vec<Feature> = pools.into_iter().filter_map(draw).collect();
        Self::among(if rng.u8(..3) == 0 { BACKGROUND } else { INDEPENDENT }, &wanted, FEW_ATTEMPTS, rng)
    }

    fn of_background(rng: &mut Rng) -> Option<Self> {
        let pools: [(&[Feature], u8); 3] = [(&[Feature::Edf, Feature::Llf], 20), (SCHEDULING, 35), (Feature::ALL, 15)];
        let draw = |(pool, percent): (&[Feature], u8)| rng.choice(pool).copied().filter(|_| rng.u8(..100) < percent);
        let wanted: Vec<Feature> = pools.into_iter().filter_map(draw).collect();
        Self::among(BACKGROUND, &wanted, FEW_ATTEMPTS, rng)
    }

    /// `None` if no valid model with all of these features turns up.
    fn with(wanted: &[Feature], rng: &mut Rng) -> Option<Self> {
        Self::among(INDEPENDENT, wanted, MOST_ATTEMPTS, rng)
    }

    fn among(start: Start, wanted: &[Feature], attempts: u32, rng: &mut Rng) -> Option<Self> {
        let mut models = (0..attempts).filter_map(|_| Self::compose(start, wanted, rng.fork()));
        models.find(|model| {
            let features = model.system.features();
            Features::of(wanted).is_within(features) && features.is_within(start.allowed)
        })
    }

    fn compose(start: Start, wanted: &[Feature], rng: Rng) -> Option<Self> {
        let mut sketch = Sketch::new(rng, start.allowed);
        (start.add_tasks)(&mut sketch);
        for (_, recipe) in recipes::all().filter(|(feature, _)| wanted.contains(feature)) {
            // Two uses of one feature can meet as well.
            for _ in 0..sketch.pick(&[1, 1, 2]) {
                recipe(&mut sketch);
            }
        }
        sketch.complete_global();
        if start.allowed == Features::ALL {
            sketch.add_further_passes();
        }
        Self::compile(sketch)
    }

    fn compile(sketch: Sketch) -> Option<Self> {
        let text = sketch.to_string();
        let system = dseir_model::compile_text(&text).mappings.pop()?.system;
        Some(Self { text, system, sketch })
    }

    /// The same model with other constant deadlines and `within` limits, one for each goal. `None` leaves one as it is.
    /// There is no such model if `sched_all` cannot test a task that gets a deadline.
    pub(super) fn with_limits(self, limits: &[Option<i64>]) -> Option<Self> {
        let mut sketch = self.sketch;
        let (deadlines, limits) = limits.split_at(sketch.tasks.len());
        for (&task, deadline) in sketch.order.iter().zip(deadlines) {
            sketch.tasks[task].placement.extend(deadline.map(|deadline| ("deadline", deadline.to_string())));
        }
        for ((_, within), limit) in sketch.properties.iter_mut().zip(limits) {
            *within = limit.or(*within);
        }
        Self::compile(sketch)
    }
}

/// Each feature is paired with the one a certain distance further on, and the distance grows with each lap.
fn nth_pair(number: u64) -> [Feature; 2] {
    let count = Feature::ALL.len() as u64;
    let (first, lap) = (number % count, number / count);
    [first, first + 1 + lap % (count / 2)].map(|index| Feature::ALL[(index % count) as usize])
}
