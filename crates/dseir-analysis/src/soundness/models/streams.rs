//! Rates, cause-effect chains and throughput.

use super::draft::Draft;

impl Draft {
    pub(super) fn add_streams(&mut self) {
        let timed = self.tasks.len();
        let mut last = self.any_task();
        let mut path = self.tasks[last].name.clone();
        let mut on_tokens = Vec::new();
        for _ in 0..self.rng.usize(1..=3) {
            let (arrow, next) =
                if self.chance(45) { ("->", self.add_batches(last)) } else { ("~>", self.rng.usize(..timed)) };
            on_tokens.extend((arrow == "->").then_some(last));
            path += &format!(" {arrow} {}", self.tasks[next].name);
            last = next;
        }
        for task in (0..timed).filter(|task| !on_tokens.contains(task)) {
            let is_periodic = self.tasks[task].members.iter().any(|member| member.starts_with("period"));
            if is_periodic && self.chance(30) {
                let deadline = self.rng.i64(1..=self.tasks[task].period);
                self.tasks[task].deadline = Some(format!("{deadline}ms"));
                self.tasks[task].placement += " let";
            }
        }
        let throughput = format!("throughput {} of {}", self.rng.i64(1..=3), self.tasks[last].name);
        let mut properties = [format!("age {path}"), format!("reaction {path}"), throughput];
        self.rng.shuffle(&mut properties);
        for property in &properties[..self.rng.usize(1..=3)] {
            let within = format!(" within {}ms", self.rng.i64(1..=3 * self.tasks[last].period));
            let within = self.maybe(75, &within);
            self.mapping.push(format!("{property}{within};"));
        }
    }

    /// A task that takes the sender's tokens at another rate.
    fn add_batches(&mut self, sender: usize) -> usize {
        let (count, takes) = self.pick(&[("1", 1), ("1", 2), ("2", 1), ("2", 2), ("2", 3), ("1..2", 2), ("0..1", 1)]);
        let receiver = self.add_follower(self.tasks[sender].period);
        let (init, delay) = (self.maybe(20, " init 0 count 2"), self.delay());
        let overflow = self.pick(&["drop_oldest", "drop_newest", "error"]);
        self.tasks[receiver].members.push(format!("port input takes {takes}{init} capacity 4 overflow {overflow};"));
        self.tasks[receiver].placement = self.maybe(50, " from arrival");
        let edge = format!("{}.input count {count}{delay}", self.tasks[receiver].name);
        self.tasks[sender].edges.push((receiver, edge));
        receiver
    }
}
