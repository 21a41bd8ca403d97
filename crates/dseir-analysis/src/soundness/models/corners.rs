//! A few short jobs that do anything at all within a few ticks, so that rare things happen in the same instant.

use super::draft::{Draft, Processor};

/// What the steps and edges of a task may name.
struct Stage {
    locks: Vec<String>,
    /// Each with the task that owns it.
    ports: Vec<(usize, String)>,
    events: Vec<(usize, String)>,
}

impl Draft {
    pub(super) fn add_corners(&mut self) {
        (self.periods, self.surprises, self.preemptive) = (vec![16], 3, self.pick(&[100, 50, 50, 0]));
        let has_steps = self.chance(65);
        let policy =
            self.pick(if has_steps { &["fixed", "fixed", "fixed", "edf"] } else { &["fixed", "edf", "llf", "llf"] });
        for _ in 0..self.rng.usize(1..=2) {
            let (name, cores) = (self.name("cpu"), self.pick(&[1, 1, 2]));
            self.platform.push(format!("resource {name}: CPU, BUS capacity {cores};"));
            self.processors.push(Processor { name, cores, policy });
        }
        let mut stage = Stage { locks: Vec::new(), ports: Vec::new(), events: Vec::new() };
        let is_periodic = self.chance(30);
        for _ in 0..self.rng.usize(3..=5) {
            self.add_player(&mut stage, is_periodic);
        }
        if has_steps {
            self.add_steps(&mut stage);
        }
        for task in 0..self.tasks.len() {
            self.add_effects(task, &stage);
        }
        if self.chance(25) {
            self.add_stores();
        }
        if self.chance(50) {
            self.add_assertions();
        }
    }

    fn add_player(&mut self, stage: &mut Stage, is_periodic: bool) {
        let work = self.rng.i64(0..=3);
        let task = self.add_task(16, work);
        let has_port = task > 1 && self.chance(35);
        let mut members = Vec::new();
        if has_port {
            let (room, order) = (self.room(is_periodic), self.maybe(30, " unordered"));
            members.push(format!("port input binds x{room}{order}{};", self.maybe(20, " init 0..1")));
            stage.ports.push((task, format!("{}.input", self.tasks[task].name)));
            self.conditions.push(format!("tokens({}.input) > 0", self.tasks[task].name));
            self.tasks[task].params.push("x: int".to_owned());
        }
        if !has_port || self.chance(15) {
            let offset = if self.surprise(50) {
                "0ms..3ms".to_owned()
            } else {
                format!("{}ms", self.pick(&[0, 0, 0, 1, 1, 2, 3]))
            };
            let jitter = if self.surprise(15) { " jitter 2ms" } else { "" };
            members.push(format!("{} offset {offset}{jitter};", if is_periodic { "period 16ms" } else { "once" }));
        } else if self.chance(20) {
            members.push("sporadic 2ms;".to_owned());
        }
        if self.chance(if has_port { 35 } else { 8 }) {
            members.push(format!("when {} != 1;", self.global()));
        }
        self.tasks[task].members = members;
        self.tasks[task].deadline = self.chance(85).then(|| format!("{}ms", self.rng.i64(1..=12)));
        if has_port && self.tasks[task].members.len() == 1 && self.chance(40) {
            self.tasks[task].deadline = Some("(x + 1) * 2ms".to_owned());
        }
        let priority = if self.chance(6) { self.global() } else { self.rng.i64(0..=2).to_string() };
        self.tasks[task].priority = (self.processors[0].policy == "fixed" || self.chance(20)).then_some(priority);
        if self.chance(10) {
            self.tasks[task].processor = None;
        }
    }

    fn add_steps(&mut self, stage: &mut Stage) {
        let mut workers = self.workers();
        workers.truncate(self.rng.usize(2..=4));
        let protocols = self.protocols_for(&workers);
        for _ in 0..self.rng.usize(1..=2) {
            let (lock, protocol) = (self.name("L"), self.pick(protocols));
            self.application.push(format!("lock {lock};"));
            self.mapping.push(format!("protocol {lock} {protocol};"));
            self.conditions.push(format!("locked({lock})"));
            stage.locks.push(lock);
        }
        if let Some(&task) = workers.first().filter(|_| self.chance(40)) {
            self.tasks[task].members.push("event go;".to_owned());
            stage.events.push((task, format!("{}.go", self.tasks[task].name)));
        }
        for task in workers {
            self.conditions.push(format!("blocked({})", self.tasks[task].name));
            self.tasks[task].steps = vec![self.maybe(35, "run 1ms;"), self.any_steps(task, stage, &stage.locks, 2)];
        }
    }

