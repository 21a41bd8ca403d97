//! Chains of tasks, and the memory that they pass along.

use super::draft::Draft;

impl Draft {
    pub(super) fn add_chains(&mut self) {
        let first = self.any_task();
        let mut chain = vec![first];
        for _ in 0..self.rng.usize(1..=3) {
            let sender = if self.chance(75) { chain[chain.len() - 1] } else { self.pick(&chain) };
            let period = self.tasks[sender].period;
            let receiver = self.add_follower(period);
            // A receiver that can fall behind needs a port that drops tokens, or the states never run out.
            let is_paced = self.chance(20);
            let is_join = self.chance(20);
            let other = if self.chance(70) { self.pick(&chain) } else { self.rng.usize(..receiver) };
            let may_lag = is_paced || (is_join && (!chain.contains(&other) || chain.len() > 1));
            self.connect(sender, receiver, may_lag);
            if is_join {
                self.connect(other, receiver, may_lag);
            }
            if is_paced {
                self.pace(receiver);
            } else if self.chance(8) {
                self.connect(other, receiver, true);
                self.merge_last_port(receiver);
            }
            chain.push(receiver);
        }
        if self.chance(12) {
            let (credit, tokens) = (self.name("p"), self.pick(&["0", "0, 0"]));
            let edge = format!("{}.{credit}", self.tasks[chain[1]].name);
            self.tasks[chain[1]].members.push(format!("port {credit} init {tokens} capacity 2 overflow drop_newest;"));
            self.tasks[chain[chain.len() - 1]].edges.push((chain[1], edge));
        }
        for _ in 0..self.pick(&[0, 1, 1, 2]) {
            let (last, within) = (self.pick(&chain[1..]), self.rng.i64(2..=self.tasks[first].period + 4));
            self.mapping
                .push(format!("latency {} -> {} within {within}ms;", self.tasks[first].name, self.tasks[last].name));
        }
    }

    fn pace(&mut self, task: usize) {
        let period = self.tasks[task].period;
        if self.chance(50) {
            let gap = self.rng.i64(1..=period + 1);
            self.tasks[task].members.push(format!("sporadic {gap}ms;"));
        } else {
            self.add_timer(task, true);
        }
    }

    /// Makes the latest edge to `receiver` feed its first port instead.
    fn merge_last_port(&mut self, receiver: usize) {
        let name = |port: &str| port.split([' ', ';']).nth(1).unwrap_or_default().to_owned();
        let dropped = self.tasks[receiver].members.pop().map(|port| name(&port)).unwrap_or_default();
        let (kept, task) = (name(&self.tasks[receiver].members[0]), self.tasks[receiver].name.clone());
        self.conditions.pop();
        for (_, edge) in self.tasks.iter_mut().flat_map(|task| &mut task.edges) {
            if edge.split(' ').next() == Some(&format!("{task}.{dropped}")) {
                *edge = edge.replacen(&dropped, &kept, 1);
            }
        }
    }

    fn connect(&mut self, sender: usize, receiver: usize, may_lag: bool) {
        let (port, room) = (self.name("p"), self.room(may_lag));
        let (init, order) = (self.maybe(8, " init 0"), self.maybe(8, " unordered"));
        self.tasks[receiver].members.push(format!("port {port}{init}{order}{room};"));
        let (target, delay) = (format!("{}.{port}", self.tasks[receiver].name), self.delay());
        self.conditions.push(format!("tokens({target}) > {}", self.rng.i64(0..=1)));
        self.tasks[sender].edges.push((receiver, target + &delay));
    }

    /// The `capacity` and `overflow` clauses of a port.
    pub(super) fn room(&mut self, must_drop: bool) -> String {
        if !must_drop && self.chance(60) {
            return String::new();
        }
        let overflows = [" overflow drop_oldest", " overflow drop_newest", ""];
        format!(" capacity {}{}", self.rng.i64(1..=2), self.pick(&overflows[..if must_drop { 2 } else { 3 }]))
    }

    pub(super) fn delay(&mut self) -> String {
        if self.chance(35) { format!(" delay {}", self.short_time(4)) } else { String::new() }
    }

    pub(super) fn add_stores(&mut self) {
        let (store, capacity) = (self.name("mem"), self.rng.i64(3..=6));
        self.platform.push(format!("resource {store}: MEM capacity {capacity} time 0;"));
        for task in 0..self.tasks.len() {
            if self.tasks[task].processor.is_none() || self.chance(20) {
                continue;
            }
            let need = self.rng.i64(1..=2);
            let (load, amount) = match self.rng.u8(..10) {
                0..=1 => (format!("{need}..{}", need + 1), String::new()),
                2 => ("1".to_owned(), format!(" amount {need}")),
                _ => (need.to_string(), String::new()),
            };
            self.tasks[task].members.push(format!("load MEM = {load};"));
            self.tasks[task].routes.push(format!("MEM on {store}{amount};"));
            if !self.tasks[task].edges.is_empty() && self.chance(70) {
                let (edge, units) = (self.rng.usize(..self.tasks[task].edges.len()), self.rng.i64(1..=need));
                let choice = self.maybe(15, "0..");
                self.tasks[task].edges[edge].1 += &format!(" handover MEM = {choice}{units}");
            }
        }
    }
}
