//! The edges of a fine graph, which are split wherever the tick of a start or an end can decide a tie.

use dseir_model::system::Interval;

use super::expand::{EDGE_COST, Expansion};
use super::front::State;
use super::ties::Start;
use super::trail::StepId;
use super::window::{Slot, bits};
use crate::semantics::budget::Effort;

/// Reused from one edge to the next.
#[derive(Default)]
pub(super) struct Buffers<'a> {
    waiting: Vec<&'a Slot>,
    loosest: Vec<u64>,
    tighter: Vec<u64>,
}

impl Expansion<'_> {
    /// `key` is the state's, without `job`.
    pub(super) fn dispatch_finely(&mut self, job: &Slot, start: Interval, state: State, key: &[u64]) -> Effort {
        let (window, mut buffers) = (self.window, std::mem::take(&mut self.buffers));
        let (jobs, tie_words) = key.split_at(key.len() - window.ties.words);
        let can_tie = |slot: &&Slot| self.streams[slot.task as usize].can_tie;
        buffers.waiting.clear();
        buffers.waiting.extend(bits(jobs).map(|place| &window.slots[place]).filter(can_tie));
        let start = Interval::new(start.min.max(window.ties.earliest_ready(tie_words, job)), start.max);
        let mut pieces = 1;
        if start.min <= start.max && window.ties.backlog.lets_go_first(tie_words, job, &buffers.waiting) {
            pieces += self.split_start(job, start, state, key, &mut buffers);
        }
        let cost = EDGE_COST + 3 * key.len() as Effort + 5 * buffers.waiting.len() as Effort;
        self.buffers = buffers;
        pieces * cost
    }

    /// Splits off the last ticks of `start`, each of which may leave the waiting jobs fewer orders than the one before.
    /// Returns the number of keys that it made.
    fn split_start(
        &mut self,
        job: &Slot,
        mut start: Interval,
        state: State,
        key: &[u64],
        buffers: &mut Buffers,
    ) -> u64 {
        let (ties, Buffers { waiting, loosest, tighter }) = (&self.window.ties, buffers);
        let key_after = |tick: i64, after: &mut Vec<u64>| {
            key.clone_into(after);
            let start = Start { job, tick, after_idling: tick > state.free.max };
            ties.note(&mut after[key.len() - ties.words..], start, waiting)
        };
        let mut pieces = 1;
        if !key_after(start.min, loosest) {
            return pieces;
        }
        let last_shared = start.min.max(start.max - waiting.len() as i64 - 1);
        while start.max > last_shared {
            if key_after(start.max, tighter) {
                if tighter == loosest {
                    break;
                }
                pieces += self.split_end(job, (Interval::point(start.max), state.step), tighter, waiting);
            }
            start.max -= 1;
        }
        pieces + self.split_end(job, (start, state.step), loosest, waiting)
    }

    fn split_end(&mut self, job: &Slot, from: (Interval, StepId), key: &mut [u64], waiting: &[&Slot]) -> u64 {
        let (ties, stream) = (&self.window.ties, &self.streams[job.task as usize]);
        let first_tie_word = key.len() - ties.words;
        let (step, mut end) = self.begin(job, from.0, from.1, key);
        ties.backlog.forget(&mut key[first_tie_word..], job);
        let mut pieces = 0;
        while end.min <= end.max {
            let last =
                ties.backlog.place_next(&mut key[first_tie_word..], (job, stream), end.min, waiting).min(end.max);
            self.next.add(key, Interval::new(end.min, last), step, self.trail);
            (end.min, pieces) = (last + 1, pieces + 1);
        }
        pieces
    }
}
