//! A run of a system, as a person would want to read it.

use dseir_model::system::{EventId, LockId, ResourceId, SchedulerId, Target, TaskId};

use crate::semantics::fault::Fault;

/// What happened in a replayed run. Times are ticks. A long run keeps only its last part.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// In order of arrival.
    pub jobs: Vec<Job>,
    /// In order of their start. Those of one job cover the time from its release to its end.
    pub segments: Vec<Segment>,
    /// In order of sending.
    pub tokens: Vec<Token>,
    /// Those of one lock are in order.
    pub holds: Vec<Hold>,
    /// Those of one store are in order. An empty store has none.
    pub fills: Vec<Fill>,
    /// Those of one scheduler are in order.
    pub closures: Vec<Closure>,
    /// Each task whose job used up its time slice, and the tick.
    pub slice_ends: Vec<(TaskId, i64)>,
    /// In order.
    pub waits: Vec<Wait>,
    /// If the run was kept for a chain, every read and write along it, in the order in which they happened.
    pub accesses: Vec<Access>,
    /// Nothing is missing from this tick on.
    pub start: i64,
    /// Indexes the job that the run was kept for: the late or slowest job of the task, or of a property's last task.
    pub focus: Option<usize>,
    /// When the response time, latency or wait of interest began.
    pub since: Option<i64>,
    /// When the run was stopped.
    pub end: i64,
    /// From this tick to `end`, the run can repeat for ever.
    pub repeats_from: Option<i64>,
    pub fault: Option<Fault>,
}

impl Run {
    /// All the events that the job of `task` waits for, in the segment with `Waiting(first)` that has the tick `at`.
    pub fn awaited(&self, task: TaskId, first: EventId, at: i64) -> Vec<EventId> {
        let begun = &self.waits[..self.waits.partition_point(|wait| wait.from <= at)];
        begun.iter().rfind(|wait| wait.task == task).map_or_else(|| vec![first], |wait| wait.events.clone())
    }

    /// If the run was kept for a throughput of `jobs` of `task`: the job from whose end it measures, then those of the
    /// next `jobs` that have ended. They index [`Self::jobs`].
    pub fn counted_ends(&self, task: TaskId, jobs: i64) -> Vec<usize> {
        let is_counted = |job: &Job| job.task == task && job.ended.is_some() && job.ended >= self.since;
        let ends: Vec<usize> = (0..self.jobs.len()).filter(|&job| is_counted(&self.jobs[job])).collect();
        let (jobs, tied) = (jobs as usize, ends.partition_point(|&job| self.jobs[job].ended == self.since));
        let Some(last_tied) = tied.checked_sub(1) else { return Vec::new() };
        // Of several ends in the first tick, the last one that is answered has waited longest.
        let last_answered = (ends.len() - 1).checked_sub(jobs).map(|last| last.min(last_tied));
        let has_waited = |&first: &usize| self.jobs[ends[first + jobs]].ended > self.since;
        let first = last_answered.filter(has_waited).unwrap_or(last_tied);
        ends[first..].iter().copied().take(jobs.saturating_add(1)).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    pub task: TaskId,
    /// Counts the task's jobs from 1.
    pub number: u64,
    /// When its response time starts.
    pub arrival: i64,
    /// `None` for a timer's arrival that never became a job.
    pub released: Option<i64>,
    pub ended: Option<i64>,
    /// Counts from `arrival`.
    pub deadline: Option<i64>,
    /// The parameters' values in order, arrays flattened.
    pub arguments: Vec<i64>,
}

/// A stretch of at least one tick in which a job does one thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Indexes [`Run::jobs`].
    pub job: usize,
    pub from: i64,
    pub to: i64,
    pub activity: Activity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Running,
    /// Lacks a resource.
    Ready,
    /// Kept from `lock`, or by the `stack` rule of `lock` from starting.
    Blocked {
        lock: LockId,
        by: TaskId,
    },
    Sleeping,
    /// For this event, or with `or` for any of several, of which this is the first. [`Run::awaited`] has them all.
    Waiting(EventId),
    /// Is not suspended, but its scheduler is closed.
    OutsideWindow,
}

/// A job begins to wait for any of `events`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    pub task: TaskId,
    pub from: i64,
    pub events: Vec<EventId>,
}

/// A stretch of at least one tick in which a scheduler with windows is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closure {
    pub scheduler: SchedulerId,
    pub from: i64,
    pub to: i64,
}

/// A read or a write at one place of a chain. After a `->`, the read is the start of the job that took the tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// Counts along the chain from 0.
    pub position: usize,
    pub is_write: bool,
    pub at: i64,
    /// The tick at which the sample was read from outside; `None` if there is no sample yet.
    pub sample: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub sender: TaskId,
    pub sent: i64,
    pub receiver: TaskId,
    pub target: Target,
    pub delivered: i64,
    pub value: Vec<i64>,
}

/// A stretch of at least one tick in which one job has a lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hold {
    pub lock: LockId,
    pub task: TaskId,
    pub from: i64,
    pub to: i64,
}

/// A stretch of at least one tick in which jobs and tokens have `used` units of a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fill {
    pub store: ResourceId,
    pub used: i64,
    pub from: i64,
    pub to: i64,
}
