//! Processors, and the tasks with timers that every model starts from.

use super::draft::{Draft, Processor, Task};

pub(super) struct Shape {
    pub(super) tasks: usize,
    pub(super) processors: usize,
    /// The most that a processor has.
    pub(super) cores: i64,
    pub(super) policies: &'static [&'static str],
    /// The chance, in percent, that a task is preemptive.
    pub(super) preemptive: u32,
    /// In percent of one core, roughly.
    pub(super) utilization: i64,
    /// Multiplies the periods, to leave room for more work.
    pub(super) stretch: i64,
    /// Whether every timer has one period and a known offset.
    pub(super) is_periodic: bool,
    pub(super) surprises: u32,
}

impl Shape {
    pub(super) fn on_one_core(draft: &mut Draft) -> Self {
        Self {
            tasks: draft.rng.usize(2..=4),
            processors: 1,
            cores: 1,
            policies: &["fixed", "fixed", "fixed", "rate_monotonic", "deadline_monotonic", "edf", "edf", "llf"],
            preemptive: draft.pick(&[100, 100, 50, 0]),
            utilization: draft.rng.i64(40..=100),
            stretch: 1,
            is_periodic: false,
            surprises: 3,
        }
    }
}

impl Draft {
    pub(super) fn add_timed_tasks(&mut self, shape: &Shape) {
        let periods: [&[i64]; 5] = [&[4, 6, 8, 12, 24], &[5, 10, 20], &[6, 9, 18], &[6, 10, 15], &[7, 14]];
        self.periods = self.pick(&periods).iter().map(|period| period * shape.stretch).collect();
        (self.surprises, self.preemptive) = (shape.surprises, shape.preemptive);
        for _ in 0..shape.processors {
            let (name, cores) = (self.name("cpu"), self.rng.i64(1..=shape.cores).max(self.rng.i64(1..=shape.cores)));
            let slowness = self.pick(&[" time 2", " time 1..2", " time 0..1"]);
            let time = self.maybe(if shape.cores > 1 { 20 } else { 4 }, slowness);
            self.platform.push(format!("resource {name}: CPU, BUS capacity {cores}{time};"));
            let policy = self.pick(shape.policies);
            self.processors.push(Processor { name, cores, policy });
        }
        let shares: Vec<i64> = (0..shape.tasks).map(|_| self.rng.i64(1..=4)).collect();
        let cores = self.processors[0].cores.min(2);
        for share in &shares {
            let period = self.pick(&self.periods.clone());
            let work = period * shape.utilization * cores * share / shares.iter().sum::<i64>() / 100;
            let work = if self.chance(6) { 0 } else { work.clamp(1, period - i64::from(cores > 1) * period / 3) };
            let task = self.add_task(period, work);
            self.add_timer(task, shape.is_periodic);
            if shape.cores > 2 && self.chance(25) {
                self.add_second_processor(task);
            }
        }
    }

    /// A task with a plain load and nothing to release it.
    pub(super) fn add_task(&mut self, period: i64, work: i64) -> usize {
        let processor = self.rng.usize(..self.processors.len());
        let (name, load, route) = (self.name("T"), self.time(work), self.route("CPU", processor));
        let has_priority = match self.processors[processor].policy {
            "fixed" => true,
            "edf" | "llf" => self.chance(10),
            _ => false,
        };
        let priority = has_priority.then(|| self.rng.i64(0..=4).to_string());
        let (processor, routes) = (Some(processor), vec![route]);
        self.tasks.push(Task { name, period, work, processor, routes, load, priority, ..Task::default() });
        self.tasks.len() - 1
    }

    fn route(&mut self, service: &str, processor: usize) -> String {
        let preemptive = self.maybe(self.preemptive, " preemptive");
        let amount = self.maybe(if self.processors[processor].cores > 1 { 25 } else { 0 }, " amount 2");
        format!("{service} on {}{preemptive}{amount};", self.processors[processor].name)
    }

    pub(super) fn add_second_processor(&mut self, task: usize) {
        let Some(own) = self.tasks[task].processor else { return };
        let other = self.processors.len() - 1 - own;
        if other != own && self.processors[other].policy == self.processors[own].policy {
            let (route, load) = (self.route("BUS", other), self.short_time(3));
            self.tasks[task].routes.push(route);
            self.tasks[task].members.push(format!("load BUS = {load};"));
        }
    }

    pub(super) fn add_timer(&mut self, task: usize, is_periodic: bool) {
        let Task { period, work, processor, .. } = self.tasks[task];
        let policy = processor.map_or("fixed", |processor| self.processors[processor].policy);
        let is_once = !is_periodic && policy != "rate_monotonic" && self.chance(6);
        let mut timer = if is_once {
            "once".to_owned()
        } else if !is_periodic && self.surprise(18) {
            format!("sporadic {period}ms")
        } else if !is_periodic && self.surprise(7) {
            format!("period {period}ms..{}ms", period + self.rng.i64(1..=2))
        } else {
            format!("period {period}ms")
        };
        if !is_periodic && self.surprise(15) {
            timer += &format!(" offset 0ms..{}ms", self.rng.i64(1..period));
        } else if self.chance(40) {
            timer += &format!(" offset {}ms", self.rng.i64(0..=period + 2));
        }
        if self.surprise(if is_periodic { 55 } else { 30 }) {
            let jitter = if self.chance(8) { period + self.rng.i64(0..=2) } else { self.rng.i64(1..=3) };
            timer += &format!(" jitter {jitter}ms");
        }
        self.tasks[task].members.push(timer + ";");
        if is_once || self.chance(45) {
            let latest = if self.chance(35) { 2 * period } else { period };
            self.tasks[task].deadline = Some(format!("{}ms", self.rng.i64(work.min(latest)..=latest)));
        }
    }

    /// A task that ports will release about once in `period`.
    pub(super) fn add_follower(&mut self, period: i64) -> usize {
        let work = self.rng.i64(0..=(period / 4).clamp(1, 4));
        let task = self.add_task(period, work);
        let policy = self.tasks[task].processor.map(|processor| self.processors[processor].policy);
        if self.chance(12) || matches!(policy, Some("rate_monotonic" | "deadline_monotonic")) {
            self.tasks[task].processor = None;
        }
        if self.chance(60) {
            self.tasks[task].deadline = Some(format!("{}ms", self.rng.i64(work..=period)));
        }
        task
    }
}
