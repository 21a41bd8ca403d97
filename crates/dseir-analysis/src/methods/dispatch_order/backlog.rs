//! Ties with a job that became ready only when its task's last one ended.
//!
//! For each task that can be so late, a fine key has two sets of tasks: those whose next job may have been ready before
//! its own, which counts only while it is held up, and those whose next job was.
//!
//! A held-up job is ready exactly when its task's last job ends, and any job is ready no earlier than that. So a rival
//! was ready first if it is not held up and was due before that end, and cannot have been if it arrives after it. In
//! the same tick the task declared first wins. A rival's later jobs are ready later still, unless the one before takes
//! no time. An edge is dropped only where these facts decide the tie.

use super::window::{Slot, has_bit, set_bit};
use super::workload::Stream;

#[derive(Default)]
pub(super) struct Backlog {
    /// For each task that is followed, the first bit of its sets among the tie words.
    first_bits: Vec<Option<usize>>,
    followed: Vec<usize>,
    set_words: usize,
}

impl Backlog {
    /// Takes its words from `words` on, and counts them there.
    pub(super) fn new(follows: &[bool], words: &mut usize) -> Self {
        let followed: Vec<usize> = (0..follows.len()).filter(|&task| follows[task]).collect();
        let (mut first_bits, set_words) = (vec![None; follows.len()], follows.len().div_ceil(64));
        for &task in &followed {
            first_bits[task] = Some(64 * *words);
            *words += 2 * set_words;
        }
        Self { first_bits, followed, set_words }
    }

    /// The first bits of the tasks that may be ahead of this one, and of those that are.
    fn sets(&self, task: usize) -> Option<(usize, usize)> {
        self.first_bits[task].map(|first| (first, first + 64 * self.set_words))
    }

    /// Whether `job` can have been ready before all its rivals among the `waiting` jobs.
    pub(super) fn lets_go_first(&self, words: &[u64], job: &Slot, waiting: &[&Slot]) -> bool {
        let task = job.task as usize;
        let is_ahead = |rival: usize| {
            self.sets(task).is_some_and(|(_, sure)| has_bit(words, sure + rival))
                || self.sets(rival).is_some_and(|(maybe, _)| has_bit(words, rival) && !has_bit(words, maybe + task))
        };
        self.followed.is_empty()
            || !waiting.iter().any(|rival| rival.class == job.class && is_ahead(rival.task as usize))
    }

    /// Notes that `job` has been dispatched.
    pub(super) fn forget(&self, words: &mut [u64], job: &Slot) {
        let task = job.task as usize;
        for (other, (maybe, sure)) in self.followed.iter().filter_map(|&other| Some((other, self.sets(other)?))) {
            set_bit(words, sure + task, false);
            // If it takes no time, its task's next job may still be ready in the same tick as the other's.
            if job.duration.min > 0 || task > other {
                set_bit(words, maybe + task, false);
            }
        }
    }

    /// Notes where the job after `job` stands among the `waiting` ones if `job` ends at `end`, and returns the last end
    /// for which it stands there. Every rival that has arrived by `end` must be among them.
    pub(super) fn place_next(&self, words: &mut [u64], job: (&Slot, &Stream), end: i64, waiting: &[&Slot]) -> i64 {
        let (task, stream) = (job.0.task as usize, job.1);
        let Some(arrival) = stream.period.filter(|_| stream.can_tie).map(|period| job.0.arrival + period) else {
            return i64::MAX;
        };
        let mut last = i64::MAX;
        let mut is_past = |tick: i64| {
            last = if end > tick { last } else { last.min(tick) };
            end > tick
        };
        let is_held_up = is_past(arrival + stream.jitter);
        set_bit(words, task, is_held_up);
        let Some((maybe, sure)) = self.sets(task) else { return last };
        words[maybe / 64..][..2 * self.set_words].fill(0);
        if !is_past(arrival) {
            return last;
        }
        let class = stream.class(arrival);
        for rival in waiting.iter().filter(|rival| rival.class == class || rival.duration.min == 0) {
            let other = rival.task as usize;
            let lead = i64::from(other < task);
            set_bit(words, maybe + other, is_held_up && is_past(rival.arrival - lead));
            set_bit(words, sure + other, !has_bit(words, other) && is_past(rival.latest_due - lead));
        }
        last
    }
}
