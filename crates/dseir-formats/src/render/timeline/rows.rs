//! Sorts a window of a run into rows, whatever they are then drawn with.

use std::cmp::Reverse;
use std::collections::HashSet;

use dseir_analysis::Activity;
use dseir_model::system::{LockId, PortId, PropertyId, ResourceId, SchedulerId, TaskId};

use super::measurement::{Measurement, Stage};
use super::{Timeline, Window, due};

/// How many rows of each kind a picture has at most.
pub(super) const MAX_ROWS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Task(TaskId),
    /// With the number of a lane, since several jobs can run on it at once.
    Processor(ResourceId, usize),
    Store(ResourceId),
    Lock(LockId),
    Port(TaskId, PortId),
    Windows(SchedulerId),
    /// A chain or a throughput.
    Property(PropertyId),
}

pub(super) struct Row {
    pub(super) owner: Owner,
    /// In order, and disjoint.
    pub(super) bars: Vec<Bar>,
    /// The locks that a task has, in order of their start. These can nest.
    pub(super) holds: Vec<Bar>,
    /// Where a task's arrivals wait to be released, in order of their start. These can overlap.
    pub(super) delays: Vec<Bar>,
    /// In order.
    pub(super) marks: Vec<(i64, Mark)>,
}

/// It overlaps the window, but is not cut to it.
#[derive(Clone, Copy)]
pub(super) struct Bar {
    pub(super) from: i64,
    pub(super) to: i64,
    pub(super) what: What,
}

/// Numbers index the jobs of the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum What {
    Job(usize, Activity),
    /// The job is ready, and has run before.
    Preempted(usize),
    /// The job is ready, and has just used up its time slice.
    AfterSlice(usize),
    Open(SchedulerId),
    Measured(Stage),
    Delayed(usize),
    Uses(usize),
    Holds(TaskId, LockId),
    Filled(ResourceId, i64),
    /// Up to `length` tokens wait in a port, which has never had more than `most`.
    Queued {
        task: TaskId,
        port: PortId,
        length: i64,
        most: i64,
    },
}

/// How a bar is drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Look {
    Running,
    Ready,
    Blocked,
    Sleeping,
    Waiting,
    Closed,
    Open,
    Delayed,
    Held,
    Filled,
    Queued,
    Carried,
    Idle,
    Counted,
}

/// Numbers index the tokens or the jobs of the run. In one place, the greater hides the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Deadline(usize),
    Arrival(usize),
    Token(usize),
    SliceEnd(TaskId),
    /// The read before that of the sample.
    EarlyRead(TaskId),
    /// The write after that of the sample.
    LateWrite(TaskId),
    Read(TaskId),
    Write(TaskId),
    /// A job's end, and its number among those that a throughput counts. The count starts at that with 0.
    End(usize, usize),
    Miss(usize),
}

impl Mark {
    /// Whether it belongs to what a property measures.
    pub(super) fn is_badge(self) -> bool {
        matches!(self, Self::EarlyRead(_) | Self::LateWrite(_) | Self::Read(_) | Self::Write(_) | Self::End(..))
    }
}

impl What {
    pub(super) fn look(self) -> Look {
        match self {
            Self::Job(_, Activity::Running) | Self::Uses(_) => Look::Running,
            Self::Job(_, Activity::Ready) | Self::Preempted(_) | Self::AfterSlice(_) => Look::Ready,
            Self::Job(_, Activity::OutsideWindow) => Look::Closed,
            Self::Open(_) => Look::Open,
            Self::Measured(Stage::Inside(_)) => Look::Carried,
            Self::Measured(Stage::Unread(_) | Stage::Before(..) | Stage::Stalled) => Look::Idle,
            Self::Measured(Stage::UntilEnd(..)) => Look::Counted,
            Self::Job(_, Activity::Blocked { .. }) => Look::Blocked,
            Self::Job(_, Activity::Sleeping) => Look::Sleeping,
            Self::Job(_, Activity::Waiting(_)) => Look::Waiting,
            Self::Delayed(_) => Look::Delayed,
            Self::Holds(..) => Look::Held,
            Self::Filled(..) => Look::Filled,
            Self::Queued { .. } => Look::Queued,
        }
    }

    /// The job that does this in its task's row.
    pub(super) fn job(self) -> Option<usize> {
        match self {
            Self::Job(job, _) | Self::Preempted(job) | Self::AfterSlice(job) | Self::Delayed(job) => Some(job),
            _ => None,
        }
    }
}

