//! Loads with an inner structure: locks, sleeps, loops, branches and events.

use super::draft::Draft;

impl Draft {
    /// The tasks that may have steps.
    pub(super) fn workers(&mut self) -> Vec<usize> {
        let can_step = |&task: &usize| self.tasks[task].processor.is_some() && !self.asks_sched;
        let mut workers: Vec<usize> = (0..self.tasks.len()).filter(can_step).collect();
        self.rng.shuffle(&mut workers);
        workers
    }

    pub(super) fn add_locks(&mut self) {
        let mut users = self.workers();
        users.truncate(self.rng.usize(2..=3));
        let locks: Vec<String> = (0..self.rng.usize(1..=2)).map(|_| self.name("L")).collect();
        let protocols = self.protocols_for(&users);
        let usual = self.pick(protocols);
        for lock in &locks {
            let protocol = if self.chance(85) { usual } else { self.pick(protocols) };
            let has_ceiling = !matches!(protocol, "none" | "inherit");
            let ceiling = self.maybe(if has_ceiling { 15 } else { 0 }, " priority 4");
            self.application.push(format!("lock {lock};"));
            self.mapping.push(format!("protocol {lock} {protocol}{ceiling};"));
            self.conditions.push(format!("locked({lock})"));
        }
        for task in users {
            let (mut order, name) = (locks.clone(), self.tasks[task].name.clone());
            if self.chance(30) {
                order.reverse();
            }
            self.conditions.extend([format!("holds({name}, {})", order[0]), format!("blocked({name})")]);
            let work = self.tasks[task].work.max(1);
            let (before, after) = (self.rng.i64(0..=work / 2), self.rng.i64(0..=work / 3));
            let section = self.section(&order, (work - before - after).max(1));
            let steps = [self.filler(before), self.wrap(section), self.filler(after)];
            self.tasks[task].steps.extend(steps.into_iter().filter(|step| !step.is_empty()));
        }
    }

    pub(super) fn protocols_for(&self, users: &[usize]) -> &'static [&'static str] {
        const ALL: [&str; 6] = ["none", "inherit", "inherit", "immediate", "ceiling", "stack"];
        let processor = |task: usize| self.tasks[task].processor.map(|processor| &self.processors[processor]);
        let is_constant = |&task: &usize| {
            self.tasks[task].priority.as_ref().is_none_or(|priority| priority.parse::<i64>().is_ok())
                && processor(task).is_some_and(|processor| processor.policy != "edf")
        };
        let shares_one_core = |&task: &usize| {
            self.tasks[task].processor == self.tasks[users[0]].processor
                && processor(task).is_some_and(|processor| processor.cores == 1)
        };
        match (users.iter().all(is_constant), users.iter().all(shares_one_core)) {
            (true, true) => &ALL[..],
            (true, false) => &ALL[..4],
            (false, _) => &ALL[..3],
        }
    }

    /// Takes the first of `locks`, and perhaps the next inside or after it.
    fn section(&mut self, locks: &[String], work: i64) -> String {
        let (lock, has_more) = (&locks[0], locks.len() > 1 && self.chance(60));
        let own = if has_more { work / 2 } else { work };
        let body = self.filler(own);
        let next = if has_more { self.section(&locks[1..], work - own) } else { String::new() };
        if self.chance(70) {
            format!("lock {lock} {{ {body} {next} }}")
        } else {
            format!("lock {lock} {{ {body} }} {next}")
        }
    }

    /// About `work` ticks of running, with a sleep or an assignment now and then.
    fn filler(&mut self, work: i64) -> String {
        let mut steps = Vec::new();
        if work > 0 || self.chance(15) {
            steps.push(format!("run {};", self.time(work)));
        }
        if self.chance(10) {
            steps.push(format!("sleep {};", self.short_time(3)));
        }
        if self.chance(4) {
            steps.push(self.assignment());
        }
        self.rng.shuffle(&mut steps);
        steps.join(" ")
    }

    fn wrap(&mut self, steps: String) -> String {
        match self.rng.u8(..16) {
            0 => format!("repeat {} {{ {steps} }}", self.pick(&["2", "0..2"])),
            1 => format!("if (0..1) == 1 {{ {steps} }} else {{ {} }}", self.filler(1)),
            2 => format!("if {} != 1 {{ {steps} }}", self.global()),
            3 => format!("if !inqueue({}) {{ {steps} }} else {{ run 1ms; }}", self.any_task_name()),
            _ => steps,
        }
    }

    pub(super) fn add_events(&mut self) {
        let workers = self.workers();
        for (index, &waiter) in workers.iter().enumerate().take(self.rng.usize(1..=2)) {
            let event = self.name("e");
            self.tasks[waiter].members.push(format!("event {event};"));
            self.insert_step(waiter, format!("wait {event};"));
            if self.chance(60) && self.tasks[waiter].priority.is_some() {
                self.tasks[waiter].deadline = Some(format!("{}ms", 2 * self.tasks[waiter].period));
            }
            let (message, delay) = (format!("{}.{event}", self.tasks[waiter].name), self.delay());
            // A signal that comes less often than it is awaited makes the waiter fall behind for ever.
            let is_often = |&task: &usize| {
                let is_steady = self.tasks[task].members.iter().any(|member| member.starts_with("period"));
                task != waiter && is_steady && self.tasks[task].period <= self.tasks[waiter].period
            };
            let sender = workers.iter().copied().skip(index).find(is_often).unwrap_or_else(|| {
                let period = self.tasks[waiter].period / self.rng.i64(1..=2);
                let sender = self.add_follower(period);
                self.add_timer(sender, true);
                sender
            });
            if self.tasks[sender].processor.is_some() && self.chance(70) {
                self.insert_step(sender, format!("send {message}{delay};"));
            } else {
                self.tasks[sender].members.push(format!("edge {message}{delay};"));
            }
        }
        if let Some(&sender) = workers.first().filter(|_| self.chance(35)) {
            let (receiver, room) = (self.add_follower(self.tasks[sender].period), self.room(false));
            self.tasks[receiver].members.push(format!("port input{room};"));
            let (name, delay) = (self.tasks[receiver].name.clone(), self.delay());
            self.insert_step(sender, format!("send {name}.input{delay};"));
            let latency = format!("latency {} -> {name} within {}ms;", self.tasks[sender].name, self.rng.i64(2..=16));
            self.mapping.push(latency);
        }
    }

    fn insert_step(&mut self, task: usize, step: String) {
        if self.tasks[task].steps.is_empty() {
            let (load, rest) = (format!("run {};", self.tasks[task].load), self.rng.i64(0..=1));
            self.tasks[task].steps = vec![load, self.filler(rest)];
        }
        let place = self.rng.usize(..=self.tasks[task].steps.len());
        self.tasks[task].steps.insert(place, step);
    }
}
