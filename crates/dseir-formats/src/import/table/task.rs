//! From a row to a task.

use super::cells::{Cells, Wholes};
use super::grid::{Cell, Row};
use super::header::{Field, key};
use super::options::Policy;
use super::report::quoted;
use super::{labels, row_doubts};
use crate::import::Time;

/// The time between two arrivals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Gap {
    pub(super) least: Time,
    /// `None` for a sporadic task.
    pub(super) most: Option<Time>,
}

/// What a row says; `None` where it is silent.
#[derive(Clone)]
pub(super) struct Task<'a> {
    pub(super) row: &'a Row,
    pub(super) name: String,
    pub(super) description: Option<&'a str>,
    pub(super) gap: Option<Gap>,
    pub(super) offset: Option<Time>,
    pub(super) jitter: Option<Time>,
    pub(super) bcet: Option<Time>,
    pub(super) wcet: Time,
    pub(super) deadline: Option<Time>,
    pub(super) end_to_end: Option<Time>,
    pub(super) priority: Option<i64>,
    pub(super) processor: Option<&'a str>,
    pub(super) is_preemptive: Option<bool>,
    pub(super) predecessors: Option<&'a Cell>,
    pub(super) locks: Vec<&'a str>,
    pub(super) doubts: Vec<String>,
}

/// Reports every flaw in the row; the task is of use only if there is none.
pub(super) fn read<'a>(row: &'a Row, position: usize, cells: &mut Cells) -> Task<'a> {
    let text = |cells: &Cells, field| cells.get(row, field).map(|cell| cell.text.as_str());
    let name = match cells.columns.get(&Field::Name).map(|column| row.cells.get(column.index)) {
        Some(Some(cell)) if !cell.text.is_empty() => cell.text.clone(),
        Some(_) => {
            cells.problem(row, Field::Name, "this task has no name");
            row.label()
        }
        None => {
            cells.report.assume("The tasks are numbered, since the table has no names.");
            format!("Task{}", position + 1)
        }
    };
    let gap = gap(row, &name, cells);
    let period = gap.map(|gap| gap.least);
    let wcet = cells.time(row, Field::Wcet, &name, Wholes { period, wcet: None });
    let [bcet, deadline, end_to_end, offset, jitter] =
        [Field::Bcet, Field::Deadline, Field::EndToEnd, Field::Offset, Field::Jitter]
            .map(|field| cells.time(row, field, &name, Wholes { period, wcet }));
    if cells.get(row, Field::Wcet).is_none() {
        cells.problem(row, Field::Wcet, format!("{} has no execution time", quoted(&name)));
    }
    if let Some(wcet) = wcet.filter(|&wcet| bcet > Some(wcet)) {
        cells.refuse::<()>(row, Field::Bcet, &format!("is more than the WCET, {wcet}"));
    }
    let (processor, locks) = (labels::processor(row, cells), labels::locks(row, cells));
    let doubts = row_doubts::find(row, wcet, cells);
    Task {
        row,
        name,
        description: text(cells, Field::Description),
        gap,
        offset,
        jitter,
        bcet,
        wcet: wcet.unwrap_or_default(),
        deadline,
        end_to_end,
        priority: cells
            .integer(row, Field::Priority)
            .filter(|_| cells.options.policy.is_none_or(|it| it == Policy::Fixed)),
        processor,
        is_preemptive: cells.is_preemptive(row),
        predecessors: cells.get(row, Field::Predecessor),
        locks,
        doubts,
    }
}

/// The task as many times as its row says, if there is `room` for that.
pub(super) fn instances<'a>(task: Task<'a>, room: usize, cells: &mut Cells) -> Vec<Task<'a>> {
    match cells.integer(task.row, Field::Instances).map(usize::try_from) {
        None | Some(Ok(1)) => vec![task],
        Some(Ok(count @ 2..)) if count <= room => {
            (1..=count).map(|number| Task { name: format!("{}_{number}", task.name), ..task.clone() }).collect()
        }
        Some(_) => {
            let complaint = format!("must be at least 1, and the table have at most {} tasks", super::MAX_TASKS);
            cells.refuse(task.row, Field::Instances, &complaint).unwrap_or_default()
        }
    }
}

fn gap(row: &Row, name: &str, cells: &mut Cells) -> Option<Gap> {
    let timers = Field::TIMERS;
    let has_predecessor = cells.get(row, Field::Predecessor).is_some();
    if !has_predecessor && timers.iter().all(|&field| cells.get(row, field).is_none()) {
        let field = timers.into_iter().find(|field| cells.columns.contains_key(field)).unwrap_or(Field::Period);
        cells.problem(row, field, format!("{} has neither a period nor a predecessor", quoted(name)));
    }
    let period = cells.time(row, Field::Period, name, Wholes::default());
    let notes = cells.report.assumptions.len();
    let rate = cells.time(row, Field::Rate, name, Wholes::default());
    if let (Some(period), Some(rate)) = (period, rate) {
        // The rate is then only a check, to the two or three digits that people round it to.
        cells.report.assumptions.truncate(notes);
        if period.0.abs_diff(rate.0) > period.0 / 50 {
            cells.refuse::<()>(row, Field::Rate, &format!("contradicts the period, {period}"));
        }
    }
    let period = period.or(rate);
    let [least, most] = [Field::MinGap, Field::MaxGap].map(|field| cells.time(row, field, name, Wholes::default()));
    let mut gap = Gap { least: least.or(period)?, most: most.or(period.filter(|_| least.is_none())) };
    if gap.most.is_some_and(|most| most < gap.least) {
        cells.refuse::<()>(row, Field::MaxGap, &format!("is less than the least time between arrivals, {}", gap.least));
    }
    if let Some(period) = period.filter(|&period| period < gap.least) {
        cells.refuse::<()>(row, Field::MinGap, &format!("is more than the period, {period}"));
    }
    match cells.get(row, Field::Dispatch).filter(|_| !has_predecessor).map(|cell| key(&cell.text)).as_deref() {
        None => {}
        Some("periodic" | "cyclic" | "p") => gap.most = gap.most.or(period).or(least),
        Some("sporadic" | "s") => gap.most = most,
        Some("aperiodic" | "a") if least.is_some() => gap.most = most,
        Some(_) => return cells.refuse(row, Field::Dispatch, "is neither periodic nor sporadic"),
    }
    Some(gap)
}
