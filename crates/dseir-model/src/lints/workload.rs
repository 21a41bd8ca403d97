//! More work than there is time for, seen without running anything.
//!
//! Every figure here is one that some run reaches, so what depends on a variable counts as nothing.

use std::collections::BTreeMap;

use crate::intervals::JobLength;
use crate::rules::{least_period, processor_loads};
use crate::system::{Expr, ExprKind, Interval, Resource, ResourceId, SchedulerId, System, Task};
use crate::{Code, Diagnostic, FileId, Mapping, TaskInfo};

/// Shares of a processor are counted in this many parts, rounded down, so that exactly 100% is not too much.
const WHOLE: u128 = 1 << 60;

/// `released` says, for each task, whether it may ever be released.
pub(super) fn check(mapping: &Mapping, released: &[bool], found: &mut Vec<Diagnostic>) {
    let system = &mapping.system;
    let mut shares: Vec<u128> = vec![0; system.resources.len()];
    let mut of_schedulers: BTreeMap<(SchedulerId, ResourceId), u128> = BTreeMap::new();
    for ((task, info), _) in system.tasks.iter().zip(&mapping.tasks).zip(released).filter(|(_, released)| **released) {
        found.extend(deadline_below_load(system, task, info));
        let steady = task.ports.is_empty() && task.guard.is_none();
        let Some(period) = least_period(task).filter(|_| steady) else { continue };
        // A job holds all of its processors for as long as the slowest takes.
        let share = longest(system, task).work.min as u128 * WHOLE / period as u128;
        for load in processor_loads(system, task) {
            let share = share.saturating_mul(load.amount.unwrap_or(1) as u128);
            let own = task.scheduler.map(|scheduler| of_schedulers.entry((scheduler, load.resource)).or_default());
            own.into_iter().chain([&mut shares[load.resource]]).for_each(|sum| *sum = sum.saturating_add(share));
        }
    }
    for ((share, resource), info) in shares.into_iter().zip(&system.resources).zip(&mapping.resources) {
        let capacity = resource.capacity as u128 * WHOLE;
        if share > capacity {
            let percent = percent(share, capacity);
            let message = format!("`{}` is loaded to {percent}% in the worst case, so work piles up", info.name);
            let diagnostic = Diagnostic::new(Code::Overload, mapping.name_span, message)
                .with_hint("shorten loads, lengthen periods, or move a task to another processor");
            found.push(diagnostic.with_related(info.name_span, "the processor"));
        }
    }
    found.extend(of_schedulers.into_iter().filter_map(|((id, on), share)| short_windows(mapping, id, on, share)));
}

/// For a `share` above what is `available`.
fn percent(share: u128, available: u128) -> String {
    let percent = (share as f64 / available as f64 * 1000.0).round() / 10.0;
    if percent > 100.0 { percent.to_string() } else { "just over 100".to_owned() }
}

/// `share` is what the scheduler's tasks ask of `processor`.
fn short_windows(mapping: &Mapping, id: SchedulerId, processor: ResourceId, share: u128) -> Option<Diagnostic> {
    let windows = mapping.system.schedulers[id].windows.as_ref().filter(|it| it.open_ticks() < it.period)?;
    let open = (windows.open_ticks() as u128 * WHOLE).div_ceil(windows.period as u128);
    let available = open * mapping.system.resources[processor].capacity as u128;
    (share > available).then(|| {
        let (scheduler, processor) = (&mapping.schedulers[id], &mapping.resources[processor]);
        let (name, percent) = (&scheduler.name, percent(share, available));
        let message = format!(
            "the windows of `{name}` on `{}` are loaded to {percent}% in the worst case, so work piles up",
            processor.name
        );
        Diagnostic::new(Code::Overload, scheduler.name_span, message)
            .with_hint("widen the windows, shorten loads, or lengthen periods")
            .with_related(processor.name_span, "the processor")
    })
}

fn deadline_below_load(system: &System, task: &Task, info: &TaskInfo) -> Option<Diagnostic> {
    let (deadline, time) = (task.deadline.as_ref()?.constant()?, longest(system, task).total.min);
    (0..time).contains(&deadline).then(|| {
        let message = format!("`{}` can take {time} ticks by itself, but its deadline is {deadline}", info.name);
        let span = Some(info.deadline_span()).filter(|span| span.file == FileId::ROOT).or(info.map);
        Diagnostic::new(Code::DeadlineBelowLoad, span.unwrap_or(info.name_span), message)
            .with_hint("no priority can cure this: shorten the load, or lengthen the deadline")
    })
}

/// A job with every choice at its greatest. Data may pick any path, so only the lower ends are sure to be reached.
fn longest(system: &System, task: &Task) -> JobLength {
    let slowest = |resource: Resource| Resource { time: Interval::point(resource.time.max), ..resource };
    JobLength::at_speed(system, task, slowest, |expr| Interval::point(greatest(expr)))
}

/// A value that `expr` can reach or pass whatever the variables hold. Never negative.
fn greatest(expr: &Expr) -> i64 {
    match &expr.kind {
        ExprKind::Dist(options) => options.iter().map(|(value, _)| greatest(value)).max().unwrap_or(0),
        ExprKind::If(parts) => greatest(&parts[1]).min(greatest(&parts[2])),
        _ => expr.constant_range().map_or(0, |range| range.max.max(0)),
    }
}
