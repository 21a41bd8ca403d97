//! The DSEIR text of a table. The formatter lays it out afterwards.

use std::collections::{BTreeMap, BTreeSet};

use super::chains::Link;
use super::schedule::Schedule;
use super::task::{Gap, Task};
use crate::import::{Names, Tick, Time, comment};

pub(super) struct Design<'a> {
    pub(super) tasks: &'a [Task<'a>],
    pub(super) links: &'a [Link],
    pub(super) schedule: &'a Schedule<'a>,
    pub(super) any_phase: bool,
}

struct Writer<'a> {
    design: &'a Design<'a>,
    tick: Tick,
    names: Names,
    task_names: Vec<String>,
    /// By their names in lower case.
    locks: BTreeMap<String, String>,
}

/// The error is a time that DSEIR cannot write.
pub(super) fn write(design: &Design) -> Result<String, Time> {
    let times = design.tasks.iter().flat_map(|it| {
        let (least, most) = (it.gap.map(|gap| gap.least), it.gap.and_then(|gap| gap.most));
        [least, most, it.offset, it.jitter, it.bcet, Some(it.wcet), it.deadline, it.end_to_end]
    });
    let tick = Tick::coarsest(times.flatten())?;
    let mut names = Names::default();
    // Names that are valid as they stand go first, so that no mended one takes their place.
    let kept: Vec<_> =
        design.tasks.iter().map(|it| (Names::valid(&it.name) == it.name).then(|| names.fresh(&it.name))).collect();
    let task_names = kept.into_iter().zip(design.tasks).map(|(kept, it)| kept.unwrap_or_else(|| names.fresh(&it.name)));
    let task_names = task_names.collect();
    let mut locks = BTreeMap::new();
    for lock in design.tasks.iter().flat_map(|task| &task.locks) {
        locks.entry(lock.to_lowercase()).or_insert_with(|| names.fresh(lock));
    }
    Ok(Writer { design, tick, names, task_names, locks }.file())
}

impl Writer<'_> {
    fn file(&mut self) -> String {
        let [application, platform, mapping] = ["Tasks", "Hardware", "Design"].map(|name| self.names.fresh(name));
        let locks: String = self.locks.values().map(|lock| format!("lock {lock};\n")).collect();
        let tasks: Vec<_> = (0..self.design.tasks.len()).map(|task| self.task(task)).collect();
        let (mut resources, mut sections) = (String::new(), Vec::new());
        for processor in &self.design.schedule.processors {
            let name = self.names.fresh(&match processor.name.unwrap_or("cpu") {
                number if number.starts_with(|c: char| c.is_ascii_digit()) => format!("cpu{number}"),
                name => name.to_owned(),
            });
            resources += &format!("resource {name}: COMPUTATION;\n");
            sections.push(self.schedulers(&name, &processor.tasks));
        }
        sections.push(
            self.locks.values().map(|lock| format!("protocol {lock} none; // or inherit, or immediate\n")).collect(),
        );
        sections.push(self.latencies());
        format!(
            "{}\n\napplication {application} {{\n{}}}\n\nplatform {platform} {{\n{resources}}}\n\n\
             mapping {mapping} of {application} on {platform} {{\n{}}}\n",
            self.tick,
            paragraphs([locks].into_iter().chain(tasks)),
            paragraphs(sections.into_iter()),
        )
    }

    fn task(&self, index: usize) -> String {
        let (task, link, name) = (&self.design.tasks[index], &self.design.links[index], &self.task_names[index]);
        let about = [Some(task.name.as_str()).filter(|own| own != name), task.description];
        let about = about.into_iter().flatten().collect::<Vec<_>>().join(": ");
        let mut text = if about.is_empty() { about } else { comment("/// ", "/// ", &about) };
        text += &format!("task {name} {{\n");
        text.extend(task.gap.filter(|_| link.before.is_empty()).map(|gap| self.timer(task, gap)));
        text.extend(link.before.iter().map(|&earlier| format!("port after_{};\n", self.task_names[earlier])));
        let load = Time::range(task.bcet.unwrap_or(task.wcet), task.wcet);
        // One order for all tasks, so that the import makes up no deadlock.
        let locks: BTreeSet<_> = task.locks.iter().map(|lock| &self.locks[&lock.to_lowercase()]).collect();
        if locks.is_empty() {
            text += &format!("load COMPUTATION = {load};\n");
        } else {
            let steps = locks.iter().rfold(format!("run {load};"), |inner, lock| format!("lock {lock} {{ {inner} }}"));
            text += &format!("load COMPUTATION {{\n{steps}\n}}\n");
        }
        text.extend(link.after.iter().map(|&next| format!("edge {}.after_{name};\n", self.task_names[next])));
        text + "}\n"
    }

    fn timer(&self, task: &Task, gap: Gap) -> String {
        let mut text = match gap.most {
            Some(most) => format!("period {}", Time::range(gap.least, most)),
            None => format!("sporadic {}", gap.least),
        };
        match (task.offset, gap.most) {
            (Some(offset), _) if offset > Time::ZERO => text += &format!(" offset {offset}"),
            (None, Some(most)) if self.design.any_phase => {
                text += &format!(" offset {}", Time::range(Time::ZERO, Time(most.0 - self.tick.0.0)));
            }
            _ => {}
        }
        text.extend(task.jitter.filter(|&jitter| jitter > Time::ZERO).map(|jitter| format!(" jitter {jitter}")));
        text + ";\n"
    }

    /// Preemption belongs to a scheduler, so a processor with both kinds of task has two.
    fn schedulers(&mut self, processor: &str, own: &[usize]) -> String {
        let Design { tasks, schedule, .. } = self.design;
        let policy =
            if own.iter().any(|&task| schedule.priorities[task].is_none()) { " policy rate_monotonic" } else { "" };
        let mut text = String::new();
        for (is_preemptive, suffix, clause) in [(true, "preemptive", " preemptive"), (false, "non_preemptive", "")] {
            let mut members = own.iter().filter(|&&task| tasks[task].is_preemptive == Some(is_preemptive)).peekable();
            if members.peek().is_none() {
                continue;
            }
            let scheduler = self.names.fresh(&format!("{processor}_{suffix}"));
            text += &format!("scheduler {scheduler}{policy} {{ COMPUTATION on {processor}{clause}; }}\n");
            for &task in members {
                text += &format!("map {} to {scheduler}", self.task_names[task]);
                text.extend(schedule.priorities[task].map(|priority| format!(" priority {priority}")));
                text.extend(tasks[task].deadline.map(|deadline| format!(" deadline {deadline}")));
                text += ";\n";
            }
        }
        text
    }

    fn latencies(&self) -> String {
        let mut text = String::new();
        for (index, (task, link)) in self.design.tasks.iter().zip(self.design.links).enumerate() {
            let Some(limit) = task.end_to_end else { continue };
            for &source in link.sources.iter().filter(|&&source| source != index) {
                text += &format!("latency {} -> {} within {limit};\n", self.task_names[source], self.task_names[index]);
            }
        }
        text
    }
}

fn paragraphs(parts: impl Iterator<Item = String>) -> String {
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
