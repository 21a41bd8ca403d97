//! The parts that the method applies to, as plain numbers.

use dseir_model::system::{Arrivals, Interval, Policy, Task, Work};

use super::UNDERSTANDS;
use crate::semantics::program::{Program, TaskLayout};

/// No time in a workload is longer, so that a few of them can be added to any tick up to [`LAST_TICK`].
const LONGEST_TIME: i64 = 1 << 56;
pub(super) const LAST_TICK: i64 = 1 << 60;
pub(super) const MOST_CORES: usize = 16;

/// The jobs of one task.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stream {
    pub(super) offset: i64,
    /// `None` for `once`.
    pub(super) period: Option<i64>,
    pub(super) jitter: i64,
    pub(super) duration: Interval,
    pub(super) deadline: Option<i64>,
    priority: i64,
    by_deadline: bool,
    /// Whether another task has its priority, so that the tick of becoming ready may decide between them.
    pub(super) can_tie: bool,
}

/// A job's urgency up to ties. The least is the most urgent.
pub(super) type Class = (i64, i64);

impl Stream {
    /// `None` if a time is negative, which is a fault, or too long to compute with.
    fn of(task: &Task, layout: &TaskLayout) -> Option<Self> {
        let timer = task.timer.as_ref()?;
        let period = match timer.arrivals {
            Arrivals::Periodic(gap) if gap.is_point() => Some(gap.min),
            Arrivals::Once => None,
            Arrivals::Periodic(_) | Arrivals::Sporadic(_) => return None,
        };
        let [load] = task.loads.as_slice() else { return None };
        let Work::Plain(amount) = &load.work else { return None };
        let stream = Self {
            offset: timer.offset.constant_range().filter(|offset| offset.is_point())?.min,
            period,
            jitter: timer.jitter,
            duration: layout.constant_duration?,
            deadline: task.deadline.as_ref().map_or(Some(None), |deadline| deadline.constant().map(Some))?,
            priority: task.priority.constant()?,
            by_deadline: layout.policy == Policy::Edf,
            can_tie: false,
        };
        let times = [stream.offset, stream.jitter, amount.constant_range()?.min, stream.duration.max];
        let has_plain_times =
            times.into_iter().chain(period).chain(stream.deadline).all(|time| (0..=LONGEST_TIME).contains(&time));
        has_plain_times.then_some(stream)
    }

    /// Of a job that exists.
    pub(super) fn arrival(&self, number: u32) -> i64 {
        self.offset + i64::from(number) * self.period.unwrap_or(0)
    }

    pub(super) fn has_job(&self, number: u32) -> bool {
        self.period.is_some() || number == 0
    }

    /// How many jobs arrive before `tick`.
    pub(super) fn jobs_before(&self, tick: i64) -> u64 {
        if tick <= self.offset {
            0
        } else {
            1 + self.period.map_or(0, |period| (tick - 1 - self.offset) / period) as u64
        }
    }

    pub(super) fn class(&self, arrival: i64) -> Class {
        let deadline = self.deadline.filter(|_| self.by_deadline);
        (!self.priority, deadline.map_or(i64::MAX, |deadline| arrival + deadline))
    }
}

/// The tasks of a part and the cores that they can use, if it is within [`UNDERSTANDS`] and each job takes one core of
/// the same processor.
pub(super) fn streams(program: &Program) -> Option<(Vec<Stream>, usize)> {
    let system = &program.system;
    let processor = program.tasks.first()?.processor?;
    let takes_one_core = |layout: &TaskLayout| matches!(layout.claims.as_slice(), [claim] if claim.processor == processor && claim.amount == 1);
    // A task has one job at a time, so cores beyond the number of tasks are never used.
    let cores = system.resources[processor].capacity.min(program.tasks.len() as i64) as usize;
    if !(program.features.is_within(UNDERSTANDS) && program.tasks.iter().all(takes_one_core) && cores <= MOST_CORES) {
        return None;
    }
    let mut streams: Vec<Stream> = system
        .tasks
        .iter()
        .zip(&program.tasks)
        .map(|(task, layout)| Stream::of(task, layout))
        .collect::<Option<_>>()?;
    let mut priorities: Vec<i64> = streams.iter().map(|stream| stream.priority).collect();
    priorities.sort_unstable();
    for stream in &mut streams {
        let first = priorities.partition_point(|&priority| priority < stream.priority);
        stream.can_tie = priorities.get(first + 1) == Some(&stream.priority);
    }
    Some((streams, cores))
}
