//! A tiny model while it is being made up, and the choices that recipes share.
//!
//! There is one global variable and one store, and most tasks share the first processor. So features meet.

use std::collections::BTreeMap;

use dseir_model::system::{Feature, Features};
use fastrand::Rng;

/// Recipes add none beyond these.
const MOST_TASKS: usize = 5;

/// The optional clauses of a line: each keyword with what follows it.
pub(super) type Clauses = BTreeMap<&'static str, String>;

pub(super) struct Sketch {
    pub(super) rng: Rng,
    /// Task `i` is called `Ti`.
    pub(super) tasks: Vec<Task>,
    pub(super) processors: Vec<Processor>,
    pub(super) store_capacity: Option<i64>,
    /// For each lock, what follows its name on the `protocol` line.
    pub(super) locks: Vec<String>,
    /// For each clock, what follows its name.
    pub(super) clocks: Vec<String>,
    /// Each with its `within`.
    pub(super) properties: Vec<(String, Option<i64>)>,
    /// Of the application, beside tasks and locks.
    pub(super) variables: Clauses,
    pub(super) reads_global: bool,
    pub(super) writes_global: bool,
    /// Every period is a small multiple of this, which keeps the hyperperiod short.
    pub(super) base_period: i64,
    /// The tasks in the order of their declarations, which breaks ties.
    pub(super) order: Vec<usize>,
    is_periodic: bool,
    /// The chance, in percent, that a new task is preemptive.
    preemptive: u32,
    /// How many more tasks can have an unknown phase before the states become too many.
    pub(super) open_phases: u32,
    last_chosen: usize,
}

#[derive(Clone, Default)]
pub(super) struct Processor {
    pub(super) policy: Option<&'static str>,
    pub(super) clauses: Clauses,
}

#[derive(Default)]
pub(super) struct Task {
    /// Such as `period 4`, with its clauses.
    pub(super) timer: Option<(String, Clauses)>,
    /// Port `i` is called `pi`.
    pub(super) ports: Vec<Clauses>,
    /// Whether a port binds the parameter `x`.
    pub(super) has_parameter: bool,
    /// Those that are a keyword and a text, such as the guard.
    pub(super) members: Clauses,
    /// By service. That of `CPU` gives way to `steps`, if there are any.
    pub(super) loads: BTreeMap<&'static str, Load>,
    pub(super) steps: Vec<Step>,
    pub(super) start: Vec<String>,
    pub(super) end: Vec<String>,
    /// Those that no step sends are edges.
    pub(super) messages: Vec<Message>,
    /// Of its scheduler, which has the policy of its processor unless that is among them.
    pub(super) scheduler: Clauses,
    /// Of its `map` line.
    pub(super) placement: Clauses,
}

pub(super) struct Load {
    pub(super) size: String,
    /// `None` for the store.
    pub(super) processor: Option<usize>,
    pub(super) route: Clauses,
}

/// Blocks are not nested here but opened and closed, so that a step can be put in anywhere.
#[derive(PartialEq)]
pub(super) enum Step {
    Simple(String),
    Send(usize),
    Open(String),
    Close,
}

pub(super) struct Message {
    pub(super) receiver: usize,
    /// `None` for an event.
    pub(super) port: Option<usize>,
    pub(super) event: &'static str,
    pub(super) clauses: Clauses,
}

impl Task {
    pub(super) fn processor(&self) -> Option<usize> {
        self.loads.get("CPU")?.processor
    }

    pub(super) fn has_plain_load(&self) -> bool {
        self.processor().is_some() && self.steps.is_empty()
    }

    pub(super) fn can_have_steps(&self) -> bool {
        self.processor().is_some() && !self.loads.contains_key("BUS")
    }
}

impl Sketch {
    /// It has no task yet.
    pub(super) fn new(mut rng: Rng, allowed: Features) -> Self {
        Self {
            tasks: Vec::new(),
            processors: vec![Processor::default()],
            store_capacity: None,
            locks: Vec::new(),
            clocks: Vec::new(),
            properties: Vec::new(),
            variables: Clauses::new(),
            reads_global: false,
            writes_global: false,
            base_period: rng.i64(2..=5),
            order: Vec::new(),
            is_periodic: rng.u8(..5) < 2,
            preemptive: if allowed.contains(Feature::Preemptive) { [100, 100, 50, 0][rng.usize(..4)] } else { 0 },
            open_phases: if allowed.contains(Feature::OffsetChoice) { [0, 3, 3, 4][rng.usize(..4)] } else { 0 },
            last_chosen: 0,
            rng,
        }
    }

