//! Clocks, windows and time slices.

use dseir_model::system::Feature;

use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::Windows, |sketch| {
        let (tasks, cycle) = (sketch.tasks_to_interrupt()?, sketch.base_period * sketch.pick(&[1, 1, 2]));
        let is_partitioned = sketch.chance(50);
        let mut windows = sketch.windows(cycle);
        for task in tasks {
            if is_partitioned {
                windows = sketch.windows(cycle);
            }
            // This is valid only if every scheduler on the processor has windows.
            if is_partitioned && sketch.chance(15) {
                let policy = sketch.pick(&["edf", "llf", "fixed"]);
                set(&mut sketch.tasks[task].scheduler, "policy", policy)?;
            }
            set(&mut sketch.tasks[task].scheduler, "windows", &windows)?;
        }
        Some(())
    }),
    (Feature::Slice, |sketch| {
        let (tasks, slice) = (sketch.tasks_to_interrupt()?, sketch.pick(&[1, 1, 2]));
        // Only equals take turns.
        let priority = sketch.tasks[tasks[0]].placement.get("priority").cloned();
        for task in tasks {
            if let Some(priority) = priority.as_ref().filter(|_| sketch.chance(80)) {
                set(&mut sketch.tasks[task].placement, "priority", priority)?;
            }
            let slice = if sketch.chance(15) { sketch.rng.i64(1..=3) } else { slice };
            set(&mut sketch.tasks[task].scheduler, "slice", slice)?;
        }
        Some(())
    }),
    (Feature::FixedClock, |sketch| sketch.add_clock(&[" phase 0", " phase 1", " phase 2", " phase 7"])),
    (Feature::FreeClock, |sketch| sketch.add_clock(&["", "", " phase 0..1", " phase 1..3", " phase 3..5"])),
];

impl Sketch {
    /// Most of the tasks of one processor, with their routes made preemptive.
    fn tasks_to_interrupt(&mut self) -> Option<Vec<usize>> {
        let first = if self.chance(12) {
            let processor = self.other_processor();
            self.add_task(processor)?
        } else {
            self.any_task()
        };
        let (home, percent) = (self.tasks[first].processor(), self.pick(&[100, 100, 60]));
        let mut tasks = self.tasks_that(|task| task.processor() == home);
        tasks.retain(|&task| task == first || self.chance(percent));
        for &task in &tasks {
            for load in self.tasks[task].loads.values_mut().filter(|load| load.processor.is_some()) {
                set(&mut load.route, "preemptive", "")?;
            }
        }
        Some(tasks)
    }

    fn windows(&mut self, cycle: i64) -> String {
        let length = self.rng.i64(cycle / 2..=cycle);
        let start = self.rng.i64(0..=cycle - length);
        if length > 2 && self.chance(35) {
            let gap = start + self.rng.i64(1..length - 1);
            return format!("{start}..{gap}, {}..{} every {cycle}", gap + 1, start + length);
        }
        format!("{start}..{} every {cycle}", start + length)
    }

    /// Its tasks may be on any processors, so that it can be all that joins them.
    fn add_clock(&mut self, phases: &[&str]) -> Option<()> {
        let (clock, phase, first) = (self.clocks.len(), self.pick_text(phases), self.any_task());
        self.clocks.push(phase);
        for task in 0..self.tasks.len() {
            if task == first || self.chance(50) {
                if task == first || self.chance(50) {
                    self.make_recurrent(task);
                }
                set(&mut self.tasks[task].scheduler, "clock", format!("c{clock}"))?;
            }
        }
        Some(())
    }
}
