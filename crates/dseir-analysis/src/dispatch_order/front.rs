//! The states that have dispatched the same number of jobs.

use dseir_model::system::Interval;

use super::trail::{NO_STEP, Step, StepId, Trail};

const NO_STATE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct State {
    /// The ticks at which the processor can become free.
    pub(super) free: Interval,
    pub(super) step: StepId,
    /// The next state in its bucket. One key can have several states, for intervals that lie apart.
    chain: u32,
}

#[derive(Default)]
pub(super) struct Front {
    pub(super) states: Vec<State>,
    /// `width` words for each state, which the [window](super::window) explains.
    pub(super) keys: Vec<u64>,
    pub(super) width: usize,
    buckets: Vec<u32>,
}

impl Front {
    /// Leaves one state, which has no job and no history.
    pub(super) fn reset(&mut self, width: usize, free: i64) {
        self.clear(width, 0);
        self.states.push(State { free: Interval::point(free), step: NO_STEP, chain: NO_STATE });
        self.keys.resize(width, 0);
    }

    pub(super) fn clear(&mut self, width: usize, expected: usize) {
        self.states.clear();
        self.keys.clear();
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
    fn bucket(&self, key: &[u64]) -> usize {
        let mix = |hash: u64, word: &u64| {
            let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        let hash = key.iter().fold(0x243f_6a88_85a3_08d3, mix);
        (hash ^ (hash >> 32)) as usize & (self.buckets.len() - 1)
    }

    /// Adds the state that `step` leads to, or widens one that it touches. Only a step that adds a tick is kept.
    #[inline(always)]
    pub(super) fn add(&mut self, key: &[u64], free: Interval, step: Step, trail: &mut Trail) {
        let bucket = self.bucket(key);
        let mut index = self.buckets[bucket] as usize;
        while let Some(state) = self.states.get_mut(index) {
            let known = state.free;
            let has_key = self.keys[index * key.len()..][..key.len()].iter().zip(key).all(|(a, b)| a == b);
            if has_key && free.min <= known.max + 1 && known.min <= free.max + 1 {
                state.free = Interval::new(known.min.min(free.min), known.max.max(free.max));
                if state.free != known {
                    let sibling = if state.free == free { NO_STEP } else { state.step };
                    state.step = trail.push(Step { sibling, ..step });
                }
                return;
            }
            index = state.chain as usize;
        }
        let chain = std::mem::replace(&mut self.buckets[bucket], self.states.len() as u32);
        self.states.push(State { free, step: trail.push(step), chain });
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
        self.states.capacity() * size_of::<State>() + self.keys.capacity() * 8 + self.buckets.capacity() * 4
    }
}
