//! One part of a model while it is being made up, and its text.

use std::fmt::Write;

use fastrand::Rng;

pub(super) struct Draft {
    pub(super) rng: Rng,
    /// Ends up in every name, so that parts can share a file.
    pub(super) part: char,
    /// Periods are taken from these, which keeps the hyperperiod short.
    pub(super) periods: Vec<i64>,
    /// How many more open choices of time the model can afford.
    pub(super) surprises: u32,
    /// The chance, in percent, that a task is preemptive.
    pub(super) preemptive: u32,
    pub(super) processors: Vec<Processor>,
    pub(super) tasks: Vec<Task>,
    /// Integers that stay within 0 to 3.
    pub(super) globals: Vec<String>,
    pub(super) application: Vec<String>,
    pub(super) platform: Vec<String>,
    pub(super) mapping: Vec<String>,
    /// Conditions that an assertion may use, beside those on tasks and variables.
    pub(super) conditions: Vec<String>,
    /// Whether `sched` is used, so that every load must stay plain.
    pub(super) asks_sched: bool,
    names: usize,
}

pub(super) struct Processor {
    pub(super) name: String,
    pub(super) cores: i64,
    pub(super) policy: &'static str,
}

#[derive(Default)]
pub(super) struct Task {
    pub(super) name: String,
    pub(super) params: Vec<String>,
    pub(super) members: Vec<String>,
    /// About how often it is released.
    pub(super) period: i64,
    /// About how long it works.
    pub(super) work: i64,
    /// `None` for a control task.
    pub(super) processor: Option<usize>,
    pub(super) routes: Vec<String>,
    /// Further clauses of its scheduler and of its `map` line, each after a space.
    pub(super) scheduler: String,
    pub(super) placement: String,
    pub(super) load: String,
    /// Take the place of `load`.
    pub(super) steps: Vec<String>,
    pub(super) start: Vec<String>,
    pub(super) end: Vec<String>,
    /// Each with its receiver, and without its `edge` and semicolon.
    pub(super) edges: Vec<(usize, String)>,
    pub(super) priority: Option<String>,
    pub(super) deadline: Option<String>,
}

impl Draft {
    pub(super) fn new(part: char, rng: Rng) -> Self {
        Self {
            rng,
            part,
            periods: Vec::new(),
            surprises: 0,
            preemptive: 0,
            processors: Vec::new(),
            tasks: Vec::new(),
            globals: Vec::new(),
            application: Vec::new(),
            platform: Vec::new(),
            mapping: Vec::new(),
            conditions: Vec::new(),
            asks_sched: false,
            names: 0,
        }
    }

    pub(super) fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// A chance that is taken only while the model can afford more states.
    pub(super) fn surprise(&mut self, percent: u32) -> bool {
        let is_taken = self.surprises > 0 && self.chance(percent);
        self.surprises -= u32::from(is_taken);
        is_taken
    }

    pub(super) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    /// `text` with a chance of `percent`, and otherwise nothing.
    pub(super) fn maybe(&mut self, percent: u32, text: &str) -> String {
        if self.chance(percent) { text.to_owned() } else { String::new() }
    }

    pub(super) fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}{}", self.part, self.names)
    }

    pub(super) fn any_task(&mut self) -> usize {
        self.rng.usize(..self.tasks.len())
    }

    pub(super) fn any_task_name(&mut self) -> String {
        let task = self.any_task();
        self.tasks[task].name.clone()
    }

    /// A time of at most `most` ticks: mostly that, sometimes a choice.
    pub(super) fn time(&mut self, most: i64) -> String {
        if most == 0 || !self.chance(45) {
            return format!("{most}ms");
        }
        let least = self.rng.i64((most - 3).max(0)..most);
        if self.chance(15) { format!("dist({least}ms: 1, {most}ms: 3)") } else { format!("{least}ms..{most}ms") }
    }

    /// A time of up to `most` ticks, which may be 0.
    pub(super) fn short_time(&mut self, most: i64) -> String {
        let most = self.rng.i64(0..=most);
        self.time(most)
    }

    pub(super) fn global(&mut self) -> String {
        if self.globals.is_empty() || self.chance(15) {
            let (name, initial) = (self.name("g"), self.pick(&["0", "0", "1", "0..1"]));
            self.application.push(format!("var {name}: int = {initial};"));
            self.globals.push(name);
        }
        self.pick(&self.globals.clone())
    }

    /// An assignment that keeps a global variable small.
    pub(super) fn assignment(&mut self) -> String {
        let (target, source) = (self.global(), self.global());
        let values = [
            format!("({source} + 1) % 3"),
            format!("min({source} + 1, 3)"),
            format!("abs({source} - 1)"),
            "0..1".into(),
        ];
        format!("{target} = {};", self.pick(&values))
    }

    fn write_task(task: &Task, text: &mut String) {
        let params = if task.params.is_empty() { String::new() } else { format!("({})", task.params.join(", ")) };
        let mut members = task.members.clone();
        match (task.processor, task.steps.is_empty()) {
            (None, _) => {}
            (Some(_), true) => members.push(format!("load CPU = {};", task.load)),
            (Some(_), false) => members.push(format!("load CPU {{ {} }}", task.steps.join(" "))),
        }
        for (keyword, assignments) in [("start", &task.start), ("end", &task.end)] {
            members.extend((!assignments.is_empty()).then(|| format!("{keyword} {{ {} }}", assignments.join(" "))));
        }
        members.extend(task.edges.iter().map(|(_, edge)| format!("edge {edge};")));
        _ = writeln!(text, "  task {}{params} {{ {} }}", task.name, members.join(" "));
    }

    fn write_placement(&self, task: &Task, text: &mut String) {
        let (name, mut clauses) = (&task.name, String::new());
        if let Some(processor) = task.processor {
            let (policy, routes) = (self.processors[processor].policy, task.routes.join(" "));
            _ = writeln!(text, "  scheduler for_{name} policy {policy}{} {{ {routes} }}", task.scheduler);
            _ = write!(clauses, " to for_{name}");
        }
        for (keyword, value) in [("priority", &task.priority), ("deadline", &task.deadline)] {
            clauses.extend(value.as_ref().map(|value| format!(" {keyword} {value}")));
        }
        _ = writeln!(text, "  map {name}{clauses}{};", task.placement);
    }
}

/// Declares the tasks in a random order, since that breaks ties.
pub(super) fn render(drafts: &[Draft], rng: &mut Rng) -> String {
    let lines = |of: fn(&Draft) -> &Vec<String>| -> String {
        drafts.iter().flat_map(of).map(|line| format!("  {line}\n")).collect()
    };
    let mut tasks: Vec<_> = drafts.iter().flat_map(|draft| draft.tasks.iter().map(move |task| (draft, task))).collect();
    rng.shuffle(&mut tasks);
    let (mut application, mut mapping) = (lines(|draft| &draft.application), String::new());
    for (draft, task) in tasks {
        Draft::write_task(task, &mut application);
        draft.write_placement(task, &mut mapping);
    }
    let (platform, rules) = (lines(|draft| &draft.platform), lines(|draft| &draft.mapping));
    format!(
        "tick 1ms;\napplication App {{\n{application}}}\nplatform Board {{\n{platform}}}\n\
         mapping Design of App on Board {{\n{mapping}{rules}}}\n"
    )
}
