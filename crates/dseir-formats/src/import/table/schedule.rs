//! Which processor runs each task, and which task goes first.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::cells::Cells;
use super::chains::Link;
use super::header::Field;
use super::options::Urgent;
use super::report::quoted;
use super::task::Task;
use crate::import::Time;

pub(super) struct Processor<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) tasks: Vec<usize>,
}

pub(super) struct Schedule<'a> {
    pub(super) processors: Vec<Processor<'a>>,
    /// As DSEIR counts them. `None` under the policy `rate_monotonic`.
    pub(super) priorities: Vec<Option<i64>>,
}

pub(super) fn schedule<'a>(tasks: &[Task<'a>], links: &[Link], cells: &mut Cells) -> Schedule<'a> {
    let processors = processors(tasks, cells);
    let sign = if urgent_end(tasks, links, &processors, cells) == Urgent::Low { -1 } else { 1 };
    let mut priorities: Vec<_> = tasks.iter().map(|task| task.priority.map(|priority| sign * priority)).collect();
    for Processor { name, tasks: own } in &processors {
        let unranked: Vec<_> = own.iter().map(|&task| &tasks[task]).filter(|task| task.priority.is_none()).collect();
        if unranked.len() < own.len() {
            for task in unranked {
                let message = format!("{} has no priority, but others on its processor have", quoted(&task.name));
                cells.problem(task.row, Field::Priority, message);
            }
            continue;
        }
        let has_any = tasks.iter().any(|task| task.priority.is_some());
        let on = name.filter(|_| has_any).map(|name| format!(" on {}", quoted(name))).unwrap_or_default();
        cells.report.assume(format!("Priorities{on} are rate-monotonic, since the table gives none."));
        // The policy knows no period for a task that follows another.
        if own.iter().any(|&task| !links[task].before.is_empty()) {
            let periods: BTreeSet<_> = own.iter().map(|&task| links[task].period).collect();
            own.iter().for_each(|&task| priorities[task] = Some(periods.range(links[task].period..).count() as i64));
        }
    }
    Schedule { processors, priorities }
}

fn processors<'a>(tasks: &[Task<'a>], cells: &mut Cells) -> Vec<Processor<'a>> {
    if tasks.iter().all(|task| task.processor.is_none()) {
        cells.report.assume("All tasks share one processor.");
        return vec![Processor { name: None, tasks: (0..tasks.len()).collect() }];
    }
    let (mut keys, mut processors) = (Vec::new(), Vec::new());
    for (index, task) in tasks.iter().enumerate() {
        let Some(name) = task.processor else {
            cells.problem(
                task.row,
                Field::Processor,
                format!("{} has no processor, but others have", quoted(&task.name)),
            );
            continue;
        };
        let key = name.to_lowercase().replace([' ', '_'], "");
        let at = keys.iter().position(|known| *known == key).unwrap_or_else(|| {
            keys.push(key);
            processors.push(Processor { name: Some(name), tasks: Vec::new() });
            processors.len() - 1
        });
        processors[at].tasks.push(index);
    }
    processors
}

fn urgent_end(tasks: &[Task], links: &[Link], processors: &[Processor], cells: &mut Cells) -> Urgent {
    let Some(column) = cells.columns.get(&Field::Priority) else { return Urgent::High };
    // Each two rivals, the one with the lower number first.
    let pairs = || {
        let all = processors.iter().flat_map(|it| it.tasks.iter().flat_map(|&a| it.tasks.iter().map(move |&b| (a, b))));
        all.filter(|&(a, b)| tasks[a].priority.is_some() && tasks[a].priority < tasks[b].priority)
    };
    let votes = |time: &dyn Fn(usize) -> Time| {
        [Ordering::Less, Ordering::Greater].map(|way| pairs().filter(|&(a, b)| time(a).cmp(&time(b)) == way).count())
    };
    let by_period = votes(&|task| links[task].period);
    let [early_low, early_high] = votes(&|task| tasks[task].deadline.unwrap_or(links[task].period));
    let (end, reason) = match (cells.options.urgent.or(column.urgent), by_period) {
        (Some(end), _) => (end, ""),
        _ if pairs().next().is_none() => return Urgent::High,
        (None, [(1..), 0]) if early_low >= early_high => (Urgent::Low, ", as the periods show (--urgent)"),
        (None, [0, (1..)]) if early_high >= early_low => (Urgent::High, ", as the periods show (--urgent)"),
        _ => {
            let message = "which priority is the most urgent? The periods do not make it plain; \
                           pass --urgent low if it is the lowest number, or --urgent high";
            cells.problem(tasks[0].row, Field::Priority, message);
            return Urgent::High;
        }
    };
    cells.report.assume(match end {
        Urgent::Low => {
            format!("A lower priority number is more urgent{reason}. In DSEIR a higher is, so they are negated.")
        }
        Urgent::High => format!("A higher priority number is more urgent{reason}."),
    });
    end
}
