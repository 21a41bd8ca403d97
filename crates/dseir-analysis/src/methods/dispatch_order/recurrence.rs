//! The proof that the graph need not go on.
//!
//! The future of a state depends only on when each task's next job arrives, on what is known of their ties, and on when
//! the cores are free; moving all these by a hyperperiod moves the future with them. Fronts are compared one
//! hyperperiod's jobs apart. Once every state of one lies within those of earlier ones, so does every later state.
//!
//! A job that waits for ever, or a `once` that has yet to arrive, lies elsewhere in each front, so it keeps the proof
//! from closing. The limits on utilisation and on the number of jobs only save hopeless tries: the proof does not use
//! them.

use dseir_model::system::Interval;
use hashbrown::HashMap;

use super::calendar::Calendar;
use super::front::{Front, hull};
use super::window::{Window, bits};
use super::workload::{LAST_TICK, Stream};
use crate::semantics::times::common_multiple;

/// A graph deeper than this is not followed: a run through it would take too long to replay.
pub(super) const MOST_JOBS: u64 = 1 << 26;
/// The first front to be compared is a narrow one if there is any, since those that follow will be like it.
const NARROW: usize = 64;
/// Only a long backlog takes more hyperperiods than this to repeat.
const USUAL_HYPERPERIODS: i64 = 4;

pub(super) struct Recurrence {
    hyperperiod: i64,
    jobs: u64,
    /// How many jobs arrive before the pattern of arrivals sets in.
    lead_in: u64,
    /// The depth of the next front to compare, once there has been a first.
    next_depth: Option<u64>,
    shift: i64,
    /// Intervals are sorted, and neither overlap nor touch.
    seen: HashMap<Vec<i64>, Vec<Interval>>,
    bytes: usize,
}

impl Recurrence {
    /// `None` if the hyperperiod is too long, or can bring more work than the cores can do in it.
    pub(super) fn new(streams: &[Stream], cores: usize) -> Option<Self> {
        let periodic = || streams.iter().filter_map(|stream| Some((stream.period?, stream.duration.max)));
        let hyperperiod = periodic().try_fold(1, |known, (period, _)| common_multiple(known, period))?;
        let (mut jobs, mut work) = (0u64, 0i64);
        for (period, duration) in periodic() {
            jobs = jobs.checked_add((hyperperiod / period) as u64)?;
            work = work.checked_add((hyperperiod / period).checked_mul(duration)?)?;
        }
        let sets_in = streams.iter().map(|stream| stream.offset + 1 - stream.period.unwrap_or(0)).max()?;
        let lead_in = streams.iter().try_fold(0u64, |sum, stream| sum.checked_add(stream.jobs_before(sets_in)))?;
        let is_worth_trying = work <= hyperperiod.saturating_mul(cores as i64)
            && hyperperiod < LAST_TICK
            && jobs.checked_add(lead_in)? <= MOST_JOBS / 2;
        is_worth_trying.then(|| Self {
            hyperperiod,
            jobs,
            lead_in,
            next_depth: None,
            shift: 0,
            seen: HashMap::new(),
            bytes: 0,
        })
    }

    /// The least depth at which the proof can be complete, unless it has failed too often to count on that.
    pub(super) fn goal_depth(&self) -> Option<u64> {
        (self.shift / self.hyperperiod <= USUAL_HYPERPERIODS)
            .then(|| self.next_depth.unwrap_or(self.lead_in + self.jobs))
    }

    /// Whether the fronts before `depth` may be passed over.
    pub(super) fn can_wait_for(&self, depth: u64) -> bool {
        self.next_depth.is_none_or(|next| depth <= next)
    }

    pub(super) fn wants(&self, depth: u64, front: &Front) -> bool {
        let is_fit = || depth >= self.lead_in + if front.states.len() <= NARROW { 0 } else { self.jobs };
        self.jobs > 0 && self.next_depth.map_or_else(is_fit, |next| depth == next)
    }

    /// Whether a front that it [wants](Self::wants) holds nothing new.
    pub(super) fn closes(&mut self, depth: u64, front: &Front, jobs: (&[Stream], &Window, &Calendar)) -> bool {
        let (streams, window, calendar) = jobs;
        let shift = self.shift;
        let unseen = |(task, stream): (usize, &Stream)| {
            let number = calendar.next_job(task);
            if stream.has_job(number) { stream.arrival(number) - shift } else { i64::MAX }
        };
        let beyond_window: Vec<i64> = streams.iter().enumerate().map(unseen).collect();
        let mut is_closed = true;
        for (index, state) in front.states.iter().enumerate() {
            let (slots, ties) = front.key(index).split_at(front.width - window.ties.words);
            let mut key = beyond_window.clone();
            bits(slots)
                .map(|place| &window.slots[place])
                .for_each(|slot| key[slot.task as usize] = slot.arrival - shift);
            // Before the first arrival, it makes no difference since when the processor has been free.
            let first = key.iter().copied().min().unwrap_or(i64::MIN);
            let moved = |free: &Interval| Interval::new(first.max(free.min - shift), first.max(free.max - shift));
            key.extend(front.further_cores(index).iter().map(moved).flat_map(|free| [free.min, free.max]));
            key.extend(ties.iter().map(|&word| word as i64));
            let bytes = 8 * key.capacity() + 128;
            if cover(self.seen.entry(key).or_default(), moved(&state.free)) {
                is_closed = false;
                self.bytes += bytes;
            }
        }
        (self.next_depth, self.shift) = (Some(depth + self.jobs), shift + self.hyperperiod);
        is_closed
    }

    pub(super) fn memory(&self) -> usize {
        self.bytes
    }
}

/// Adds an interval, and returns whether it had a new tick.
fn cover(known: &mut Vec<Interval>, added: Interval) -> bool {
    let first = known.partition_point(|interval| interval.max + 1 < added.min);
    let end = known.partition_point(|interval| interval.min <= added.max + 1);

    let joined = known[first..end].iter().copied().fold(added, hull);
    let is_new = known[first..end] != [joined];
    known.splice(first..end, [joined]);
    is_new
}
