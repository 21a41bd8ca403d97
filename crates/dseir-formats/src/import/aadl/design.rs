//! The DSEIR design that a translation builds, and its text. Times are in picoseconds.

use std::cell::RefCell;

use super::properties::Times;
use crate::import::{Tick, Time, comment};

#[derive(Default)]
pub(super) struct Design {
    pub name: String,
    pub mapping: String,
    pub tasks: Vec<Task>,
    pub resources: Vec<Resource>,
    pub locks: Vec<Lock>,
    pub latencies: Vec<Latency>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Timer {
    #[default]
    None,
    Period(i128),
    Sporadic(i128),
    Once,
}

#[derive(Default)]
pub(super) struct Task {
    pub name: String,
    pub origin: String,
    pub timer: Timer,
    pub offset: i128,
    pub jitter: i128,
    /// Variables that count jobs, each with the number at which it starts again.
    pub counters: Vec<(String, i128)>,
    /// Each with its clauses and its origin.
    pub ports: Vec<(String, String, String)>,
    pub work: Option<Times>,
    pub locks: Vec<usize>,
    pub edges: Vec<Edge>,
    pub resource: Option<usize>,
    pub priority: Option<i128>,
    pub deadline: Option<i128>,
}

pub(super) struct Edge {
    pub task: usize,
    pub port: String,
    pub condition: Option<String>,
    pub delay: Times,
    pub origin: String,
}

pub(super) struct Resource {
    pub name: String,
    pub scheduler: String,
    pub origin: String,
    pub service: &'static str,
    pub policy: &'static str,
    pub preemptive: bool,
}

pub(super) struct Lock {
    pub name: String,
    pub origin: String,
    pub protocol: &'static str,
    pub ceiling: Option<i128>,
}

pub(super) struct Latency {
    pub from: usize,
    pub to: usize,
    pub within: i128,
    pub origin: String,
}

/// Writes times, and remembers them so as to choose the tick.
#[derive(Default)]
struct Clock(RefCell<Vec<Time>>);

impl Clock {
    fn range(&self, (least, most): Times) -> String {
        let (least, most) = (Time(least.unsigned_abs()), Time(most.unsigned_abs()));
        self.0.borrow_mut().extend([least, most]);
        Time::range(least, most)
    }

    fn time(&self, time: i128) -> String {
        self.range((time, time))
    }

    fn clause(&self, keyword: &str, times: Times) -> String {
        if times.1 == 0 { String::new() } else { format!(" {keyword} {}", self.range(times)) }
    }
}

fn clause(keyword: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map(|value| format!(" {keyword} {value}")).unwrap_or_default()
}

fn documented(origin: &str, declaration: &str) -> String {
    format!("{}{declaration}\n", comment("/// ", "/// ", origin))
}

impl Design {
    /// The text, or else a time that no tick can count.
    pub(super) fn text(&self) -> Result<String, Time> {
        let clock = Clock::default();
        let locks = self.locks.iter().map(|lock| documented(&lock.origin, &format!("lock {};", lock.name)));
        let members: Vec<_> = locks.chain(self.tasks.iter().map(|task| self.task(task, &clock))).collect();
        let resource = |it: &Resource| documented(&it.origin, &format!("resource {}: {};", it.name, it.service));
        let resources: String = self.resources.iter().map(resource).collect();
        let (Self { name, mapping, .. }, members, lines) = (self, members.join("\n"), self.mapping_lines(&clock));
        let tick = Tick::coarsest(clock.0.into_inner())?;
        Ok(format!(
            "{tick}\n\napplication {name}_software {{\n{members}}}\n\nplatform {name}_hardware {{\n{resources}}}\n\n\
             mapping {mapping} of {name}_software on {name}_hardware {{\n{lines}}}\n"
        ))
    }

    fn task(&self, task: &Task, clock: &Clock) -> String {
        let mut text = format!("task {} {{\n", task.name);
        text.extend(task.counters.iter().map(|(name, _)| format!("var {name}: int = 0;\n")));
        let timer = match task.timer {
            Timer::None => None,
            Timer::Period(period) => Some(format!("period {}", clock.time(period))),
            Timer::Sporadic(gap) => Some(format!("sporadic {}", clock.time(gap))),
            Timer::Once => Some("once".to_owned()),
        };
        if let Some(timer) = timer {
            let offset = clock.clause("offset", (task.offset, task.offset));
            text += &format!("{timer}{offset}{};\n", clock.clause("jitter", (task.jitter, task.jitter)));
        }
        text.extend(task.ports.iter().map(|(name, clauses, origin)| format!("port {name}{clauses}; // {origin}\n")));
        if let (Some(work), Some(resource)) = (task.work, task.resource) {
            let (service, work) = (self.resources[resource].service, clock.range(work));
            let locked = |inner, &lock: &usize| format!("lock {} {{ {inner} }}", self.locks[lock].name);
            text += &match task.locks.is_empty() {
                true => format!("load {service} = {work};\n"),
                false => {
                    format!("load {service} {{ {} }}\n", task.locks.iter().rev().fold(format!("run {work};"), locked))
                }
            };
        }
        if !task.counters.is_empty() {
            let count = |(name, cycle): &(String, i128)| format!("{name} = ({name} + 1) % {cycle}; ");
            text += &format!("end {{ {}}}\n", task.counters.iter().map(count).collect::<String>());
        }
        for edge in &task.edges {
            let clauses = clause("when", edge.condition.as_ref()) + &clock.clause("delay", edge.delay);
            text += &format!("edge {}.{}{clauses}; // {}\n", self.tasks[edge.task].name, edge.port, edge.origin);
        }
        documented(&task.origin, &(text + "}"))
    }

    fn mapping_lines(&self, clock: &Clock) -> String {
        let mut groups = Vec::new();
        for (index, Resource { name, scheduler, service, policy, preemptive, .. }) in self.resources.iter().enumerate()
        {
            let policy = clause("policy", Some(policy).filter(|policy| **policy != "fixed"));
            let preemptive = if *preemptive { " preemptive" } else { "" };
            let mut group = format!("scheduler {scheduler}{policy} {{ {service} on {name}{preemptive}; }}\n");
            for task in self.tasks.iter().filter(|task| task.resource == Some(index)) {
                let deadline = clause("deadline", task.deadline.map(|deadline| clock.time(deadline)));
                group += &format!("map {} to {scheduler}{}{deadline};\n", task.name, clause("priority", task.priority));
            }
            groups.push(group);
        }
        let unloaded = self.tasks.iter().filter(|task| task.resource.is_none() && task.priority.is_some());
        groups
            .push(unloaded.map(|task| format!("map {}{};\n", task.name, clause("priority", task.priority))).collect());
        let protocol = |it: &Lock| format!("protocol {} {}{};\n", it.name, it.protocol, clause("priority", it.ceiling));
        groups.push(self.locks.iter().map(protocol).collect());
        let latency = |it: &Latency| {
            let (from, to) = (&self.tasks[it.from].name, &self.tasks[it.to].name);
            format!("{}latency {from} -> {to} within {};\n", comment("// ", "// ", &it.origin), clock.time(it.within))
        };
        groups.push(self.latencies.iter().map(latency).collect());
        groups.retain(|group| !group.is_empty());
        groups.join("\n")
    }
}
