//! What a job that does not end is waiting for, and who has it.

use std::collections::BTreeMap;

use dseir_analysis::{Activity, Run, Segment};
use dseir_model::system::{ResourceId, Target, TaskId};
use dseir_model::{Diagnostic, Related};

use super::{Context, add_line};
use crate::wording::{MAX_LISTED, list};

/// What the unfinished job of `task` waits for when the run ends.
pub(super) fn last_wait(context: Context, task: TaskId, run: Option<&Run>) -> String {
    let (mapping, system) = (context.mapping, &context.mapping.system);
    let last = run.and_then(|run| last_activity(run, task));
    let stores = system.tasks[task].loads.iter().filter(|load| system.resources[load.resource].is_store());
    let stores = list(stores.map(|load| &mapping.resources[load.resource].name));
    // A wait that begins at the last instant has no segment, so the task's steps must tell.
    let awaited: Vec<_> = mapping.tasks[task].events.iter().map(|event| event.name.as_str()).collect();
    match last {
        Some(Activity::Blocked { lock, by }) => {
            format!("is kept from the lock {} by {}", mapping.locks[lock].name, context.name(by))
        }
        Some(Activity::Waiting(event)) if let Some(run) = run => {
            format!("waits for the event {}", context.awaited(run, task, event, run.end))
        }
        Some(Activity::Ready) | None if !stores.is_empty() && (last.is_some() || awaited.is_empty()) => {
            format!("needs room in {stores}")
        }
        _ if (stores.is_empty() || last.is_some()) && !awaited.is_empty() && system.tasks[task].locks().is_empty() => {
            format!("waits for the event {}", awaited.join(" or "))
        }
        _ => "is unfinished".to_owned(),
    }
}

/// `job 3 waits for the event go`, if `task` has an unfinished job when the run ends.
pub(super) fn unfinished_job(context: Context, run: &Run, task: TaskId) -> Option<String> {
    let job = run.jobs.iter().find(|job| job.task == task && job.ended.is_none())?;
    let resources = context.mapping.system.tasks[task].loads.iter().map(|load| load.resource);
    let names: Vec<_> = resources.map(|id| context.mapping.resources[id].name.as_str()).collect();
    let state = match last_activity(run, task) {
        _ if job.released.is_none() => "is not released".to_owned(),
        Some(Activity::Ready) => format!("waits for {}", names.join(" or ")),
        Some(Activity::OutsideWindow) => "waits for its window".to_owned(),
        Some(Activity::Sleeping) => "sleeps".to_owned(),
        _ => last_wait(context, task, Some(run)),
    };
    Some(format!("job {} {state}", job.number))
}

/// What the unfinished job of `task` does as the run ends. `None` if it began to wait only then.
pub(super) fn last_activity(run: &Run, task: TaskId) -> Option<Activity> {
    let is_last = |segment: &&Segment| {
        let job = &run.jobs[segment.job];
        segment.to >= run.end && job.task == task && job.ended.is_none()
    };
    run.segments.iter().rfind(is_last).map(|segment| segment.activity)
}

