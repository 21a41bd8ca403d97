//! Loads, processors and the store.

use dseir_model::system::Feature;

use super::super::sketch::{Clauses, Load, Task};
use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::PlainLoad, |sketch| sketch.add_task(0).map(drop)),
    (Feature::ControlTask, |sketch| {
        let task = sketch.any_task();
        sketch.tasks[task].loads.clear();
        Some(())
    }),
    (Feature::SeveralProcessors, |sketch| {
        let (task, processor) = (sketch.task_that(Task::has_plain_load)?, sketch.other_processor());
        let load = sketch.load_on(processor);
        sketch.tasks[task].loads.insert("BUS", load);
        // A rival that wants only the second processor.
        sketch.add_task(processor).map(drop)
    }),
    (Feature::Store, Sketch::add_store),
    (Feature::Handover, |sketch| {
        let ((sender, message), units) = (sketch.message()?, sketch.pick(&[1, 1, 1, 1, 2]));
        sketch.add_store()?;
        sketch.claim_store(sender);
        set(&mut sketch.tasks[sender].messages[message].clauses, "handover", format!("MEM = {units}"))
    }),
    (Feature::Preemptive, |sketch| set(&mut sketch.processor_load()?.route, "preemptive", "")),
    (Feature::NonPreemptive, |sketch| sketch.processor_load()?.route.remove("preemptive").map(drop)),
    (Feature::Multicore, |sketch| set(&mut sketch.used_processor()?.clauses, "capacity", 2)),
    (Feature::Amount, |sketch| {
        let (task, amount) = (sketch.task_that(|task| !task.loads.is_empty())?, sketch.pick(&[0, 1, 2, 2]));
        let load = sketch.rng.choice(sketch.tasks[task].loads.values_mut())?;
        match load.processor {
            Some(processor) if amount == 2 => set(&mut sketch.processors[processor].clauses, "capacity", 2)?,
            None if amount == 2 => sketch.store_capacity = Some(2),
            _ => {}
        }
        set(&mut load.route, "amount", amount)
    }),
    (Feature::ResourceTime, |sketch| {
        let time = sketch.pick(&["2", "1..2", "0..1"]);
        set(&mut sketch.used_processor()?.clauses, "time", time)
    }),
    (Feature::Range, |sketch| sketch.set_size(Sketch::range)),
    (Feature::Dist, |sketch| sketch.set_size(Sketch::dist)),
    (Feature::ZeroDuration, |sketch| sketch.set_size(|sketch| sketch.pick_text(&["0", "0", "0", "0..1"]))),
];

impl Sketch {
    fn processor_load(&mut self) -> Option<&mut Load> {
        let task = self.task_that(|task| task.processor().is_some())?;
        let loads = self.tasks[task].loads.values_mut().filter(|load| load.processor.is_some());
        self.rng.choice(loads.collect::<Vec<_>>())
    }

    pub(super) fn range(&mut self) -> String {
        self.pick_text(&["1..2", "1..3", "2..3", "0..2"])
    }

    /// Its options are ranges that mostly overlap, so that runs can differ in nothing but what was possible.
    pub(super) fn dist(&mut self) -> String {
        let least = self.pick(&[0, 1, 1, 1, 2]);
        let [first, second] = [(); 2].map(|()| {
            let least = if self.chance(80) { least } else { self.rng.i64(0..=3) };
            let greatest = self.rng.i64(least..=3);
            if least == greatest { least.to_string() } else { format!("{least}..{greatest}") }
        });
        if first == second { self.dist() } else { format!("dist({first}: 1, {second}: 2)") }
    }

    fn set_size(&mut self, size: fn(&mut Self) -> String) -> Option<()> {
        let size = size(self);
        self.processor_load()?.size = size;
        Some(())
    }

    /// Two tasks compete for the store. One may need nothing else.
    fn add_store(&mut self) -> Option<()> {
        let first = self.any_task();
        let newcomer = self.chance(50).then(|| self.add_task(0)).flatten();
        let second = newcomer.unwrap_or_else(|| self.task_beside(first));
        self.claim_store(first);
        self.claim_store(second);
        if self.chance(40) {
            self.tasks[second].loads.retain(|_, load| load.processor.is_none());
        }
        Some(())
    }

    pub(super) fn claim_store(&mut self, task: usize) {
        let capacity = self.pick(&[1, 1, 2]);
        let is_roomy = *self.store_capacity.get_or_insert(capacity) > 1;
        let size = self.pick_text(if is_roomy { &["1", "2", "2", "1..2"] } else { &["1"] });
        self.tasks[task].loads.insert("MEM", Load { size, processor: None, route: Clauses::new() });
    }
}
