//! Which task follows which.

use std::collections::{BTreeSet, HashMap};

use super::cells::Cells;
use super::grid::Cell;
use super::header::Field;
use super::labels::items;
use super::report::quoted;
use super::task::Task;
use crate::import::Time;

/// A task's place in its chain. Tasks are numbered in the table's order.
#[derive(Clone, Default)]
pub(super) struct Link {
    pub(super) before: BTreeSet<usize>,
    pub(super) after: Vec<usize>,
    /// The tasks with timers that lead to it, or itself.
    pub(super) sources: BTreeSet<usize>,
    /// The least period of those.
    pub(super) period: Time,
}

pub(super) fn link(tasks: &[Task], cells: &mut Cells) -> Vec<Link> {
    let mut links = vec![Link::default(); tasks.len()];
    for (task, before) in predecessors(tasks, cells).into_iter().enumerate() {
        before.iter().for_each(|&earlier| links[earlier].after.push(task));
        links[task].before = before;
    }
    let mut waiting: Vec<_> = links.iter().map(|link| link.before.len()).collect();
    let mut ready: Vec<_> = (0..tasks.len()).filter(|&task| waiting[task] == 0).collect();
    while let Some(task) = ready.pop() {
        let mut sources: BTreeSet<_> = links[task].before.iter().flat_map(|&it| &links[it].sources).copied().collect();
        if sources.is_empty() {
            sources.insert(task);
        } else {
            check_follower(&tasks[task], sources.iter().map(|&source| &tasks[source]), cells);
        }
        links[task].period =
            sources.iter().filter_map(|&it| tasks[it].gap).map(|it| it.least).min().unwrap_or_default();
        links[task].sources = sources;
        for &next in &links[task].after {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    if let Some(mut task) = waiting.iter().position(|&count| count > 0) {
        // It may only follow a cycle; going back for long enough ends inside one.
        for _ in tasks {
            task = links[task].before.iter().copied().find(|&earlier| waiting[earlier] > 0).unwrap_or(task);
        }
        let complaint = format!("closes a cycle: {} would wait for itself", quoted(&tasks[task].name));
        cells.refuse::<()>(tasks[task].row, Field::Predecessor, &complaint);
    }
    links
}

fn predecessors(tasks: &[Task], cells: &mut Cells) -> Vec<BTreeSet<usize>> {
    let mut exact = HashMap::new();
    // `None` where two names differ only in case.
    let mut caseless = HashMap::new();
    for (index, task) in tasks.iter().enumerate() {
        if let Some(earlier) = exact.insert(task.name.as_str(), index) {
            cells.refuse::<()>(
                task.row,
                Field::Name,
                &format!(
                    "is also the name in {}",
                    tasks[earlier].row.label().replace("Row", "row").replace("Column", "column")
                ),
            );
        }
        caseless.entry(task.name.to_lowercase()).and_modify(|it| *it = None).or_insert(Some(index));
    }
    let find = |name: &str| exact.get(name).copied().or_else(|| *caseless.get(&name.to_lowercase())?);
    let resolve = |cell: &Cell| -> Option<BTreeSet<usize>> {
        let text = cell.text.as_str();
        let listed =
            || items(cell).into_iter().map(find).collect::<Option<BTreeSet<_>>>().filter(|found| !found.is_empty());
        find(text).map(|one| [one].into()).or_else(listed).or_else(|| text.split(' ').map(find).collect())
    };
    let of = |task: &Task| {
        let found = resolve(task.predecessors?);
        found.or_else(|| {
            cells.refuse(
                task.row,
                Field::Predecessor,
                "names a task that is not in the table, or has several instances",
            )
        })
    };
    tasks.iter().map(of).map(Option::unwrap_or_default).collect()
}

/// A task that follows others runs once for each of their jobs, so it can have no timing of its own.
fn check_follower<'a>(task: &Task, sources: impl Iterator<Item = &'a Task<'a>>, cells: &mut Cells) {
    let periods: BTreeSet<_> = sources.filter_map(|source| source.gap).map(|gap| gap.least).collect();
    if let (Some(first), Some(last)) = (periods.first(), periods.last()) {
        if first != last {
            let complaint = format!("joins chains with different periods, {first} and {last}");
            cells.refuse::<()>(task.row, Field::Predecessor, &complaint);
        } else if let Some(own) = task.gap.map(|gap| gap.least).filter(|own| own != first) {
            let complaint = format!("runs every {first}, but its follower {} every {own}", quoted(&task.name));
            cells.refuse::<()>(task.row, Field::Predecessor, &complaint);
        }
    }
    for (field, time) in [(Field::Offset, task.offset), (Field::Jitter, task.jitter)] {
        if time > Some(Time::ZERO) {
            cells.refuse::<()>(task.row, field, "cannot be imported for a task that its predecessor releases");
        }
    }
}
