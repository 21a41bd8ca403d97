//! The shortest period that fits, and an offset that does.

use dseir_model::Span;
use dseir_model::system::{Arrivals, Task, TaskId};
use dseir_syntax::Sign;
use dseir_syntax::ast::{self, ExprKind};

use super::change::{Change, after};
use super::number::{Number, Shared};
use super::search::{Cure, Search};
use super::suspects::{distinct, longest_work, period};
use super::syntax;

const MAX_TASKS: usize = 3;
const MAX_DOUBLINGS: u32 = 3;
const MAX_OFFSETS: usize = 12;

pub(super) fn shortest_period(search: &Search) -> Option<Cure> {
    let context = search.context;
    // A slower timer only makes a deadlock rarer.
    if context.fault().is_some_and(|fault| !matches!(fault, dseir_analysis::Fault::PortOverflow { .. })) {
        return None;
    }
    let timed = context.suspects.all().filter(|&task| period(&context.system().tasks[task]).is_some());
    timed.take(MAX_TASKS + 1).find_map(|task| Shared::either(|shared| lengthen(search, task, shared)))
}

fn lengthen(search: &Search, task: TaskId, shared: Shared) -> Option<Cure> {
    let context = search.context;
    let (timer, file) = (context.system().tasks[task].timer.as_ref()?, context.mapping().tasks[task].span.file);
    let (ast::Arrivals::Period(gap) | ast::Arrivals::Sporadic(gap)) = &syntax::timer(context, task)?.arrivals.value
    else {
        return None;
    };
    let (what, ends) = match (timer.arrivals, &gap.bare().kind) {
        (Arrivals::Periodic(gaps), ExprKind::Binary(Sign::DotDot, ends)) => {
            ("least period", vec![(&ends[0], gaps.min), (&ends[1], gaps.max)])
        }
        (Arrivals::Periodic(gaps), _) if gaps.is_point() => ("period", vec![(gap, gaps.min)]),
        (Arrivals::Sporadic(least), _) => ("least gap", vec![(gap, least)]),
        _ => return None,
    };
    let numbers: Vec<_> =
        ends.iter().map(|(end, value)| (Number::at(context, Span::new(file, end.range), shared), *value)).collect();
    search.double(ends[0].1, MAX_DOUBLINGS, |least| {
        let what = format!("Set the {what} of {} to {}", context.name(task), context.checked.units.time(least));
        let below = numbers.iter().filter(|(_, value)| *value < least);
        below.fold(Change::new(what), |change, (number, _)| change.set(number, least))
    })
}

/// When its first job arrives, if all its arrivals are known. An unknown phase is not ours to choose.
fn phase(task: &Task) -> Option<i64> {
    let timer = task.timer.as_ref()?;
    match timer.arrivals {
        Arrivals::Periodic(gaps) if gaps.is_point() => timer.offset.constant(),
        Arrivals::Once => timer.offset.constant(),
        _ => None,
    }
}

pub(super) fn offset(search: &Search) -> Option<Cure> {
    let context = search.context;
    let tasks = &context.system().tasks;
    let can_be_avoided = |task: &TaskId| phase(&tasks[*task]).is_some() || tasks[*task].timer.is_none();
    if context.fault().is_some() || context.suspects.all().filter(can_be_avoided).count() < 2 {
        return None;
    }
    let mut movable = context.suspects.all().filter(|&task| phase(&tasks[task]).is_some()).take(2);
    movable.find_map(|task| Shared::either(|shared| shift(search, task, shared)))
}

fn shift(search: &Search, task: TaskId, shared: Shared) -> Option<Cure> {
    let context = search.context;
    let (written, clause) = (syntax::timer(context, task)?, context.mapping().tasks[task].timer?);
    let number = match &written.offset {
        Some(offset) => Number::at(context, Span::new(clause.span.file, offset.value.range), shared),
        None => Number::new_clause(context, after(clause.span), "offset", Some(clause.value)),
    };
    let set = |offset| {
        let what = format!("Set the offset of {} to {}", context.name(task), context.checked.units.time(offset));
        Change::new(what).set(&number, offset)
    };
    let now = phase(&context.system().tasks[task])?;
    let fits = offsets(search, task, now).into_iter().find_map(|offset| Some((offset, search.cure(set(offset))?)))?;
    Some(search.bisect(now, fits, set).1)
}

/// The likeliest offsets, nearest first: where another task starts or ends, and an even spread over the period.
fn offsets(search: &Search, task: TaskId, now: i64) -> Vec<i64> {
    let context = search.context;
    let (tasks, others) = (&context.system().tasks, || context.suspects.all().filter(|&other| other != task));
    let all_work = others().map(|other| longest_work(&tasks[other])).fold(0, i64::saturating_add);
    let cycle = period(&tasks[task]).unwrap_or(all_work.saturating_add(now).saturating_add(1)).max(1);
    let moments = others().take(MAX_TASKS).flat_map(|other| {
        let start = phase(&tasks[other]).unwrap_or(0);
        [start.saturating_add(context.checked.report.tasks[other].worst_seen.unwrap_or(0)), start]
    });
    let spread =
        (0..MAX_OFFSETS as i64).map(|step| cycle.saturating_mul(step * 5 % MAX_OFFSETS as i64) / MAX_OFFSETS as i64);
    let mut offsets = distinct(moments.chain(spread).map(|offset| offset.rem_euclid(cycle)).filter(|&it| it != now));
    offsets.truncate(MAX_OFFSETS);
    offsets.sort_by_key(|offset| offset.abs_diff(now));
    offsets
}
