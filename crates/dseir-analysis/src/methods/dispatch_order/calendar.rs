//! The arrivals to come, made as they are needed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::workload::{LAST_TICK, Stream};

/// One job of each task of a cohort: the tasks with one offset and period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Batch {
    pub(super) arrival: i64,
    pub(super) cohort: u32,
}

struct Cohort {
    tasks: Vec<u32>,
    period: Option<i64>,
    taken: u32,
}

pub(super) struct Calendar {
    cohorts: Vec<Cohort>,
    cohort_of: Vec<u32>,
    /// The batches that have been looked at, but not taken.
    ahead: VecDeque<Batch>,
    beyond: BinaryHeap<Reverse<Batch>>,
}

impl Calendar {
    pub(super) fn new(streams: &[Stream]) -> Self {
        let timer = |task: &u32| (streams[*task as usize].offset, streams[*task as usize].period);
        let mut tasks: Vec<u32> = (0..streams.len() as u32).collect();
        tasks.sort_by_key(timer);
        let (mut cohorts, mut cohort_of, mut beyond) = (Vec::new(), vec![0; streams.len()], BinaryHeap::new());
        for (cohort, members) in (0..).zip(tasks.chunk_by(|a, b| timer(a) == timer(b))) {
            let (arrival, period) = timer(&members[0]);
            members.iter().for_each(|&task| cohort_of[task as usize] = cohort);
            cohorts.push(Cohort { tasks: members.to_vec(), period, taken: 0 });
            beyond.push(Reverse(Batch { arrival, cohort }));
        }
        Self { cohorts, cohort_of, ahead: VecDeque::new(), beyond }
    }

    /// The batch with `skipped` others before it. Arrivals stop advancing once they have passed [`LAST_TICK`].
    pub(super) fn peek(&mut self, skipped: usize) -> Option<Batch> {
        while self.ahead.len() <= skipped {
            let mut first = self.beyond.peek_mut()?;
            self.ahead.push_back(first.0);
            match self.cohorts[first.0.cohort as usize].period {
                Some(period) => first.0.arrival = first.0.arrival.min(LAST_TICK) + period,
                None => _ = std::collections::binary_heap::PeekMut::pop(first),
            }
        }
        Some(self.ahead[skipped])
    }

    /// Takes a batch that has been looked at. Returns its tasks and the number of their jobs.
    pub(super) fn take(&mut self) -> (&[u32], u32) {
        let Some(batch) = self.ahead.pop_front() else { return (&[], 0) };
        let cohort = &mut self.cohorts[batch.cohort as usize];
        cohort.taken += 1;
        (&cohort.tasks, cohort.taken - 1)
    }

    /// The number of the task's first job that has not been taken.
    pub(super) fn next_job(&self, task: usize) -> u32 {
        self.cohorts[self.cohort_of[task] as usize].taken
    }
}
