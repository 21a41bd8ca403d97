//! Assertions over whatever the model has.

use super::draft::Draft;

impl Draft {
    pub(super) fn add_assertions(&mut self) {
        if self.chance(40) {
            let (writer, assignment) = (self.any_task(), self.assignment());
            self.tasks[writer].end.push(assignment);
        }
        for _ in 0..self.rng.usize(1..=3) {
            let (first, second) = (self.observation(), self.observation());
            let within = format!(" within {}ms", self.rng.i64(0..=self.periods[0] + 4));
            let within = self.maybe(55, &within);
            let assertion = match self.rng.u8(..6) {
                0 => format!("always !({first} && {second})"),
                1 => format!("possible {first} && {second}"),
                2 => format!("eventually {first}{within}"),
                3 => format!("whenever {first} eventually !({first}){within}"),
                _ => format!("whenever {first} eventually {second}{within}"),
            };
            self.mapping.push(format!("assert {assertion};"));
        }
    }

    fn observation(&mut self) -> String {
        let task = self.any_task_name();
        let observation = match self.rng.u8(..10) {
            0..=3 if !self.conditions.is_empty() => self.pick(&self.conditions.clone()),
            4..=5 if !self.globals.is_empty() => {
                let global = self.pick(&self.globals.clone());
                format!("({})", self.condition_on(&global))
            }
            _ => format!("{}({task})", self.pick(&["running", "running", "inqueue", "inqueue", "finished"])),
        };
        if self.chance(20) { format!("!({observation})") } else { observation }
    }
}
