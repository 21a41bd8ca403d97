//! The states that have dispatched the same number of jobs.

use std::iter::once;

use dseir_model::system::Interval;

use super::trail::{NO_STEP, Step, StepId, Trail};

const NO_STATE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct State {
    /// The ticks at which the first core can become free.
    pub(super) free: Interval,
    pub(super) step: StepId,
    /// The next state in its bucket. One key can have several states, for intervals that lie apart.
    chain: u32,
}

pub(super) struct Front {
    pub(super) states: Vec<State>,
    /// `width` words for each state, which the [window](super::window) explains.
    pub(super) keys: Vec<u64>,
    pub(super) width: usize,
    /// For each state, the ticks at which a second, third and further core can have become free.
    further: Vec<Interval>,
    further_cores: usize,
    buckets: Vec<u32>,
}

impl Front {
    pub(super) fn new(cores: usize) -> Self {
        Self {
            states: Vec::new(),
            keys: Vec::new(),
            width: 0,
            further: Vec::new(),
            further_cores: cores - 1,
            buckets: Vec::new(),
        }
    }

    /// Leaves one state, which has no job and no history.
    pub(super) fn reset(&mut self, width: usize, free: i64) {
        self.clear(width, 0);
        self.states.push(State { free: Interval::point(free), step: NO_STEP, chain: NO_STATE });
        self.keys.resize(width, 0);
        self.further.resize(self.further_cores, Interval::point(free));
    }

    pub(super) fn clear(&mut self, width: usize, expected: usize) {
        self.states.clear();
        self.keys.clear();
        self.further.clear();
        self.width = width;
        self.empty_buckets(expected);
    }

    fn empty_buckets(&mut self, expected: usize) {
        self.buckets.clear();
        self.buckets.resize((2 * expected).max(8).next_power_of_two(), NO_STATE);
    }

    pub(super) fn key(&self, index: usize) -> &[u64] {
        &self.keys[index * self.width..][..self.width]
    }

    #[inline(always)]
    pub(super) fn further_cores(&self, index: usize) -> &[Interval] {
        &self.further[index * self.further_cores..][..self.further_cores]
    }

    pub(super) fn has_one_core(&self) -> bool {
        self.further_cores == 0
    }

    /// By when every core of every state is free.
    pub(super) fn latest_free(&self) -> i64 {
        self.states.iter().map(|state| &state.free).chain(&self.further).map(|free| free.max).max().unwrap_or(0)
    }

    #[inline(always)]
    fn bucket(&self, key: &[u64]) -> usize {
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let hash = key.iter().fold(0x243f_6a88_85a3_08d3, mix);
        (hash ^ (hash >> 32)) as usize & (self.buckets.len() - 1)
    }

    /// Adds the state that `step` leads to, or widens one that it touches. Only a step that adds a tick is kept.
    ///
    /// The future depends only on the key and the tick of becoming free, and the hull of intervals that touch is their
    /// union. So merging loses no run and adds none.
    #[inline(always)]
    pub(super) fn add(&mut self, key: &[u64], free: Interval, step: Step, trail: &mut Trail) {
        let bucket = self.bucket(key);
        let mut index = self.buckets[bucket] as usize;
        while let Some(state) = self.states.get_mut(index) {
            let known = state.free;
            let has_key = self.keys[index * key.len()..][..key.len()].iter().zip(key).all(|(a, b)| a == b);
            if has_key && touch(known, free) {
                state.free = hull(known, free);
                if state.free != known {
                    let sibling = if state.free == free { NO_STEP } else { state.step };
                    state.step = trail.push(Step { sibling, ..step });
                }
                return;
            }
            index = state.chain as usize;
        }
        self.push(bucket, key, free, trail.push(step));
    }

    /// As [`Self::add`], with an interval for each core. A state keeps only the last step that made it later.
    /// Here the hulls can add combinations of ticks, and so runs, but they lose none.
    pub(super) fn add_on_cores(&mut self, key: &[u64], cores: &[Interval], step: Step, trail: &mut Trail) {
        let bucket = self.bucket(key);
        let mut index = self.buckets[bucket] as usize;
        while index < self.states.len() {
            let has_key = self.key(index) == key;
            let state = &mut self.states[index];
            let further = &mut self.further[index * self.further_cores..][..self.further_cores];
            if has_key && once(&state.free).chain(&*further).zip(cores).all(|(known, free)| touch(*known, *free)) {
                let mut lateness = 0i64;
                for (known, free) in once(&mut state.free).chain(further).zip(cores) {
                    lateness = lateness.saturating_add(free.max - known.max);
                    *known = hull(*known, *free);
                }
                if lateness > 0 {
                    state.step = trail.push(step);
                }
                return;
            }
            index = state.chain as usize;
        }
        self.further.extend_from_slice(&cores[1..]);
        self.push(bucket, key, cores[0], trail.push(step));
    }

    #[inline(always)]
    fn push(&mut self, bucket: usize, key: &[u64], free: Interval, step: StepId) {
        let chain = std::mem::replace(&mut self.buckets[bucket], self.states.len() as u32);
        self.states.push(State { free, step, chain });
        self.keys.extend_from_slice(key);
        if self.states.len() > self.buckets.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.empty_buckets(self.states.len());
        for index in 0..self.states.len() {
            let bucket = self.bucket(self.key(index));
            self.states[index].chain = std::mem::replace(&mut self.buckets[bucket], index as u32);
        }
    }

    pub(super) fn memory(&self) -> usize {
        let intervals = self.states.capacity() * size_of::<State>() + self.further.capacity() * size_of::<Interval>();
        intervals + self.keys.capacity() * 8 + self.buckets.capacity() * 4
    }
}

/// Whether no tick lies between them.
#[inline(always)]
fn touch(first: Interval, second: Interval) -> bool {
    first.min <= second.max + 1 && second.min <= first.max + 1
}

#[inline(always)]
pub(super) fn hull(first: Interval, second: Interval) -> Interval {
    Interval::new(first.min.min(second.min), first.max.max(second.max))
}
