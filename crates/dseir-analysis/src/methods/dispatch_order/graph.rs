//! Builds the graph one front at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::busy_periods::{BusyPeriods, Whole};
use super::calendar::Calendar;
use super::expand::{Discoveries, Expansion, Worst};
use super::fine::Buffers;
use super::front::Front;
use super::recurrence::{MOST_JOBS, Recurrence};
use super::ties::Ties;
use super::trail::Trail;
use super::window::Window;
use super::workload::{LAST_TICK, Stream};
use crate::semantics::budget::{Effort, Quota};

const FRONT_COST: Effort = 60;
const BATCH_COST: Effort = 40;
const SLOT_COST: Effort = 40;
const COLLECTION_COST: Effort = 3;

/// A backlog of more jobs than this is given up on.
const MOST_SLOTS: usize = 1 << 14;
/// Keeps indices within 32 bits, and the work between two looks at the quota short.
const MOST_BYTES: usize = 256 << 20;
/// A front this wide that has this many states for each of its sources will lead to one that does not fit.
const EXPLOSION: (usize, usize) = (500_000, 16);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Growth {
    Growing,
    /// It holds every response time that any run has.
    Complete,
    TooCoarse,
    Abandoned,
}

pub(super) struct Graph {
    pub(super) streams: Vec<Stream>,
    pub(super) worst: Vec<Worst>,
    pub(super) trail: Trail,
    /// How many jobs each state of `front` has dispatched.
    depth: u64,
    front: Front,
    /// How many of its states have been expanded into `next`; `None` until it has been prepared for that.
    expanded: Option<usize>,
    next: Front,
    window: Window,
    calendar: Calendar,
    /// The ticks by which the admitted jobs are due, but for the `depth` earliest. Every state still has a job that is
    /// due by the least of these, having dispatched too few.
    dues: BinaryHeap<Reverse<i64>>,
    busy_periods: BusyPeriods,
    /// The tick and the depth at which the present busy period began.
    busy_since: (i64, u64),
    recurrence: Option<Recurrence>,
}

impl Graph {
    pub(super) fn new(streams: Vec<Stream>, cores: usize, trail_slack: usize) -> Self {
        let ties = Ties::coarse(&streams);
        Self::with(streams, cores, ties, trail_slack)
    }

    /// Starts again with a larger graph that follows [ties](super::ties) closely, if that can make a difference.
    pub(super) fn finer(&self) -> Option<Self> {
        let ties =
            Ties::fine(&self.streams, &self.worst).filter(|_| self.has_one_core() && !self.window.ties.are_fine())?;
        Some(Self::with(self.streams.clone(), 1, ties, self.trail.slack))
    }

    fn with(streams: Vec<Stream>, cores: usize, ties: Ties, trail_slack: usize) -> Self {
        let (window, mut front) = (Window::new(streams.len(), ties), Front::new(cores));
        front.reset(window.width(), -1);
        Self {
            worst: vec![Worst::NONE; streams.len()],
            trail: Trail::new(trail_slack),
            depth: 0,
            front,
            expanded: None,
            next: Front::new(cores),
            window,
            calendar: Calendar::new(&streams),
            dues: BinaryHeap::new(),
            busy_periods: BusyPeriods::new(),
            busy_since: (0, 0),
            recurrence: Recurrence::new(&streams, cores),
            streams,
        }
    }

    pub(super) fn has_one_core(&self) -> bool {
        self.front.has_one_core()
    }

    /// Whether ties that it does not follow may be what keeps it from repeating: they can starve a late job for ever.
    fn may_starve(&self) -> bool {
        let is_held_up = |index: usize| {
            self.front.key(index)[self.front.width - self.window.ties.words..].iter().any(|&word| word != 0)
        };
        self.progress().is_none() && !self.window.ties.are_fine() && (0..self.front.states.len()).any(is_held_up)
    }

    pub(super) fn can_complete(&self) -> bool {
        self.recurrence.is_some()
    }

    /// The depth that it has, and the least that it needs; `None` if no end is in sight.
    pub(super) fn progress(&self) -> Option<(u64, u64)> {
        Some((self.depth, self.recurrence.as_ref()?.goal_depth()?))
    }

    /// Goes on until the quota is spent, or a task is first found to be late.
    pub(super) fn grow(&mut self, quota: &mut Quota) -> Growth {
        let mut discoveries = Discoveries::default();
        while !discoveries.miss && quota.left() > 0 {
            let Some(first) = self.expanded else {
                match self.prepare(quota) {
                    Growth::Growing => continue,
                    ending => return ending,
                }
            };

            let mut expansion = Expansion {
                streams: &self.streams,
                window: &self.window,
                next: &mut self.next,
                trail: &mut self.trail,
                worst: &mut self.worst,
                busy_since: self.busy_since.0,
                discoveries: &mut discoveries,
                buffers: Buffers::default(),
            };
            let (end, effort) = expansion.run(&self.front, first);
            quota.spend(effort);
            quota.states += (end - first) as u64;
            self.expanded = Some(end);
            let explodes = self.next.states.len() > EXPLOSION.0.max(EXPLOSION.1 * end);
            if end == self.front.states.len() {
                self.descend(quota);
            }
            if discoveries.overlap || explodes || !self.has_room(0, quota) {
                return Growth::Abandoned;
            }
        }
        Growth::Growing
    }

