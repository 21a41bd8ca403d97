//! From the tasks of a table to the design that is written.

use super::chains::Link;
use super::labels::identity;
use super::locks::Locks;
use super::schedule::Schedule;
use super::task::{Gap, Task};
use crate::import::design::{self, Design, Edge, Latency, Lock, Port, Resource, Scheduler, Timer};
use crate::import::{Names, Range};

pub(super) fn build(tasks: &[Task], links: &[Link], schedule: &Schedule, locks: &Locks, any_phase: bool) -> Design {
    let mut names = Names::default();
    // Names that are valid as they stand go first, so that no mended one takes their place.
    let kept: Vec<_> =
        tasks.iter().map(|it| (Names::valid(&it.name) == it.name).then(|| names.fresh(&it.name))).collect();
    let task_names = kept.into_iter().zip(tasks).map(|(kept, it)| kept.unwrap_or_else(|| names.fresh(&it.name)));
    let task_names: Vec<_> = task_names.collect();
    let [application, platform, mapping] = ["Tasks", "Hardware", "Design"].map(|name| names.fresh(name));
    let mut design = Design { application, platform, mapping, ..Design::default() };
    let lock = |name: &String| Lock { name: names.fresh(name), protocol: "none", ..Lock::default() };
    design.locks = locks.names.iter().map(lock).collect();
    for (index, (task, link)) in tasks.iter().zip(links).enumerate() {
        let locks = locks.held[index].iter().copied().collect();
        let priority = schedule.priorities[index].map(i128::from);
        let mut written = design::Task { locks, priority, ..convert(task, link, index, &task_names) };
        written.any_phase = any_phase && task.offset.is_none() && link.before.is_empty();
        design.tasks.push(written);
        for &from in link.sources.iter().filter(|&&source| source != index) {
            design.latencies.extend(task.end_to_end.map(|within| Latency {
                from,
                to: index,
                within,
                ..Latency::default()
            }));
        }
    }
    add_processors(&mut design, tasks, schedule, &mut names);
    design
}

fn convert(task: &Task, link: &Link, index: usize, names: &[String]) -> design::Task {
    let name = &names[index];
    let about = [Some(task.name.as_str()).filter(|own| own != name), task.description];
    let port = |earlier: usize| format!("after_{}", names[earlier]);
    design::Task {
        name: name.clone(),
        origin: about.into_iter().flatten().collect::<Vec<_>>().join(": "),
        timer: match task.gap.filter(|_| link.before.is_empty()) {
            None => Timer::None,
            Some(Gap { least, most: None }) => Timer::Sporadic(least),
            Some(Gap { least, most: Some(most) }) => Timer::Between(Range { least, most }),
        },
        offset: task.offset.unwrap_or_default(),
        jitter: task.jitter.unwrap_or_default(),
        ports: link.before.iter().map(|&earlier| Port { name: port(earlier), ..Port::default() }).collect(),
        work: Some(Range { least: task.bcet.unwrap_or(task.wcet), most: task.wcet }),
        edges: link.after.iter().map(|&task| Edge { task, port: port(index), ..Edge::default() }).collect(),
        deadline: task.deadline,
        doubts: task.doubts.clone(),
        ..design::Task::default()
    }
}

fn add_processors(design: &mut Design, tasks: &[Task], schedule: &Schedule, names: &mut Names) {
    for (resource, processor) in schedule.processors.iter().enumerate() {
        let name = names.fresh(&match processor.name.unwrap_or("cpu") {
            number if number.starts_with(|c: char| c.is_ascii_digit()) => format!("cpu{}", identity(number)),
            name => name.to_owned(),
        });
        let policy = processor.policy.word();
        // Preemption belongs to a scheduler, so a processor with both kinds of task has two.
        for (preemptive, suffix) in [(true, "preemptive"), (false, "non_preemptive")] {
            let members: Vec<_> =
                processor.tasks.iter().filter(|&&task| tasks[task].is_preemptive == Some(preemptive)).collect();
            if !members.is_empty() {
                members.into_iter().for_each(|&task| design.tasks[task].scheduler = Some(design.schedulers.len()));
                let name = names.fresh(&format!("{name}_{suffix}"));
                design.schedulers.push(Scheduler { name, resource, policy, preemptive });
            }
        }
        design.resources.push(Resource { name, service: "COMPUTATION", ..Resource::default() });
    }
}