    /// Two to four. As a rule, their priorities rise with their numbers.
    pub(super) fn add_independent_tasks(&mut self) {
        let (count, has_ties) = (self.pick(&[2, 3, 3, 3, 4]), self.chance(25));
        for task in 0..count {
            let processor = if self.chance(10) { self.other_processor() } else { 0 };
            let rank = if has_ties { self.rng.usize(..2) } else { task };
            self.push_task(processor, 2 * rank + 1);
        }
        self.last_chosen = self.rng.usize(..count);
    }

    pub(super) fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    pub(super) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    pub(super) fn pick_text(&mut self, options: &[&str]) -> String {
        self.pick(options).to_owned()
    }

    /// A constant load.
    pub(super) fn size(&mut self) -> String {
        self.pick_text(if self.is_periodic { &["1", "1", "1", "2", "2"] } else { &["1", "1", "2", "2", "3"] })
    }

    pub(super) fn period(&mut self) -> i64 {
        self.base_period * self.pick(&[1, 2, 2, if self.base_period < 4 { 4 } else { 2 }])
    }

    /// Any but the first.
    pub(super) fn other_processor(&mut self) -> usize {
        if self.processors.len() == 1 || (self.processors.len() == 2 && self.chance(30)) {
            self.processors.push(Processor::default());
            return self.processors.len() - 1;
        }
        self.rng.usize(1..self.processors.len())
    }

    pub(super) fn load_on(&mut self, processor: usize) -> Load {
        let route = self.chance(self.preemptive).then(|| ("preemptive", String::new()));
        Load { size: self.size(), processor: Some(processor), route: route.into_iter().collect() }
    }

    pub(super) fn timer(&mut self) -> (String, Clauses) {
        let arrivals = match self.is_periodic && self.chance(80) {
            true => format!("period {}", self.period()),
            false => "once".to_owned(),
        };
        let offset = self.pick_text(if self.open_phases > 0 { &["0..2"] } else { &["0", "0", "1", "2"] });
        self.open_phases = self.open_phases.saturating_sub(1);
        (arrivals, Clauses::from([("offset", offset)]))
    }

    /// A task with a timer, a plain load and any priority, if there is room for one.
    pub(super) fn add_task(&mut self, processor: usize) -> Option<usize> {
        let priority = self.rng.usize(..=2 * self.tasks.len() + 1);
        (self.tasks.len() < MOST_TASKS).then(|| self.push_task(processor, priority))
    }

    pub(super) fn push_task(&mut self, processor: usize, priority: usize) -> usize {
        let (task, placement) = (self.tasks.len(), [("priority", priority.to_string())].into());
        let (timer, loads) = (Some(self.timer()), [("CPU", self.load_on(processor))].into());
        self.tasks.push(Task { timer, loads, placement, ..Task::default() });
        self.order.insert(self.rng.usize(..=task), task);
        task
    }

    pub(super) fn tasks_that(&self, fits: impl Fn(&Task) -> bool) -> Vec<usize> {
        (0..self.tasks.len()).filter(|&task| fits(&self.tasks[task])).collect()
    }

    /// Often the one that was chosen last, so that features meet within a task as well as between tasks.
    pub(super) fn task_that(&mut self, fits: impl Fn(&Task) -> bool) -> Option<usize> {
        if !(self.chance(20) && fits(&self.tasks[self.last_chosen])) {
            let candidates = self.tasks_that(fits);
            self.last_chosen = self.rng.choice(candidates)?;
        }
        Some(self.last_chosen)
    }

    pub(super) fn any_task(&mut self) -> usize {
        self.task_that(|_| true).unwrap()
    }

    pub(super) fn task_beside(&mut self, task: usize) -> usize {
        (task + self.rng.usize(1..self.tasks.len())) % self.tasks.len()
    }

    /// The processor of some task.
    pub(super) fn used_processor(&mut self) -> Option<&mut Processor> {
        let task = self.task_that(|task| task.processor().is_some())?;
        Some(&mut self.processors[self.tasks[task].processor()?])
    }
}