    fn has_room(&self, more: usize, quota: &Quota) -> bool {
        self.memory().saturating_add(more) <= quota.memory_bytes.min(MOST_BYTES)
    }

    fn descend(&mut self, quota: &mut Quota) {
        std::mem::swap(&mut self.front, &mut self.next);
        self.dues.pop();
        (self.depth, self.expanded) = (self.depth + 1, None);
        if self.trail.needs_collection() {
            quota.spend(COLLECTION_COST * self.trail.len() as Effort);
            self.trail.collect_garbage(|visit| {
                self.front.states.iter_mut().for_each(|state| visit(&mut state.step));
                self.worst.iter_mut().for_each(|worst| visit(&mut worst.step));
            });
        }
    }

    /// Makes the front ready to be expanded, or passes over one busy period.
    fn prepare(&mut self, quota: &mut Quota) -> Growth {
        quota.spend(FRONT_COST);
        if self.recurrence.as_ref().is_some_and(|recurrence| recurrence.wants(self.depth, &self.front)) {
            let cells = self.front.states.len().saturating_mul(self.streams.len() + 48);
            if !self.has_room(cells.saturating_mul(32), quota) {
                return Growth::Abandoned;
            }
            quota.spend(4 * cells as Effort);
            let jobs = (self.streams.as_slice(), &self.window, &self.calendar);
            if self.recurrence.as_mut().is_some_and(|recurrence| recurrence.closes(self.depth, &self.front, jobs)) {
                return Growth::Complete;
            }
            if self.may_starve() {
                return Growth::TooCoarse;
            }
        }
        let latest_free = self.front.latest_free();
        if self.depth > MOST_JOBS || latest_free >= LAST_TICK {
            return Growth::Abandoned;
        }
        if self.dues.is_empty() {
            let Some(batch) = self.calendar.peek(0) else { return Growth::Complete };
            if batch.arrival > latest_free && self.start_busy_period(latest_free, batch.arrival, quota) {
                return Growth::Growing;
            }
        }
        if !self.admit(latest_free, quota) {
            return Growth::Abandoned;
        }
        self.next.clear(self.front.width, self.front.states.len());
        self.expanded = Some(0);
        Growth::Growing
    }

    /// Every run is idle before `since`, so their pasts no longer matter. Returns whether what follows was known, and
    /// has been passed over.
    fn start_busy_period(&mut self, latest_free: i64, since: i64, quota: &mut Quota) -> bool {
        let (last_since, last_depth) = std::mem::replace(&mut self.busy_since, (since, self.depth));
        self.busy_periods.end(Whole { length: latest_free - last_since, jobs: self.depth - last_depth });
        self.window.slots.clear();
        let can_pass = |jobs| self.recurrence.as_ref().is_none_or(|proof| proof.can_wait_for(self.depth + jobs));
        let known = self.busy_periods.recognise(&mut self.calendar, since).filter(|(whole, _)| can_pass(whole.jobs));
        let Some((whole, batches)) = known else {
            self.busy_periods.begin();
            self.front.reset(self.window.width(), since);
            return false;
        };
        quota.spend(BATCH_COST * batches as Effort);
        (0..batches).for_each(|_| _ = self.calendar.take());
        self.depth += whole.jobs;
        self.front.reset(self.window.width(), since + whole.length);
        true
    }

    /// Brings in every job that arrives by the latest tick at which a state can dispatch. Returns whether they fit.
    ///
    /// Each state dispatches by the time that it is free and some job is due. A job that arrives later can neither be
    /// dispatched in this step nor keep another from it, so leaving it out changes no edge.
    fn admit(&mut self, latest_free: i64, quota: &mut Quota) -> bool {
        let (old, lookahead) = (self.window.slots.len(), self.window.ties.lookahead);
        while let Some(batch) = self.calendar.peek(0)
            && self.dues.peek().is_none_or(|due| batch.arrival <= due.0.max(latest_free) + lookahead)
        {
            if batch.arrival >= LAST_TICK || self.window.slots.len() > MOST_SLOTS {
                return false;
            }
            self.busy_periods.extend(batch, self.busy_since.0);
            let (tasks, number) = self.calendar.take();
            for &task in tasks {
                let stream = &self.streams[task as usize];
                self.window.admit(stream, task, number);
                self.dues.push(Reverse(batch.arrival + stream.jitter));
            }
        }
        let (slots, states) = (self.window.slots.len(), self.front.states.len());
        if slots > old {
            let words = states.saturating_mul(self.window.width());
            if !self.has_room(words.saturating_mul(8), quota) {
                return false;
            }
            self.window.rearrange(old, &mut self.front, &mut self.next.keys);
            quota.spend(4 * BATCH_COST + SLOT_COST * slots as Effort + (words * (6 + slots - old)) as Effort);
        }
        true
    }

    pub(super) fn memory(&self) -> usize {
        let proof = self.recurrence.as_ref().map_or(0, Recurrence::memory);
        self.front.memory() + self.next.memory() + self.trail.memory() + self.busy_periods.memory() + proof
    }
}
