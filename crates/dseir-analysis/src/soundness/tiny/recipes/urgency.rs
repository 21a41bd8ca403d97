//! Policies, priorities and deadlines.

use dseir_model::system::Feature;

use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::FixedPriority, |sketch| sketch.set_policy("fixed").map(drop)),
    (Feature::RateMonotonic, |sketch| {
        for task in sketch.set_policy("rate_monotonic")? {
            let own = &sketch.tasks[task];
            if own.timer.as_ref().is_none_or(|(arrivals, _)| arrivals == "once") {
                sketch.tasks[task].timer = Some((format!("period {}", 4 * sketch.base_period), sketch.timer().1));
            }
        }
        Some(())
    }),
    (Feature::DeadlineMonotonic, |sketch| sketch.order_by_deadlines("deadline_monotonic")),
    (Feature::Edf, |sketch| sketch.order_by_deadlines("edf")),
    (Feature::Llf, |sketch| sketch.order_by_deadlines("llf")),
    (Feature::DynamicPriority, |sketch| {
        let task = sketch.any_task();
        let priority = format!("{} * {}", sketch.value(task), sketch.rng.i64(1..=3));
        set(&mut sketch.tasks[task].placement, "priority", priority)
    }),
    (Feature::Deadline, |sketch| {
        let task = sketch.any_task();
        sketch.set_deadline(task)
    }),
    (Feature::DynamicDeadline, |sketch| {
        let task = sketch.receiver()?;
        let deadline = if sketch.chance(25) { "2..4".to_owned() } else { format!("2 * {} + 2", sketch.value(task)) };
        set(&mut sketch.tasks[task].placement, "deadline", deadline)
    }),
];

impl Sketch {
    pub(super) fn set_deadline(&mut self, task: usize) -> Option<()> {
        set(&mut self.tasks[task].placement, "deadline", self.rng.i64(1..=8))
    }

    /// Gives a policy to a processor that has none yet, and returns its tasks.
    fn set_policy(&mut self, policy: &'static str) -> Option<Vec<usize>> {
        let is_free = |on: usize| self.processors[on].policy.is_none_or(|other| other == policy);
        let free: Vec<usize> =
            self.tasks.iter().filter_map(|task| task.processor().filter(|&on| is_free(on))).collect();
        let processor = self.rng.choice(free)?;
        self.processors[processor].policy = Some(policy);
        let tasks = self.tasks_that(|task| task.processor() == Some(processor));
        for &task in &tasks {
            // A task with two processors brings the policy to both.
            for second in self.tasks[task].loads.values().filter_map(|load| load.processor) {
                self.processors[second].policy = Some(policy);
            }
            if policy != "fixed" && (policy.ends_with("monotonic") || self.chance(75)) {
                self.tasks[task].placement.remove("priority");
            }
        }
        Some(tasks)
    }

    fn order_by_deadlines(&mut self, policy: &'static str) -> Option<()> {
        // Among deadlines that lie close together, one tick changes the order.
        let least = self.rng.i64(2..=6);
        let deadlines = if self.chance(70) { least..=least + 2 } else { 1..=8 };
        for task in self.set_policy(policy)? {
            if policy == "deadline_monotonic" || self.chance(85) {
                set(&mut self.tasks[task].placement, "deadline", self.rng.i64(deadlines.clone()))?;
            }
        }
        Some(())
    }
}
