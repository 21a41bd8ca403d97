//! A system with its names, as DSEIR.
//!
//! Every struct of the system is taken apart without `..`, and every enum is matched without `_`. So a new field or
//! variant does not compile until it is written here.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod expr;
mod names;
mod routes;
mod task;

use dseir_model::Mapping;
use dseir_model::system::{
    Arrivals, Chain, Clock, Interval, Link, Lock, Policy, Property, Protocol, Resource, Scheduler, System, Task,
    TaskId, Windows,
};

use crate::format::page::{Page, clause};
use names::Names;
use routes::Routes;

/// One file that holds each mapping with an application and a platform of its own. Times are written as ticks.
///
/// Spans are not looked at, and a variable or parameter beyond those that the mapping names gets a new name. A variable
/// with a constant value that nothing mentions is left out, and so is a parameter that no port binds.
pub fn to_dseir(mappings: &[Mapping]) -> String {
    let mut page = Page::default();
    if let Some(ns) = mappings.iter().find_map(|mapping| mapping.tick_ns) {
        let units = [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1_000)];
        let (symbol, size) = units.into_iter().find(|(_, size)| ns % size == 0).unwrap_or(("ns", 1));
        page.line(format!("tick {}{symbol};", ns / size));
    }
    for mapping in mappings {
        // The application has the first three, the platform has the resources and clocks, and the mapping has the rest.
        let System { globals: _, locks: _, tasks: _, resources: _, clocks: _, schedulers: _, properties: _ } =
            mapping.system;
        let writer = Writer { mapping, names: Names::new(mapping), routes: Routes::new(mapping) };
        let (application, platform) = (format!("{}App", mapping.name), format!("{}Platform", mapping.name));
        page.gap();
        page.block(format!("application {application}"), |page| writer.application(page));
        page.gap();
        page.block(format!("platform {platform}"), |page| writer.platform(page));
        page.gap();
        page.block(format!("mapping {} of {application} on {platform}", mapping.name), |page| writer.design(page));
    }
    page.into_text()
}

struct Writer<'a> {
    mapping: &'a Mapping,
    names: Names,
    routes: Routes,
}

fn interval(range: Interval) -> String {
    if range.is_point() { range.min.to_string() } else { format!("{}..{}", range.min, range.max) }
}

