//! The largest load that fits.

use std::cmp::Reverse;

use dseir_model::system::{Expr, Interval, Load, TaskId, Work};

use super::change::Change;
use super::number::{Number, Shared};
use super::search::{Cure, Search};
use super::suspects::{amounts, greatest, outcomes};

const MAX_TASKS: usize = 3;
/// Of one task, the longest first.
const MAX_AMOUNTS: usize = 2;

pub(super) fn largest(search: &Search) -> Option<Cure> {
    let system = search.context.system();
    search.context.suspects.likeliest(MAX_TASKS).find_map(|task| {
        let loads = system.tasks[task].loads.iter().filter(|load| !system.resources[load.resource].is_store());
        let mut all: Vec<_> =
            loads.flat_map(|load| amounts(&load.work).into_iter().map(move |it| (load, it))).collect();
        all.sort_by_key(|(_, amount)| Reverse(greatest(amount)));
        let mut longest = all.into_iter().take(MAX_AMOUNTS).filter(|(_, amount)| greatest(amount) > 1);
        longest.find_map(|(load, amount)| Shared::either(|shared| cut(search, task, load, amount, shared)))
    })
}

/// Lowers each value of `amount` that is above a limit, and leaves the others as they are written.
fn cut(search: &Search, task: TaskId, load: &Load, amount: &Expr, shared: Shared) -> Option<Cure> {
    let context = search.context;
    let number = |(expr, value): (&Expr, i64)| {
        Some((Number::at(context, context.mapping().tasks[task].sites.get(expr.site)?, shared), value))
    };
    let numbers: Vec<_> = outcomes(amount).into_iter().map(number).collect::<Option<_>>()?;
    let is_time = context.system().resources[load.resource].time == Interval::point(1);
    let size = |value: i64| if is_time { context.checked.units.time(value) } else { value.to_string() };
    let what = if matches!(load.work, Work::Steps(_)) { "a run" } else { "the load" };
    let limit = |limit: i64| {
        let what = format!("Cut {what} of {} from {} to {}", context.name(task), size(greatest(amount)), size(limit));
        let above = numbers.iter().filter(|(_, value)| *value > limit);
        above.fold(Change::new(what), |change, (number, _)| change.set(number, limit))
    };
    // Less work can make a task late, so the least load may fail where one near the written load fits.
    let mut starts = [1, greatest(amount) / 2, greatest(amount) - 1].into_iter();
    let start = starts.find_map(|value| Some((value, search.cure(limit(value))?)))?;
    Some(search.bisect(greatest(amount), start, limit).1)
}
