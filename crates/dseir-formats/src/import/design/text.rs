//! The DSEIR text of a design. Every name passes through `valid` and every other text through `comment_lines`, so
//! nothing from a source can become code.

use super::tick::Tick;
use super::{Design, Edge, Latency, Lock, Port, Resource, Scheduler, Task, Timer};
use crate::format::page::{Page, clause};
use crate::import::comments::{comment_lines, inert};
use crate::import::{Names, Range, Time, one_line};

struct Writer<'a> {
    design: &'a Design,
    tick: Tick,
}

/// The text, and the doubts in it, each after the name of its part.
pub(super) fn write(design: &Design, tick: Tick) -> (String, Vec<String>) {
    let Design {
        title,
        application,
        platform,
        mapping,
        assumptions,
        left_out,
        doubts,
        tasks: _,
        resources,
        schedulers: _,
        locks: _,
        latencies: _,
    } = design;
    let (writer, mut page) = (Writer { design, tick }, Page::default());
    comment(&mut page, "// ", "// ", title);
    for (heading, items) in [("Assumed", assumptions), ("Left out", left_out)] {
        if !items.is_empty() {
            page.line("//");
            page.line(format!("// {heading}:"));
            items.iter().for_each(|item| comment(&mut page, "// - ", "//   ", item));
        }
    }
    page.gap();
    introduce(&mut page, doubts, "");
    page.gap();
    page.line(match tick.length == tick.grid {
        true => format!("tick {}; // the longest that divides every time below", tick.length),
        false => {
            format!("tick {}; // finer than the times below, since a job may come just before another", tick.length)
        }
    });
    let [application, platform, mapping] = [application, platform, mapping].map(|name| valid(name));
    page.gap();
    page.block(format!("application {application}"), |page| writer.application(page));
    page.gap();
    page.block(format!("platform {platform}"), |page| {
        for Resource { name, origin, service, doubts } in resources {
            introduce(page, doubts, origin);
            page.line(format!("resource {}: {service};", valid(name)));
        }
    });
    page.gap();
    page.block(format!("mapping {mapping} of {application} on {platform}"), |page| writer.mapping(page));
    (page.into_text(), writer.doubts())
}

fn valid(name: &str) -> String {
    Names::valid(name)
}

fn comment(page: &mut Page, first: &str, rest: &str, text: &str) {
    comment_lines(first, rest, text).into_iter().for_each(|line| page.line(line));
}

/// What stands above a declaration.
fn introduce(page: &mut Page, doubts: &[String], origin: &str) {
    doubts.iter().for_each(|doubt| comment(page, "// dseir: doubt: ", "//   ", doubt));
    comment(page, "/// ", "/// ", origin);
}

/// A comment at the end of a line.
fn remark(text: &str) -> String {
    clause("//", Some(inert(text)).filter(|text| !text.is_empty()))
}

fn unless_zero(keyword: &str, range: Range) -> String {
    clause(keyword, (range.most > Time::ZERO).then_some(range))
}

