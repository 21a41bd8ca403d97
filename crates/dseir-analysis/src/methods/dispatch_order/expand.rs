//! The edges of the graph: which jobs a state can dispatch next, and when.
//!
//! A job may start at any tick from its arrival and the first free core on, unless one of three rules forbids it:
//!
//! 1. No core stays idle while a job is due. Every job needs just one core, so none is passed over.
//! 2. No job starts once a more urgent one is due. Jobs that start in one tick count in order of urgency.
//! 3. Of two jobs that tie, one that is ready first whatever the jitters goes first.
//!
//! Rules 1 and 2 need a job that is due to be ready when a core is free. On one core its task's last job has ended by
//! then, even if it took no time, and releases come before the next dispatch. On several cores that is checked at each
//! edge, and the graph is given up if it may fail. Rule 3 needs the tick of becoming ready, so it is not used for a job
//! that its task's last one may have [held up](super::ties).

use dseir_model::system::Interval;

use super::fine::Buffers;
use super::front::{Front, State};

use super::trail::{NO_STEP, Step, StepId, Trail};
use super::window::{NO_SLOT, Slot, Window, bits, flip_bit, has_bit, set_bit};
use super::workload::{MOST_CORES, Stream};
use crate::semantics::budget::Effort;

/// The effort between two looks at the quota and the memory.
const CHUNK: Effort = 20_000;
const STATE_COST: Effort = 8;
pub(super) const EDGE_COST: Effort = 16;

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
    pub(super) discoveries: &'a mut Discoveries,
    pub(super) buffers: Buffers<'a>,
}

#[derive(Default)]
pub(super) struct Discoveries {
    /// A task has been found late for the first time.
    pub(super) miss: bool,
    /// On several cores, a job may still be there when its task's next arrives, which would have to wait for it.
    pub(super) overlap: bool,
}

impl Expansion<'_> {
    /// Adds the successors of some states from `first` on. Returns the first that is left, and the effort.
    pub(super) fn run(&mut self, front: &Front, first: usize) -> (usize, Effort) {
        // Each arm is compiled for its own width of key.
        match (front.width, self.window.ties.words) {
            (1, _) => self.run_with(front, first, &mut [0; 1], 0),
            (2, 0) => self.run_with(front, first, &mut [0; 2], 0),
            (2, _) => self.run_with(front, first, &mut [0; 2], 1),
            (width, tie_words) => self.run_with(front, first, &mut vec![0; width], tie_words),
        }
    }

    #[inline(always)]
    fn run_with(&mut self, front: &Front, first: usize, scratch: &mut [u64], tie_words: usize) -> (usize, Effort) {
        let width = scratch.len();

        let (mut index, mut effort) = (first, 0);
        while index < front.states.len() && effort < CHUNK {
            let cores = (front.states[index], front.further_cores(index));
            effort += STATE_COST + self.expand(cores, &front.keys[index * width..][..width], scratch, tie_words);
            index += 1;
        }
        (index, effort)
    }

    #[inline(always)]
    fn expand(&mut self, cores: (State, &[Interval]), key: &[u64], scratch: &mut [u64], tie_words: usize) -> Effort {
        let (state, further_cores) = cores;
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
                if !further_cores.is_empty() {
                    effort += 2 * EDGE_COST + 8 * (key.len() + further_cores.len()) as Effort;
                    self.dispatch_on_cores(slot, start, (state.step, further_cores), scratch);
                } else if tie_words > 0 && self.window.ties.are_fine() {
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

    /// The job takes the first free core, and no later job starts before it does (Nasri, Nelissen and Brandenburg,
    /// ECRTS 2018). The two ends of the cores' intervals are sorted apart, which forgets how they depend on each other.
    ///
    /// The latest ends need not be raised to this job's latest start. Were another core free and another job due before
    /// this one started, that job would have gone first.
    fn dispatch_on_cores(&mut self, job: &Slot, start: Interval, from: (StepId, &[Interval]), key: &mut [u64]) {
        let (step, end) = self.begin(job, start, from.0, key);
        let next_arrival = self.streams[job.task as usize].period.map_or(i64::MAX, |period| job.arrival + period);
        // A job that starts at the next arrival keeps that from being released before the dispatch, even if it is
        // empty.
        self.discoveries.overlap |= end.max.max(start.max + 1) > next_arrival;
        let (mut cores, mut rest) = ([end; MOST_CORES], end);
        for (place, core) in cores.iter_mut().zip(from.1) {
            let (min, max) = (core.min.max(start.min), core.max.max(start.min));
            *place = Interval::new(min.min(rest.min), max.min(rest.max));
            rest = Interval::new(min.max(rest.min), max.max(rest.max));
        }
        cores[from.1.len()] = rest;
        self.next.add_on_cores(key, &cores[..=from.1.len()], step, self.trail);
    }

    /// Measures the job, and puts its task's next one in the key. Returns the step and when the job ends.
    #[inline(always)]
    pub(super) fn begin(&mut self, slot: &Slot, start: Interval, from: StepId, key: &mut [u64]) -> (Step, Interval) {
        let end = Interval::new(start.min + slot.duration.min, start.max + slot.duration.max);
        let step = Step { start, task: slot.task, number: slot.number, from, sibling: NO_STEP };
        if end.max - slot.arrival > self.worst[slot.task as usize].response {
            self.note_worst(step, end.max - slot.arrival);
        }
        if slot.successor != NO_SLOT {
            flip_bit(key, slot.successor as usize);
        }
        (step, end)
    }

    #[inline(always)]
    fn dispatch(&mut self, slot: &Slot, start: Interval, from: StepId, key: &mut [u64], tie_words: usize) {
        let (step, end) = self.begin(slot, start, from, key);
        if tie_words > 0 {
            let task = slot.task as usize;
            let (stream, first_flag) = (&self.streams[task], key.len() - tie_words);
            let holds_up = stream.can_tie && stream.period.is_some_and(|period| end.max > slot.latest_due + period);
            set_bit(&mut key[first_flag..], task, holds_up);
        }
        self.next.add(key, end, step, self.trail);
    }

    #[cold]
    fn note_worst(&mut self, step: Step, response: i64) {
        let (worst, deadline) = (&mut self.worst[step.task as usize], self.streams[step.task as usize].deadline);
        self.discoveries.miss |= deadline.is_some_and(|deadline| (worst.response..response).contains(&deadline));
        *worst = Worst { response, step: self.trail.push(step), since: self.busy_since };
    }
}
