//! Which processor runs each task, and which task goes first.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::cells::Cells;
use super::chains::Link;
use super::header::{Field, key};
use super::labels::processor_identity;
use super::options::{Policy, Urgent};
use super::report::quoted;
use super::task::Task;
use crate::import::Time;

pub(super) struct Processor<'a> {
    pub(super) name: Option<&'a str>,
    pub(super) tasks: Vec<usize>,
    pub(super) policy: Policy,
}

pub(super) struct Schedule<'a> {
    pub(super) processors: Vec<Processor<'a>>,
    /// As DSEIR counts them. `None` where the policy sets the order.
    pub(super) priorities: Vec<Option<i64>>,
}

pub(super) fn schedule<'a>(tasks: &[Task<'a>], links: &[Link], cells: &mut Cells) -> Schedule<'a> {
    let mut processors = processors(tasks, cells);
    let sign = if urgent_end(tasks, links, &processors, cells) == Urgent::Low { -1 } else { 1 };
    let mut priorities: Vec<_> = tasks.iter().map(|task| task.priority.map(|priority| sign * priority)).collect();
    let policy = cells.options.policy;
    if let Some((policy, column)) = policy.filter(|&it| it != Policy::Fixed).zip(cells.columns.get(&Field::Priority)) {
        cells.report.leave_out(format!(
            "The column {}, since --policy {} sets the order.",
            column.title,
            policy.word()
        ));
    }
    let has_any = tasks.iter().any(|task| task.priority.is_some());
    for Processor { name, tasks: own, policy: chosen } in &mut processors {
        let unranked: Vec<_> = own.iter().map(|&task| &tasks[task]).filter(|task| task.priority.is_none()).collect();
        if unranked.len() < own.len() || policy == Some(Policy::Fixed) {
            let reason = if unranked.len() < own.len() {
                "but others on its processor have"
            } else {
                "which --policy fixed needs"
            };
            for task in unranked {
                cells.problem(task.row, Field::Priority, format!("{} has no priority, {reason}", quoted(&task.name)));
            }
            continue;
        }
        if policy.is_none() {
            let on = name.filter(|_| has_any).map(|name| format!(" on {}", quoted(name))).unwrap_or_default();
            cells.report.assume(format!("Priorities{on} are rate-monotonic, since the table gives none (--policy)."));
        }
        *chosen = policy.unwrap_or(Policy::RateMonotonic);
        // These policies know no period or deadline for a task that follows another.
        let has_followers = own.iter().any(|&task| !links[task].before.is_empty());
        if has_followers && matches!(chosen, Policy::RateMonotonic | Policy::DeadlineMonotonic) {
            let time = |task: usize| ranking_time(*chosen, &tasks[task], &links[task]);
            let times: BTreeSet<_> = own.iter().map(|&task| time(task)).collect();
            own.iter().for_each(|&task| priorities[task] = Some(times.range(time(task)..).count() as i64));
            *chosen = Policy::Fixed;
        }
    }
    Schedule { processors, priorities }
}

/// The time by which `policy` ranks the task, the shortest first.
pub(super) fn ranking_time(policy: Policy, task: &Task, link: &Link) -> Option<Time> {
    match policy {
        Policy::RateMonotonic => Some(link.period),
        Policy::DeadlineMonotonic => Some(task.deadline.unwrap_or(link.period)),
        Policy::Fixed | Policy::Edf | Policy::Llf => None,
    }
}

/// Whether the numbers under a heading such as `CPU` are each task's share of one, in percent.
fn are_shares(tasks: &[Task]) -> bool {
    let share = |task: &Task| {
        let (stated, period) = (task.processor?.parse::<u32>().ok().filter(|&it| it > 0)?, task.gap?.least);
        ((task.wcet.0 * 100).abs_diff(u128::from(stated) * period.0) < period.0).then_some(stated)
    };
    tasks
        .iter()
        .map(share)
        .collect::<Option<Vec<_>>>()
        .is_some_and(|all| all.iter().any(|&it| it as usize > tasks.len()))
}

fn processors<'a>(tasks: &[Task<'a>], cells: &mut Cells) -> Vec<Processor<'a>> {
    if tasks.iter().all(|task| task.processor.is_none()) {
        cells.report.assume("All tasks share one processor.");
        return vec![Processor { name: None, tasks: (0..tasks.len()).collect(), policy: Policy::Fixed }];
    }
    if are_shares(tasks) && !cells.options.columns.iter().any(|(field, _)| key(field) == "processor") {
        let complaint =
            "looks like the task's share of a processor; pass --ignore HEADING, or --column processor=HEADING";
        cells.refuse::<()>(tasks[0].row, Field::Processor, complaint);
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
        let key = processor_identity(name);
        let at = keys.iter().position(|known| *known == key).unwrap_or_else(|| {
            keys.push(key);
            processors.push(Processor { name: Some(name), tasks: Vec::new(), policy: Policy::Fixed });
            processors.len() - 1
        });
        if let Some(first) = processors[at].name.filter(|&first| first != name) {
            cells.report.assume(format!("{} and {} are one processor.", quoted(first), quoted(name)));
        }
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