impl Writer<'_> {
    fn task_name(&self, task: usize) -> String {
        valid(&self.design.tasks[task].name)
    }

    fn doubts(&self) -> Vec<String> {
        let Design { doubts, locks, tasks, resources, latencies, .. } = self.design;
        let path = |it: &Latency| format!("{} -> {}", self.task_name(it.from), self.task_name(it.to));
        let parts = (locks.iter().map(|it| (valid(&it.name), &it.doubts)))
            .chain(tasks.iter().map(|it| (valid(&it.name), &it.doubts)))
            .chain(resources.iter().map(|it| (valid(&it.name), &it.doubts)))
            .chain(latencies.iter().map(|it| (path(it), &it.doubts)));
        let of_parts = parts.flat_map(|(name, doubts)| doubts.iter().map(move |doubt| format!("{name}: {doubt}")));
        doubts.iter().cloned().chain(of_parts).map(|doubt| one_line(&doubt)).collect()
    }

    fn application(&self, page: &mut Page) {
        for Lock { name, origin, doubts, protocol: _, ceiling: _ } in &self.design.locks {
            introduce(page, doubts, origin);
            page.line(format!("lock {};", valid(name)));
        }
        for group in self.design.tasks.chunk_by(|a, b| a.group == b.group) {
            page.gap();
            comment(page, "// ", "// ", &group[0].group);
            for task in group {
                page.gap();
                introduce(page, &task.doubts, &task.origin);
                page.block(format!("task {}", valid(&task.name)), |page| self.task(page, task));
            }
        }
    }

    fn task(&self, page: &mut Page, task: &Task) {
        let Task { counters, ports, work, locks, edges, scheduler, .. } = task;
        counters.iter().for_each(|(name, _)| page.line(format!("var {}: int = 0;", valid(name))));
        self.timer(task).into_iter().for_each(|timer| page.line(timer));
        for Port { name, origin, starts_with_token, limit } in ports {
            let init = clause("init", starts_with_token.then_some(0));
            let limit = clause("capacity", limit.map(|(size, overflow)| format!("{size} overflow {overflow}")));
            page.line(format!("port {}{init}{limit};{}", valid(name), remark(origin)));
        }
        if let (Some(work), Some(scheduler)) = (work, scheduler) {
            let service = self.design.resources[self.design.schedulers[*scheduler].resource].service;
            let locked = |inner, &lock: &usize| format!("lock {} {{ {inner} }}", valid(&self.design.locks[lock].name));
            page.line(match locks.is_empty() {
                true => format!("load {service} = {work};"),
                false => format!("load {service} {{ {} }}", locks.iter().rfold(format!("run {work};"), locked)),
            });
        }
        if !counters.is_empty() {
            let count = |(name, cycle): &(String, i128)| format!("{0} = ({0} + 1) % {cycle}; ", valid(name));
            page.line(format!("end {{ {}}}", counters.iter().map(count).collect::<String>()));
        }
        for Edge { task, port, condition, delay, origin } in edges {
            let clauses = clause("when", condition.as_ref()) + &unless_zero("delay", *delay);
            page.line(format!("edge {}.{}{clauses};{}", self.task_name(*task), valid(port), remark(origin)));
        }
    }

    fn timer(&self, task: &Task) -> Option<String> {
        let (timer, longest_gap) = match task.timer {
            Timer::None => return None,
            Timer::Period(period) => (format!("period {period}"), period),
            Timer::Between(gaps) => (format!("period {gaps}"), gaps.most),
            Timer::Sporadic(gap) => (format!("sporadic {gap}"), Time::ZERO),
            Timer::Once => ("once".to_owned(), Time::ZERO),
        };
        let spread = if task.any_phase { longest_gap.0.saturating_sub(self.tick.length.0) } else { 0 };
        let offset = unless_zero("offset", Range { least: task.offset, most: Time(task.offset.0 + spread) });
        Some(format!("{timer}{offset}{};", unless_zero("jitter", task.jitter.into())))
    }

    fn mapping(&self, page: &mut Page) {
        for (index, Scheduler { name, resource, policy, preemptive }) in self.design.schedulers.iter().enumerate() {
            let Resource { name: resource, service, .. } = &self.design.resources[*resource];
            let policy = clause("policy", Some(policy).filter(|policy| **policy != "fixed"));
            let route = format!("{service} on {}{}", valid(resource), if *preemptive { " preemptive" } else { "" });
            page.line(format!("scheduler {}{policy} {{ {route}; }}", valid(name)));
            self.map_lines(page, Some(index));
        }
        self.map_lines(page, None);
        for Lock { name, protocol, ceiling, .. } in &self.design.locks {
            page.line(format!("protocol {} {protocol}{};", valid(name), clause("priority", *ceiling)));
        }
        page.gap();
        for Latency { from, to, within, origin, doubts } in &self.design.latencies {
            introduce(page, doubts, "");
            comment(page, "// ", "// ", origin);
            page.line(format!("latency {} -> {} within {within};", self.task_name(*from), self.task_name(*to)));
        }
    }

    fn map_lines(&self, page: &mut Page, scheduler: Option<usize>) {
        let to = clause("to", scheduler.map(|index| valid(&self.design.schedulers[index].name)));
        for task in self.design.tasks.iter().filter(|task| task.scheduler == scheduler) {
            let clauses = format!("{to}{}{}", clause("priority", task.priority), clause("deadline", task.deadline));
            if !clauses.is_empty() {
                page.line(format!("map {}{clauses};", valid(&task.name)));
            }
        }
        page.gap();
    }
}