impl Row {
    pub(super) fn new(owner: Owner) -> Self {
        Self { owner, bars: Vec::new(), holds: Vec::new(), delays: Vec::new(), marks: Vec::new() }
    }

    fn busy_time(&self, window: Window) -> i64 {
        let busy = self.bars.iter().filter(|bar| !matches!(bar.what.look(), Look::Ready | Look::Closed));
        busy.map(|bar| bar.to.min(window.to) - bar.from.max(window.from)).sum()
    }
}

pub(super) struct Rows {
    /// What is measured, then tasks with their windows, then growing ports, then locks, then resources.
    pub(super) shown: Vec<Row>,
    /// The tasks without a job in the whole run.
    pub(super) absent: Vec<TaskId>,
    /// How many rows there was no room for.
    pub(super) cut: usize,
}

impl Timeline<'_> {
    /// Keeps the busiest `most` rows of each kind.
    pub(super) fn rows(&self, window: Window, most: usize) -> Rows {
        let (run, system) = (self.run, &self.mapping.system);
        let mut takes_part = vec![false; system.tasks.len()];
        let receivers = run.tokens.iter().map(|token| token.receiver);
        run.jobs.iter().map(|job| job.task).chain(receivers).for_each(|task| takes_part[task] = true);
        let followed = self.followed_tasks();
        followed.iter().for_each(|&task| takes_part[task] = true);
        let (mut present, absent): (Vec<_>, Vec<_>) = system.task_ids().partition(|&task| takes_part[task]);
        present.sort_by_key(|&task| {
            let place = followed.iter().position(|&other| other == task).unwrap_or(usize::MAX);
            (place, self.scheduler_with_windows(task), Reverse(system.tasks[task].priority.constant()))
        });

        let Measurement { bars, marks } = self.measurement();
        let mut all: Vec<Option<Row>> = self.task_rows(window, &marks).into_iter().map(Some).collect();
        let tasks: Vec<Row> = present.iter().filter_map(|&task| all[task].take()).collect();
        let kinds =
            [tasks, self.queue_rows(window), self.lock_rows(window, &present), self.resource_rows(window, &present)];
        let total: usize = kinds.iter().map(Vec::len).sum();
        let shown: Vec<Row> = kinds.into_iter().flat_map(|rows| self.busiest(rows, window, most)).collect();
        let (cut, mut shown) = (total - shown.len(), self.with_window_rows(shown, window));
        if let Some(id) = self.property.filter(|_| !followed.is_empty()) {
            let bars = bars.into_iter().filter_map(|it| bar(window, it.from, it.to, it.what)).collect();
            shown.insert(0, Row { bars, ..Row::new(Owner::Property(id)) });
        }
        Rows { cut, shown, absent }
    }

    fn busiest(&self, rows: Vec<Row>, window: Window, most: usize) -> Vec<Row> {
        let wanted = self.followed_tasks().into_iter().chain(self.focus().map(|job| job.task));
        let wanted: Vec<Owner> = wanted.map(Owner::Task).collect();
        let mut rows: Vec<_> = rows.into_iter().enumerate().collect();
        rows.sort_by_cached_key(|(_, row)| {
            (!wanted.contains(&row.owner), row.holds.is_empty(), Reverse(row.busy_time(window)))
        });
        rows.truncate(most);
        rows.sort_by_key(|(place, _)| *place);
        rows.into_iter().map(|(_, row)| row).collect()
    }

    fn task_rows(&self, window: Window, measured: &[(TaskId, i64, Mark)]) -> Vec<Row> {
        let run = self.run;
        let mut rows: Vec<Row> = self.mapping.system.task_ids().map(|task| Row::new(Owner::Task(task))).collect();
        let mut last = vec![None; run.jobs.len()];
        let slice_ends: HashSet<_> = run.slice_ends.iter().collect();
        for segment in &run.segments {
            let what = match (last[segment.job].replace(segment.activity), segment.activity) {
                (_, Activity::Ready) if slice_ends.contains(&(run.jobs[segment.job].task, segment.from)) => {
                    What::AfterSlice(segment.job)
                }
                (Some(Activity::Running), Activity::Ready) => What::Preempted(segment.job),
                (_, activity) => What::Job(segment.job, activity),
            };
            rows[run.jobs[segment.job].task].bars.extend(bar(window, segment.from, segment.to, what));
        }
        for hold in &run.holds {
            rows[hold.task].holds.extend(bar(window, hold.from, hold.to, What::Holds(hold.task, hold.lock)));
        }
        for (index, job) in run.jobs.iter().enumerate() {
            let row = &mut rows[job.task];
            row.delays.extend(bar(window, job.arrival, job.released.unwrap_or(run.end), What::Delayed(index)));
            row.marks.push((job.arrival, Mark::Arrival(index)));
            let mark = if self.is_late(job) { Mark::Miss(index) } else { Mark::Deadline(index) };
            let is_seen = job.ended.is_none_or(|end| end >= window.from);
            row.marks.extend(due(job).filter(|_| is_seen).map(|due| (due, mark)));
        }
        for (index, token) in run.tokens.iter().enumerate() {
            rows[token.receiver].marks.push((token.delivered, Mark::Token(index)));
        }
        run.slice_ends.iter().for_each(|&(task, at)| rows[task].marks.push((at, Mark::SliceEnd(task))));
        measured.iter().for_each(|&(task, at, mark)| rows[task].marks.push((at, mark)));
        for row in &mut rows {
            row.marks.retain(|&(at, _)| window.contains(at));
            row.marks.sort_unstable();
            row.holds.sort_by_key(|bar| (bar.from, Reverse(bar.to)));
        }
        rows
    }

    fn lock_rows(&self, window: Window, tasks: &[TaskId]) -> Vec<Row> {
        let mut rows: Vec<Option<Row>> = self.mapping.locks.iter().map(|_| None).collect();
        for lock in tasks.iter().flat_map(|&task| self.mapping.system.tasks[task].locks()) {
            rows[lock] = Some(Row::new(Owner::Lock(lock)));
        }
        for hold in &self.run.holds {
            if let Some(row) = &mut rows[hold.lock] {
                row.bars.extend(bar(window, hold.from, hold.to, What::Holds(hold.task, hold.lock)));
            }
        }
        rows.into_iter().flatten().collect()
    }

    fn resource_rows(&self, window: Window, tasks: &[TaskId]) -> Vec<Row> {
        let (run, system) = (self.run, &self.mapping.system);
        let mut lanes: Vec<Vec<Row>> = system.resources.iter().map(|_| Vec::new()).collect();
        let mut processors = vec![Vec::new(); system.tasks.len()];
        for &task in tasks {
            for id in system.tasks[task].loads.iter().map(|load| load.resource) {
                let is_store = system.resources[id].is_store();
                if lanes[id].is_empty() {
                    lanes[id].push(Row::new(if is_store { Owner::Store(id) } else { Owner::Processor(id, 0) }));
                }
                if !is_store && !processors[task].contains(&id) {
                    processors[task].push(id);
                }
            }
        }
        // Lanes are dealt over the whole run, so that a job stays in its own as the window moves.
        let mut ends: Vec<Vec<i64>> = vec![Vec::new(); system.resources.len()];
        for segment in run.segments.iter().filter(|segment| segment.activity == Activity::Running) {
            for &id in &processors[run.jobs[segment.job].task] {
                let lane = ends[id].iter().position(|&end| end <= segment.from).unwrap_or(ends[id].len());
                if lane == ends[id].len() {
                    ends[id].push(0);
                }
                if lane == lanes[id].len() {
                    lanes[id].push(Row::new(Owner::Processor(id, lane)));
                }
                ends[id][lane] = segment.to;
                lanes[id][lane].bars.extend(bar(window, segment.from, segment.to, What::Uses(segment.job)));
            }
        }
        for fill in &run.fills {
            if let Some(row) = lanes[fill.store].first_mut() {
                row.bars.extend(bar(window, fill.from, fill.to, What::Filled(fill.store, fill.used)));
            }
        }
        lanes.into_iter().flatten().collect()
    }
}

pub(super) fn bar(window: Window, from: i64, to: i64, what: What) -> Option<Bar> {
    (from.max(window.from) < to.min(window.to)).then_some(Bar { from, to, what })
}

/// How much of each of `count` equal parts of the window the bars cover. It is above 0 wherever one of them is.
pub(super) fn coverage<'a>(bars: impl Iterator<Item = &'a Bar>, window: Window, count: usize) -> Vec<f64> {
    let mut parts = vec![0.0; count];
    // In these units, a part is as long as the window has ticks.
    let (length, scaled) = (i128::from(window.length()), |tick: i64| {
        i128::from(tick.clamp(window.from, window.to) - window.from) * count as i128
    });
    for bar in bars {
        let (from, to) = (scaled(bar.from), scaled(bar.to));
        for part in from / length..(to + length - 1) / length {
            parts[part as usize] += (to.min((part + 1) * length) - from.max(part * length)) as f64 / length as f64;
        }
    }
    parts
}