/// Adds a line on what the job of `task` waits for while the run repeats `from` a tick, and the tasks that have it.
pub(super) fn tell(context: Context, run: &Run, from: i64, task: TaskId, diagnostic: &mut Diagnostic) {
    let (mapping, system) = (context.mapping, &context.mapping.system);
    let mut resources: Vec<_> = system.tasks[task].loads.iter().map(|load| load.resource).collect();
    resources.sort_unstable();
    resources.dedup();
    let (stores, processors): (Vec<_>, Vec<_>) = resources.into_iter().partition(|&id| system.resources[id].is_store());
    let rivals = rivals(context, run, from, &processors);
    let is_crowded_out = !rivals.is_empty() && rivals.values().sum::<i64>() >= run.end - from;
    // A window always opens again, so the cause is what the job does while it is open.
    let is_own =
        |it: &&Segment| it.to > from && run.jobs[it.job].task == task && it.activity != Activity::OutsideWindow;
    let activity = match last_activity(run, task) {
        Some(Activity::OutsideWindow) => run.segments.iter().rfind(is_own).map(|segment| segment.activity),
        other => other,
    };
    let only_needs_resources = system.tasks[task].event_count == 0 && system.tasks[task].locks().is_empty();

    let mut others: Vec<(TaskId, String)> = Vec::new();
    let line = match activity.or(only_needs_resources.then_some(Activity::Ready)) {
        Some(Activity::Blocked { lock, by }) => {
            let lock = &mapping.locks[lock].name;
            others.push((by, format!("keeps it from the lock {lock}")));
            format!(
                "it is kept from the lock {lock} by {}, which {}",
                context.name(by),
                last_wait(context, by, Some(run))
            )
        }
        Some(Activity::Waiting(event)) => {
            let events: Vec<_> = run.awaited(task, event, run.end).into_iter().map(Target::Event).collect();
            let sets = |sender: &TaskId| {
                system.tasks[*sender].messages().iter().any(|it| it.task == task && events.contains(&it.target))
            };
            let senders: Vec<_> = system.task_ids().filter(sets).collect();
            others.extend(senders.iter().map(|&sender| (sender, "can set the event, but does not".to_owned())));
            let why = if senders.is_empty() { "no task sets" } else { "is never set from then on" };
            format!("it waits for the event {}, which {why}", context.awaited(run, task, event, run.end))
        }
        Some(Activity::Ready) if !rivals.is_empty() && (is_crowded_out || stores.is_empty()) => {
            others.extend(rivals.keys().map(|&rival| (rival, "runs in its place".to_owned())));
            let names: Vec<_> = processors.iter().map(|&id| mapping.resources[id].name.as_str()).collect();
            let rivals = list(rivals.keys().map(|&rival| context.name(rival)));
            format!("it waits for {}, which always goes to {rivals}", names.join(" and "))
        }
        Some(Activity::Ready) if !stores.is_empty() => {
            let stores = stores.iter().map(|&store| store_use(context, run, store, &mut others));
            format!("it needs room in {}", stores.collect::<Vec<_>>().join("; or in "))
        }
        _ => format!("it {}", last_wait(context, task, Some(run))),
    };
    add_line(diagnostic, line);
    for (other, what) in others.into_iter().filter(|(other, _)| *other != task).take(MAX_LISTED) {
        let message = format!("{} {what}", context.name(other));
        diagnostic.related.push(Related { span: mapping.tasks[other].name_span, message });
    }
}

/// How long each task runs on one of `processors`, `from` a tick on.
fn rivals(context: Context, run: &Run, from: i64, processors: &[ResourceId]) -> BTreeMap<TaskId, i64> {
    let mut times = BTreeMap::new();
    for segment in run.segments.iter().filter(|segment| segment.activity == Activity::Running && segment.to > from) {
        let task = run.jobs[segment.job].task;
        if context.mapping.system.tasks[task].loads.iter().any(|load| processors.contains(&load.resource)) {
            *times.entry(task).or_default() += segment.to - segment.from.max(from);
        }
    }
    times
}

/// `ram, where 32 of 32 units are held by …`, as the run ends. Adds the holders to `others`.
fn store_use(context: Context, run: &Run, store: ResourceId, others: &mut Vec<(TaskId, String)>) -> String {
    let (system, name) = (&context.mapping.system, &context.mapping.resources[store].name);
    let mut holders = Vec::new();

    // A job claims its stores when it first runs, and keeps them.
    let started = run.segments.iter().filter(|segment| segment.activity == Activity::Running);
    let mut tasks: Vec<_> =
        started.map(|it| &run.jobs[it.job]).filter(|job| job.ended.is_none()).map(|job| job.task).collect();
    tasks.sort_unstable();
    tasks.dedup();
    for task in tasks.into_iter().filter(|&task| system.tasks[task].loads.iter().any(|load| load.resource == store)) {
        holders.push(format!("the job of {}", context.name(task)));
        others.push((task, format!("holds some of {name}")));
    }
    for sender in system.task_ids() {
        for edge in system.tasks[sender].edges.iter().filter(|edge| edge.handovers.iter().any(|it| it.store == store)) {
            let sent =
                run.tokens.iter().filter(|it| (it.sender, it.receiver, it.target) == (sender, edge.task, edge.target));
            let freed = run.jobs.iter().filter(|job| job.task == edge.task && job.ended.is_some());
            let takes =
                if let Target::Port(port) = edge.target { system.tasks[edge.task].ports[port].takes } else { 1 };
            if sent.count() > freed.count().saturating_mul(takes as usize) {
                holders.push(format!(
                    "the tokens that {} has sent to {}",
                    context.name(sender),
                    context.name(edge.task)
                ));
                others.push((sender, format!("hands some of {name} over to {}", context.name(edge.task))));
            }
        }
    }
    holders.dedup();

    let capacity = system.resources[store].capacity;
    match run.fills.iter().rfind(|fill| fill.store == store && fill.to >= run.end && run.repeats_from < Some(run.end)) {
        Some(fill) if holders.is_empty() => format!("{name}, where {} of {capacity} units are taken", fill.used),
        Some(fill) => format!("{name}, where {} of {capacity} units are held by {}", fill.used, list(holders)),
        None if holders.is_empty() => name.clone(),
        None => format!("{name}, which is held by {}", list(holders)),
    }
}