    fn any_steps(&mut self, task: usize, stage: &Stage, free_locks: &[String], depth: u32) -> String {
        let count = self.rng.usize(usize::from(depth == 2)..=2) + usize::from(self.chance(40));
        let step = |_| match self.rng.u8(if depth == 0 { 7..16 } else { 0..16 }) {
            0..=4 if !free_locks.is_empty() => {
                let mut others = free_locks.to_vec();
                let lock = others.remove(self.rng.usize(..others.len()));
                format!("lock {lock} {{ {} }}", self.any_steps(task, stage, &others, depth - 1))
            }
            5 => format!(
                "repeat {} {{ {} }}",
                self.pick(&["2", "0..1"]),
                self.any_steps(task, stage, free_locks, depth - 1)
            ),
            6 => format!("if {} {{ {} }}", self.any_condition(), self.any_steps(task, stage, free_locks, depth - 1)),
            7 => format!("sleep {};", self.short_time(2)),
            8 => self.assignment(),
            9 if stage.events.iter().any(|(owner, _)| *owner == task) => "wait go;".to_owned(),
            9..=10 => self.any_message(task, stage).map(|(_, message)| format!("send {message};")).unwrap_or_default(),
            _ => format!("run {};", self.short_time(2)),
        };
        (0..count).map(step).collect::<Vec<_>>().join(" ")
    }

    fn any_condition(&mut self) -> String {
        let (task, other) = (self.any_task_name(), self.any_task_name());
        match self.rng.u8(..4) {
            0 => format!("inqueue({task})"),
            1 | 2 if self.asks_sched => {
                self.pick(&[format!("sched({task})"), format!("sched({task}, {other})"), format!("sched_all({task})")])
            }
            _ => format!("{} != 1", self.global()),
        }
    }

    /// To an event, or to the port of a later task so that no token goes round for ever.
    fn any_message(&mut self, task: usize, stage: &Stage) -> Option<(usize, String)> {
        let later = stage.ports.iter().filter(|(owner, _)| *owner > task);
        let targets: Vec<_> = later.chain(&stage.events).collect();
        let (receiver, target) = self.rng.choice(targets)?.clone();
        let value = if target.ends_with(".go") { String::new() } else { format!(" = {}", self.global()) };
        let condition = if self.chance(25) { format!(" when {}", self.any_condition()) } else { String::new() };
        Some((receiver, format!("{target}{value}{condition}{}", self.delay())))
    }

    fn add_effects(&mut self, task: usize, stage: &Stage) {
        let is_simple = self.processors.iter().all(|processor| processor.cores == 1 && processor.policy != "llf");
        self.asks_sched = is_simple && stage.locks.is_empty() && self.globals.len() < 2;
        for is_start in [true, false] {
            let assignment = match self.rng.u8(..10) {
                0 => self.assignment(),
                1 => format!("{} = if {} then 1 else 0;", self.global(), self.any_condition()),
                _ => continue,
            };
            if is_start { &mut self.tasks[task].start } else { &mut self.tasks[task].end }.push(assignment);
        }
        if let Some((receiver, message)) = self.any_message(task, stage).filter(|_| self.chance(70)) {
            if message.contains(".go") {
                return self.tasks[task].members.push(format!("edge {message};"));
            }
            self.tasks[task].edges.push((receiver, message));
            if self.chance(30) {
                let (from, to) = (&self.tasks[task].name, &self.tasks[receiver].name);
                self.mapping.push(format!("latency {from} -> {to} within 8ms;"));
            }
        }
        if !self.asks_sched && self.tasks[task].steps.is_empty() && self.chance(30) {
            self.add_second_processor(task);
        }
        if !self.tasks[task].params.is_empty() && !self.asks_sched && self.chance(40) {
            self.tasks[task].load = "x * 1ms".to_owned();
        }
    }
}
