//! What a state remembers about jobs whose priorities tie, of which the first to become ready goes first.
//!
//! The last words of a key hold a bit for each task, set if its next job may be held up: ready only when the job before
//! it ended, and so later than any jitter would make it. Such a job is never counted on to win a tie.
//!
//! A fine graph also keeps the least delay of each next job, from arriving to being ready, that the dispatches so far
//! allow: a job was not ready when a less urgent one started, nor before a rival that went first. Forgetting a delay
//! only adds paths, so it is kept only where the ticks left may be too few for the rivals to be ready in any order.

use std::cmp::Ordering;

use super::window::{Slot, has_bit};
use super::workload::Stream;

/// Where a task's delay is among the tie words. The mask is 0 if it is not kept.
#[derive(Clone, Copy, Default)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

pub(super) struct Ties {
    pub(super) words: usize,
    /// Empty unless the graph is fine.
    fields: Vec<Field>,
}

/// A job starting at one tick.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub(super) job: &'a Slot,
    pub(super) tick: i64,
    /// Whether the processor has been idle until then.
    pub(super) after_idling: bool,
}

impl Ties {
    /// Whether a fine graph would differ from a coarse one.
    pub(super) fn have_jitter(streams: &[Stream]) -> bool {
        streams.iter().any(|stream| stream.can_tie && stream.jitter > 0)
    }

    pub(super) fn new(streams: &[Stream], is_fine: bool) -> Self {
        let mut used = if streams.iter().any(|stream| stream.can_tie) { streams.len() } else { 0 };
        let field = |stream: &Stream| {
            if !stream.can_tie || stream.jitter == 0 {
                return Field::default();
            }
            let bits = stream.jitter.ilog2() as usize + 1;
            let first = if used % 64 + bits > 64 { used.next_multiple_of(64) } else { used };
            used = first + bits;
            Field { word: first / 64, shift: first as u32 % 64, mask: (1 << bits) - 1 }
        };
        let fields: Vec<Field> = streams.iter().filter(|_| is_fine).map(field).collect();
        Self { words: used.div_ceil(64), fields }
    }

    pub(super) fn are_fine(&self) -> bool {
        !self.fields.is_empty()
    }

    /// How far past the last start an arrival can still compete for the ticks at which rivals become ready.
    pub(super) fn foresight(&self) -> i64 {
        self.fields.len() as i64
    }

    pub(super) fn earliest_ready(&self, words: &[u64], job: &Slot) -> i64 {
        let field = self.fields[job.task as usize];
        job.arrival + (words[field.word] >> field.shift & field.mask) as i64
    }

    fn set_delay(&self, words: &mut [u64], job: &Slot, delay: i64) {
        let Field { word, shift, mask } = self.fields[job.task as usize];
        words[word] = words[word] & !(mask << shift) | (delay as u64) << shift;
    }

    /// Notes what a start says of the other `waiting` jobs that can tie, given in order of urgency. Returns false if
    /// one of them would have gone first. A later start never says less.
    pub(super) fn note(&self, words: &mut [u64], start: Start, waiting: &[&Slot]) -> bool {
        let Start { job, tick, after_idling } = start;
        let ready = if after_idling { tick } else { self.earliest_ready(words, job) };
        self.set_delay(words, job, 0);
        let implied = |other: &Slot| match other.class_end.cmp(&job.class_end) {
            Ordering::Less => tick + 1,
            Ordering::Equal => ready + i64::from(other.task < job.task),
            Ordering::Greater if after_idling => tick,
            Ordering::Greater => 0,
        };
        for rivals in waiting.chunk_by(|a, b| a.class_end == b.class_end) {
            let (mut last_ready, mut first_due) = (i64::MIN, i64::MAX);
            for &rival in rivals {
                let earliest = self.earliest_ready(words, rival).max(implied(rival));
                if earliest > rival.latest_due && !has_bit(words, rival.task as usize) {
                    return false;
                }
                let delay = earliest.min(rival.latest_due) - rival.arrival;
                self.set_delay(words, rival, delay);
                last_ready = if delay > 0 { last_ready.max(earliest) } else { last_ready };
                first_due = first_due.min(rival.latest_due);
            }
            if last_ready + rivals.len() as i64 <= first_due + 1 {
                rivals.iter().for_each(|rival| self.set_delay(words, rival, 0));
            }
        }
        true
    }
}
