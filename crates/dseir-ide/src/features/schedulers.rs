//! What a mapping's clocks, windows and slices come to.

use dseir_model::Mapping;
use dseir_model::system::{ClockId, SchedulerId, Task, Windows};

use crate::Units;
use crate::wording::list;

pub(super) fn clock_facts(mapping: &Mapping, units: Units, clock: ClockId) -> Vec<String> {
    let system = &mapping.system;
    let phase = match system.clocks[clock].phase {
        None => "unknown, so every one is checked".to_owned(),
        Some(phase) if phase.is_point() => units.time(phase.min),
        Some(phase) => format!("from {} to {}", units.time(phase.min), units.time(phase.max)),
    };
    let schedulers = system.schedulers.iter().zip(&mapping.schedulers);
    let windowed = schedulers.filter(|(it, _)| it.clock == Some(clock) && it.windows.is_some());
    let tasks = || system.tasks.iter().zip(&mapping.tasks);
    let is_moved = |task: &Task| system.clock_of_timer(task).is_some_and(|(its, _)| its == clock);
    let is_ignored = |task: &Task| {
        task.timer.is_some() && !is_moved(task) && system.scheduler(task).is_some_and(|it| it.clock == Some(clock))
    };
    let lines = [
        naming("Moves the windows of", windowed.map(|(_, info)| &info.name)),
        naming("Moves the timer of", tasks().filter(|(task, _)| is_moved(task)).map(|(_, info)| &info.name)),
        naming(
            "Moves only a `period` with a single value, so not the timer of",
            tasks().filter(|(task, _)| is_ignored(task)).map(|(_, info)| &info.name),
        ),
    ];
    [format!("Phase: {phase}")].into_iter().chain(lines.into_iter().flatten()).collect()
}

/// Nothing, if there are no names.
fn naming<'a>(words: &str, names: impl Iterator<Item = &'a String>) -> Option<String> {
    let names = list(names.map(|name| format!("`{name}`")));
    (!names.is_empty()).then(|| format!("{words} {names}"))
}

pub(super) fn scheduler_facts(mapping: &Mapping, units: Units, id: SchedulerId) -> Vec<String> {
    let (scheduler, mut facts) = (&mapping.system.schedulers[id], Vec::new());
    if let Some(windows) = &scheduler.windows {
        let percent = (windows.open_ticks() as f64 / windows.period as f64 * 1000.0).round() / 10.0;
        let (open, period) = (units.time(windows.open_ticks()), units.time(windows.period));
        facts.push(format!("Open for {open} in every {period} ({percent}%)"));
        facts.extend(longest_closed(windows).map(|gap| format!("Closed for at most {} at a time", units.time(gap))));
    }
    facts.extend(scheduler.slice.map(|slice| format!("Equally urgent jobs take turns of {}", units.time(slice))));
    let tasks = mapping.system.tasks.iter().zip(&mapping.tasks).filter(|(task, _)| task.scheduler == Some(id));
    facts.extend(naming("Used by", tasks.map(|(_, info)| &info.name)));
    facts
}

/// `None` if they are always open.
pub(super) fn longest_closed(windows: &Windows) -> Option<i64> {
    let around = windows.period - windows.slots.last()?.end + windows.slots.first()?.start;
    windows.slots.array_windows().map(|[one, next]| next.start - one.end).chain([around]).max().filter(|&gap| gap > 0)
}
