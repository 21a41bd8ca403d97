//! More work than there is time for, seen without running anything.
//!
//! Every figure here is one that some run reaches, so what depends on a variable counts as nothing.

use crate::rules::{least_period, processor_loads};
use crate::system::{Expr, ExprKind, Step, System, Task, Work};
use crate::{Code, Diagnostic, FileId, Mapping, TaskInfo};

/// Shares of a processor are counted in this many parts, rounded down, so that exactly 100% is not too much.
const WHOLE: u128 = 1 << 60;

/// `released` says, for each task, whether it may ever be released.
pub(super) fn check(mapping: &Mapping, released: &[bool], found: &mut Vec<Diagnostic>) {
    let system = &mapping.system;
    let mut shares: Vec<u128> = vec![0; system.resources.len()];
    for ((task, info), _) in system.tasks.iter().zip(&mapping.tasks).zip(released).filter(|(_, released)| **released) {
        found.extend(deadline_below_load(system, task, info));
        let steady = task.ports.is_empty() && task.guard.is_none();
        let Some(period) = least_period(task).filter(|_| steady) else { continue };
        // A job holds all of its processors for as long as the slowest takes.
        let share = longest_time(system, task, false) as u128 * WHOLE / period as u128;
        for load in processor_loads(system, task) {
            let units = load.amount.unwrap_or(1) as u128;
            shares[load.resource] = shares[load.resource].saturating_add(share.saturating_mul(units));
        }
    }
    for ((share, resource), info) in shares.into_iter().zip(&system.resources).zip(&mapping.resources) {
        let capacity = resource.capacity as u128 * WHOLE;
        if share > capacity {
            let percent = (share as f64 / capacity as f64 * 1000.0).round() / 10.0;
            let percent = if percent > 100.0 { percent.to_string() } else { "just over 100".to_owned() };
            let message = format!("`{}` is loaded to {percent}% in the worst case, so work piles up", info.name);
            let diagnostic = Diagnostic::new(Code::Overload, mapping.name_span, message)
                .with_hint("shorten loads, lengthen periods, or move a task to another processor");
            found.push(diagnostic.with_related(info.name_span, "the processor"));
        }
    }
}

fn deadline_below_load(system: &System, task: &Task, info: &TaskInfo) -> Option<Diagnostic> {
    let (deadline, time) = (task.deadline.as_ref()?.constant()?, longest_time(system, task, true));
    (0..time).contains(&deadline).then(|| {
        let message = format!("`{}` can take {time} ticks by itself, but its deadline is {deadline}", info.name);
        let span = Some(info.deadline_span()).filter(|span| span.file == FileId::ROOT).or(info.map);
        Diagnostic::new(Code::DeadlineBelowLoad, span.unwrap_or(info.name_span), message)
            .with_hint("no priority can cure this: shorten the load, or lengthen the deadline")
    })
}

/// Ticks that a job can take with nothing in its way.
fn longest_time(system: &System, task: &Task, with_sleep: bool) -> i64 {
    let times = processor_loads(system, task).map(|load| {
        let pace = system.resources[load.resource].time.max;
        match &load.work {
            Work::Plain(amount) => greatest(amount).saturating_mul(pace),
            Work::Steps(steps) => steps_time(steps, pace, with_sleep),
        }
    });
    times.max().unwrap_or(0)
}

fn steps_time(steps: &[Step], pace: i64, with_sleep: bool) -> i64 {
    let inner = |steps: &[Step]| steps_time(steps, pace, with_sleep);
    let times = steps.iter().map(|step| match step {
        Step::Run(amount) => greatest(amount).saturating_mul(pace),
        Step::Sleep(time) if with_sleep => greatest(time),
        Step::Lock(_, body) => inner(body),
        Step::Repeat(count, body) => greatest(count).saturating_mul(inner(body)),
        Step::If(condition, then, otherwise) => match condition.constant() {
            Some(0) => inner(otherwise),
            Some(_) => inner(then),
            None => inner(then).min(inner(otherwise)),
        },
        Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Assign(_) => 0,
    });
    times.fold(0, i64::saturating_add)
}

/// A value that `expr` can reach or pass whatever the variables hold. Never negative.
fn greatest(expr: &Expr) -> i64 {
    match &expr.kind {
        ExprKind::Dist(options) => options.iter().map(|(value, _)| greatest(value)).max().unwrap_or(0),
        ExprKind::If(parts) => greatest(&parts[1]).min(greatest(&parts[2])),
        _ => expr.constant_range().map_or(0, |range| range.max.max(0)),
    }
}
