//! What a state remembers about jobs whose priorities tie, of which the first to become ready goes first.
//!
//! The last words of a key hold a bit for each task, set if its next job may be held up: ready only when the job before
//! it ended, and so later than any jitter would make it. A coarse graph never counts on such a job to win a
//! tie; a fine one follows the [backlog](super::backlog).
//!
//! A fine graph also keeps the least delay of each next job, from arriving to being ready, that the dispatches so far
//! allow: a job was not ready when a less urgent one started, nor before a rival that went first. Forgetting a delay
//! only adds paths, so it is kept only where the ticks left may be too few for the rivals to be ready in any order.

use std::cmp::Ordering;

use super::backlog::Backlog;
use super::expand::Worst;
use super::window::{Slot, has_bit};
use super::workload::Stream;

/// The edges of one fine state take time cubic in the rivals, and cannot be interrupted.
const MOST_RIVALS: usize = 128;
const MOST_WORDS: usize = 256;

/// Where a task's delay is among the tie words. The mask is 0 if it is not kept.
#[derive(Clone, Copy, Default)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

pub(super) struct Ties {
    pub(super) words: usize,
    /// How far past the last start an arrival can still take part in a tie that the start leads to.
    pub(super) lookahead: i64,
    pub(super) backlog: Backlog,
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
    pub(super) fn coarse(streams: &[Stream]) -> Self {
        let flags = if streams.iter().any(|stream| stream.can_tie) { streams.len() } else { 0 };
        Self { words: flags.div_ceil(64), lookahead: 0, backlog: Backlog::default(), fields: Vec::new() }
    }

    /// From the worst cases of a coarse graph. `None` if a fine one would be no different, or far too large.
    pub(super) fn fine(streams: &[Stream], worst: &[Worst]) -> Option<Self> {
        let can_be_late = |(stream, worst): (&Stream, &Worst)| {
            stream.can_tie && stream.period.is_some_and(|period| worst.response > period)
        };
        let late: Vec<bool> = streams.iter().zip(worst).map(can_be_late).collect();
        let mut used = streams.len();
        let field = |stream: &Stream| {
            if !stream.can_tie || stream.jitter == 0 {
                return Field::default();
            }
            let bits = stream.jitter.ilog2() as usize + 1;
            let first = if used % 64 + bits > 64 { used.next_multiple_of(64) } else { used };
            used = first + bits;
            Field { word: first / 64, shift: first as u32 % 64, mask: (1 << bits) - 1 }
        };
        let fields: Vec<Field> = streams.iter().map(field).collect();
        let mut words = used.div_ceil(64);
        let backlog = Backlog::new(&late, &mut words);
        let longest_late =
            streams.iter().zip(&late).filter(|(_, late)| **late).map(|(stream, _)| stream.duration.max).max();
        let lookahead = streams.len() as i64 + longest_late.unwrap_or(0);
        let differs = used > streams.len() || longest_late.is_some();
        let is_small = streams.iter().filter(|stream| stream.can_tie).count() <= MOST_RIVALS && words <= MOST_WORDS;
        (differs && is_small).then_some(Self { words, lookahead, backlog, fields })
    }

    pub(super) fn are_fine(&self) -> bool {
        !self.fields.is_empty()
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
