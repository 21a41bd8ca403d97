//! Tiny models that are composed from features: two to five tasks with loads up to 3, in all phases.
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

/// Those that decide which job runs when. Analytic bounds rest on them, so they get nearly half of all models to themselves.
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
    ]
};

/// A valid model.
pub(super) struct TinyModel {
    pub(super) text: String,
    pub(super) system: System,
    sketch: Sketch,
}

impl TinyModel {
    /// Even seeds go through all pairs of features, mostly with a random third. Most odd seeds mix scheduling features,
    /// and the rest are for the methods that understand few.
    pub(super) fn of_seed(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        if seed.is_multiple_of(2) {
            let pair = nth_pair(seed / 2);
            let third = rng.choice(Feature::ALL).filter(|_| rng.u8(..3) > 0);
            let triple = third.and_then(|&third| Self::among(&[pair[0], pair[1], third], Features::ALL, 8, &mut rng));
            if let Some(model) = triple.or_else(|| Self::with(&pair, &mut rng)) {
                return model;
            }
        }
        let narrow =
            METHODS.iter().map(|entry| entry.understands).filter(|&it| !Features::of(SCHEDULING).is_within(it));
        let understood = rng.choice(narrow.collect::<Vec<_>>()).filter(|_| seed % 16 == 15);
        let pool: Vec<Feature> = understood.map_or(SCHEDULING.to_vec(), |features| features.iter().collect());
        loop {
            let wanted: Vec<Feature> = (0..rng.usize(2..=4)).map(|_| pool[rng.usize(..pool.len())]).collect();
            if let Some(model) = Self::among(&wanted, understood.unwrap_or(Features::ALL), 8, &mut rng) {
                return model;
            }
        }
    }

    /// `None` if no valid model with all of these features turns up.
    fn with(wanted: &[Feature], rng: &mut Rng) -> Option<Self> {
        Self::among(wanted, Features::ALL, MOST_ATTEMPTS, rng)
    }

    /// The same, with no feature that is not `allowed`.
    fn among(wanted: &[Feature], allowed: Features, attempts: u32, rng: &mut Rng) -> Option<Self> {
        let mut models = (0..attempts).filter_map(|_| Self::compose(wanted, Sketch::new(rng.fork(), allowed)));
        models.find(|model| {
            let features = model.system.features();
            Features::of(wanted).is_within(features) && features.is_within(allowed)
        })
    }

    fn compose(wanted: &[Feature], mut sketch: Sketch) -> Option<Self> {
        for (_, recipe) in recipes::all().filter(|(feature, _)| wanted.contains(feature)) {
            // Two uses of one feature can meet as well.
            for _ in 0..sketch.pick(&[1, 1, 2]) {
                recipe(&mut sketch);
            }
        }
        sketch.complete_global();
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
