//! The edges of the graph: which jobs a state can dispatch next, and when.

use std::ops::Range;

use dseir_model::system::Interval;

use super::front::{Front, State};
use super::ties::Start;
use super::trail::{NO_STEP, Step, StepId, Trail};
use super::window::{NO_SLOT, Slot, Window, bits, flip_bit, has_bit};
use super::workload::Stream;
use crate::budget::Effort;

const STATE_COST: Effort = 8;
const EDGE_COST: Effort = 16;

/// A task's longest response so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Worst {
    pub(super) response: i64,
    /// The dispatch whose latest end it is.
    pub(super) step: StepId,
    /// When that job's busy period began.
    pub(super) since: i64,
}

impl Worst {
    pub(super) const NONE: Self = Self { response: -1, step: NO_STEP, since: 0 };
}

/// The work of building the next front.
pub(super) struct Expansion<'a> {
    pub(super) streams: &'a [Stream],
    pub(super) window: &'a Window,
    pub(super) next: &'a mut Front,
    pub(super) trail: &'a mut Trail,
    pub(super) worst: &'a mut [Worst],
    pub(super) busy_since: i64,
    /// Set when a task is first found to be late.
    pub(super) has_new_miss: &'a mut bool,
}

impl Expansion<'_> {
    /// Adds the successors of some states, and returns the effort.
    pub(super) fn run(&mut self, front: &Front, states: Range<usize>) -> Effort {
        // Each arm is compiled for its own width of key.
        match (front.width, self.window.ties.words) {
            (1, _) => self.run_with(front, states, &mut [0; 1], 0),
            (2, 0) => self.run_with(front, states, &mut [0; 2], 0),
            (2, _) => self.run_with(front, states, &mut [0; 2], 1),
            (width, tie_words) => self.run_with(front, states, &mut vec![0; width], tie_words),
        }
    }

    #[inline(always)]
    fn run_with(&mut self, front: &Front, states: Range<usize>, scratch: &mut [u64], tie_words: usize) -> Effort {
        let width = scratch.len();
        let expand = |index: usize| (front.states[index], &front.keys[index * width..][..width]);
        let mut effort = 0;
        for (state, key) in states.map(expand) {
            effort += STATE_COST + self.expand(state, key, scratch, tie_words);
        }
        effort
    }

    #[inline(always)]
    fn expand(&mut self, state: State, key: &[u64], scratch: &mut [u64], tie_words: usize) -> Effort {
        let slots: &[Slot] = &self.window.slots;
        let (jobs, held_up) = key.split_at(key.len() - tie_words);
        let mut effort = 0;
        // The processor does not stay idle once it is free and some job is due.
        let mut latest_start = i64::MAX;
        for place in bits(jobs) {
            effort += 1;
            latest_start = latest_start.min(slots[place].latest_due);
            if latest_start <= state.free.max {
                latest_start = state.free.max;
                break;
            }
        }
        let (mut class_end, mut beaten_from, mut first_due) = (0, 0, i64::MAX);
        for place in bits(jobs) {
            let slot = &slots[place];
            effort += 2;
            if place >= class_end {
                // Nor does it start a job once a more urgent one is due.
                latest_start = latest_start.min(first_due - 1);
                if latest_start < state.free.min {
                    break;
                }
                (class_end, beaten_from) = (slot.class_end as usize, usize::MAX);
            }
            let start = Interval::new(slot.arrival.max(state.free.min), latest_start);
            if start.min <= start.max && place < beaten_from {
                scratch.copy_from_slice(key);
                flip_bit(scratch, place);
                if tie_words > 0 && self.window.ties.are_fine() {
                    effort += self.dispatch_finely(slot, start, state, scratch);
                } else {
                    effort += EDGE_COST + 2 * key.len() as Effort;
                    self.dispatch(slot, start, state.step, scratch, tie_words);
                }
            }
            first_due = first_due.min(slot.latest_due);
            if tie_words > 0 && !has_bit(held_up, slot.task as usize) {
                beaten_from = beaten_from.min(slot.beats_from as usize);
            }
        }
        effort
    }

    /// Splits off the last ticks of `start`, each of which may leave the waiting jobs fewer orders than the one before.
    fn dispatch_finely(&mut self, job: &Slot, mut start: Interval, state: State, key: &[u64]) -> Effort {
        let Window { slots, ties, .. } = self.window;
        let first_tie_word = key.len() - ties.words;
        let can_tie = |slot: &&Slot| self.streams[slot.task as usize].can_tie;
        let waiting: Vec<&Slot> = bits(&key[..first_tie_word]).map(|place| &slots[place]).filter(can_tie).collect();
        let key_after = |tick: i64, after: &mut Vec<u64>| {
            key.clone_into(after);
            let start = Start { job, tick, after_idling: tick > state.free.max };
            ties.note(&mut after[first_tie_word..], start, &waiting)
        };
        let cost = EDGE_COST + 2 * key.len() as Effort + 6 * waiting.len() as Effort;
        let (mut loosest, mut tighter, mut effort) = (Vec::new(), Vec::new(), 3 * cost);
        start.min = start.min.max(ties.earliest_ready(&key[first_tie_word..], job));
        if start.min > start.max || !key_after(start.min, &mut loosest) {
            return effort;
        }
        for _ in 0..=waiting.len() {
            if key_after(start.max, &mut tighter) {
                if tighter == loosest {
                    break;
                }
                self.dispatch(job, Interval::point(start.max), state.step, &mut tighter, ties.words);
            }
            start.max -= 1;
            effort += cost;
        }
        self.dispatch(job, start, state.step, &mut loosest, ties.words);
        effort
    }

    #[inline(always)]
    fn dispatch(&mut self, slot: &Slot, start: Interval, from: StepId, key: &mut [u64], tie_words: usize) {
        let task = slot.task as usize;
        let end = Interval::new(start.min + slot.duration.min, start.max + slot.duration.max);
        let step = Step { start, task: slot.task, number: slot.number, from, sibling: NO_STEP };
        if end.max - slot.arrival > self.worst[task].response {
            self.note_worst(step, end.max - slot.arrival);
        }
        if slot.successor != NO_SLOT {
            flip_bit(key, slot.successor as usize);
        }
        if tie_words > 0 {
            let (stream, first_flag) = (&self.streams[task], key.len() - tie_words);
            let holds_up = stream.can_tie && stream.period.is_some_and(|period| end.max > slot.latest_due + period);
            if has_bit(&key[first_flag..], task) != holds_up {
                flip_bit(&mut key[first_flag..], task);
            }
        }
        self.next.add(key, end, step, self.trail);
    }

    #[cold]
    fn note_worst(&mut self, step: Step, response: i64) {
        let (worst, deadline) = (&mut self.worst[step.task as usize], self.streams[step.task as usize].deadline);
        *self.has_new_miss |= deadline.is_some_and(|deadline| (worst.response..response).contains(&deadline));
        *worst = Worst { response, step: self.trail.push(step), since: self.busy_since };
    }
}