impl Writer<'_> {
    fn application(&self, page: &mut Page) {
        for (global, name) in self.mapping.system.globals.iter().zip(&self.names.globals) {
            name.iter().for_each(|name| page.line(self.variable(TaskId::default(), name, global)));
        }
        self.mapping.locks.iter().for_each(|lock| page.line(format!("lock {};", lock.name)));
        for task in self.mapping.system.task_ids() {
            page.gap();
            self.task(page, task);
        }
    }

    fn platform(&self, page: &mut Page) {
        for (index, (resource, info)) in self.mapping.system.resources.iter().zip(&self.mapping.resources).enumerate() {
            let Resource { capacity, time } = *resource;
            let capacity = clause("capacity", Some(capacity).filter(|&capacity| capacity != 1));
            let time = clause("time", Some(time).filter(|&time| time != Interval::point(1)).map(interval));
            page.line(format!("resource {}: {}{capacity}{time};", info.name, self.routes.services(index).join(", ")));
        }
        for (Clock { phase }, info) in self.mapping.system.clocks.iter().zip(&self.mapping.clocks) {
            page.line(format!("clock {}{};", info.name, clause("phase", phase.map(interval))));
        }
    }

    fn design(&self, page: &mut Page) {
        let system = &self.mapping.system;
        for scheduler in &self.routes.schedulers {
            let Scheduler { policy, clock, slice, windows } = &scheduler.settings;
            let policy = match policy {
                Policy::Fixed => None,
                Policy::RateMonotonic => Some("rate_monotonic"),
                Policy::DeadlineMonotonic => Some("deadline_monotonic"),
                Policy::Edf => Some("edf"),
                Policy::Llf => Some("llf"),
            };
            let windows = windows.as_ref().map(|Windows { slots, period }| {
                let slots: Vec<String> = slots.iter().map(|slot| format!("{slot:?}")).collect();
                format!("{} every {period}", slots.join(", "))
            });
            let clock = clause("clock", clock.map(|clock| &self.mapping.clocks[clock].name));
            let clauses = clause("policy", policy) + &clock + &clause("slice", *slice) + &clause("windows", windows);
            page.block(format!("scheduler {}{clauses}", scheduler.name), |page| {
                for route in &scheduler.routes {
                    let (resource, amount) =
                        (&self.mapping.resources[route.resource].name, clause("amount", route.amount));
                    let preemptive = if route.preemptive { " preemptive" } else { "" };
                    page.line(format!("{} on {resource}{preemptive}{amount};", route.service));
                }
            });
        }
        page.gap();
        system.task_ids().filter_map(|task| self.map_line(task)).for_each(|line| page.line(line));
        page.gap();
        for (&Lock { protocol, ceiling }, info) in system.locks.iter().zip(&self.mapping.locks) {
            let (protocol, ceiling) = match protocol {
                Protocol::None => continue,
                Protocol::Inherit => ("inherit", None),
                Protocol::Immediate => ("immediate", Some(ceiling)),
                Protocol::Ceiling => ("ceiling", Some(ceiling)),
                Protocol::Stack => ("stack", Some(ceiling)),
            };
            page.line(format!("protocol {} {protocol}{};", info.name, clause("priority", ceiling.map(expr::integer))));
        }
        system.properties.iter().for_each(|property| page.line(self.property(property)));
    }

    fn map_line(&self, id: TaskId) -> Option<String> {
        let task = &self.mapping.system.tasks[id];
        let is_derived = match self.mapping.system.policy(task) {
            Policy::RateMonotonic | Policy::DeadlineMonotonic => true,
            Policy::Fixed | Policy::Edf | Policy::Llf => false,
        };
        let priority = Some(&task.priority).filter(|priority| !is_derived && priority.constant() != Some(0));
        let is_implied = |constant: Option<i64>| constant.is_some() && constant == implied_deadline(task);
        let deadline = task.deadline.as_ref().filter(|deadline| !is_implied(deadline.constant()));
        let clauses = clause("to", self.routes.scheduler(id).map(|scheduler| &scheduler.name))
            + &self.clause(id, "priority", priority)
            + &self.clause(id, "deadline", deadline)
            + if task.from_arrival { " from arrival" } else { "" }
            + if task.logical_execution_time { " let" } else { "" };
        (!clauses.is_empty()).then(|| format!("map {}{clauses};", self.mapping.tasks[id].name))
    }

    fn property(&self, property: &Property) -> String {
        let (name, nobody) = (|task: &TaskId| &self.mapping.tasks[*task].name, TaskId::default());
        let within = clause("within", property.within());
        match property {
            Property::Latency { from, to, within: _ } => format!("latency {} -> {}{within};", name(from), name(to)),
            Property::Chain(Chain { measure, tasks, links, within: _ }) => {
                let hop = |(link, task): (&Link, &TaskId)| format!(" {} {}", link.arrow(), name(task));
                let hops: String = links.iter().zip(&tasks[1..]).map(hop).collect();
                format!("{} {}{hops}{within};", measure.keyword(), name(&tasks[0]))
            }
            Property::Throughput { task, jobs, within: _ } => format!("throughput {jobs} of {}{within};", name(task)),
            Property::Always(claim) => format!("assert always {};", self.expr(nobody, claim)),
            Property::Possible(claim) => format!("assert possible {};", self.expr(nobody, claim)),
            Property::Eventually { trigger, goal, within: _ } => {
                let trigger = self.clause(nobody, "whenever", trigger.as_ref());
                format!("assert{trigger} eventually {}{within};", self.expr(nobody, goal))
            }
        }
    }
}

fn implied_deadline(task: &Task) -> Option<i64> {
    match task.timer.as_ref()?.arrivals {
        Arrivals::Periodic(gap) => Some(gap.min),
        Arrivals::Sporadic(gap) => Some(gap),
        Arrivals::Once => None,
    }
}
