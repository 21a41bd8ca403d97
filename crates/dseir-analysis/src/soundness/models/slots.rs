//! Clocks, windows and time slices.

use super::draft::Draft;

impl Draft {
    pub(super) fn add_slots(&mut self) {
        let shortest = self.periods[0];
        for processor in 0..self.processors.len() {
            let mut clock = String::new();
            if self.chance(60) {
                let name = self.name("clock");
                let phases = [String::new(), " phase 1ms..3ms".to_owned(), format!(" phase {}ms", shortest + 1)];
                let phase = if self.surprise(70) { self.pick(&phases[..2]) } else { phases[2].clone() };
                self.platform.push(format!("clock {name}{phase};"));
                clock = format!(" clock {name}");
            }
            // Two partitions, which may overlap or leave a gap.
            let (first_end, cycle) = (self.rng.i64(shortest / 3..=shortest / 2 + 1), format!("every {shortest}ms"));
            let second_start = first_end + self.pick(&[0, 0, -1, 1]);
            let partitions = [
                format!(" windows 0ms..{first_end}ms {cycle}"),
                format!(" windows {second_start}ms..{shortest}ms {cycle}"),
            ];
            let (has_windows, slice) = (self.chance(55), format!(" slice {}ms", self.rng.i64(1..=3)));
            let slice = self.maybe(50, &slice);
            for task in 0..self.tasks.len() {
                if self.tasks[task].processor != Some(processor) {
                    continue;
                }
                let windows = if has_windows && self.chance(85) { self.pick(&partitions) } else { String::new() };
                let own = &mut self.tasks[task];
                own.scheduler = format!("{clock}{windows}{slice}");
                // Only equals take turns.
                own.priority.take_if(|_| !slice.is_empty() && self.rng.bool());
            }
        }
    }
}
