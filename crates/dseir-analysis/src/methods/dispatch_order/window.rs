//! The jobs that some state may be about to dispatch, in order of urgency, and the keys that are sets of them.
//!
//! A key has a bit for each slot, set if that job is its task's next; a task without one is waiting for a job that is
//! not in the window yet. The words for [ties](super::ties) follow.

use dseir_model::system::Interval;

use super::front::Front;
use super::ties::Ties;
use super::workload::{Class, Stream};

pub(super) const NO_SLOT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) arrival: i64,
    pub(super) latest_due: i64,
    pub(super) duration: Interval,
    pub(super) task: u32,
    pub(super) number: u32,
    /// The same task's next job.
    pub(super) successor: u32,
    /// The first slot of a less urgent class.
    pub(super) class_end: u32,
    /// From here to `class_end`, jobs lose the tie with this one whatever the jitters, unless it is held up.
    pub(super) beats_from: u32,
    /// Its place before the last admission.
    former: u32,
    pub(super) class: Class,
}

/// Bits of an old key that keep their distances in the new one.
struct Move {
    from: usize,
    to: usize,
    mask: u64,
    rotation: u32,
}

pub(super) struct Window {
    pub(super) slots: Vec<Slot>,
    pub(super) ties: Ties,
    /// Scratch: each task's latest slot so far, and otherwise `NO_SLOT`.
    latest: Vec<u32>,
}

#[inline(always)]
pub(super) fn has_bit(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub(super) fn flip_bit(words: &mut [u64], bit: usize) {
    words[bit / 64] ^= 1 << (bit % 64);
}

#[inline(always)]
pub(super) fn set_bit(words: &mut [u64], bit: usize, value: bool) {
    if has_bit(words, bit) != value {
        flip_bit(words, bit);
    }
}

/// The set bits, from the lowest.
#[inline(always)]
pub(super) fn bits(words: &[u64]) -> impl Iterator<Item = usize> {
    let (mut index, mut rest) = (0, words.first().copied().unwrap_or(0));
    std::iter::from_fn(move || {
        while rest == 0 {
            index += 1;
            rest = *words.get(index)?;
        }
        let bit = rest.trailing_zeros() as usize;
        rest &= rest - 1;
        Some(index * 64 + bit)
    })
}

impl Window {
    pub(super) fn new(tasks: usize, ties: Ties) -> Self {
        Self { slots: Vec::new(), ties, latest: vec![NO_SLOT; tasks] }
    }

    /// The words of a key.
    pub(super) fn width(&self) -> usize {
        self.slots.len().div_ceil(64).max(1) + self.ties.words
    }

    /// Adds a job. [`Self::rearrange`] must follow.
    pub(super) fn admit(&mut self, stream: &Stream, task: u32, number: u32) {
        let arrival = stream.arrival(number);
        self.slots.push(Slot {
            arrival,
            latest_due: arrival + stream.jitter,
            duration: stream.duration,
            task,
            number,
            successor: NO_SLOT,
            class_end: 0,
            beats_from: 0,
            former: NO_SLOT,
            class: stream.class(arrival),
        });
    }

    /// Sorts in the jobs after the first `old`, drops those that every state has dispatched, and rewrites the keys.
    pub(super) fn rearrange(&mut self, old: usize, front: &mut Front, spare: &mut Vec<u64>) {
        self.drop_dispatched(old, front);
        self.slots.sort_by_key(|slot| (slot.class, slot.arrival, slot.task));
        self.mark_classes();
        let (moves, width) = (self.moves(front.width), self.width());
        let (newcomers, followers) = self.link();
        spare.clear();
        spare.resize(front.states.len() * width, 0);
        for (old, new) in front.keys.chunks_exact(front.width).zip(spare.chunks_exact_mut(width)) {
            new.iter_mut().zip(&newcomers).for_each(|(word, newcomers)| *word = *newcomers);
            for step in &moves {
                new[step.to] |= (old[step.from] & step.mask).rotate_left(step.rotation);
            }
            for (slot, earlier) in &followers {
                if new.iter().zip(earlier).all(|(word, earlier)| word & earlier == 0) {
                    flip_bit(new, *slot);
                }
            }
        }
        std::mem::swap(&mut front.keys, spare);
        front.width = width;
    }

    fn drop_dispatched(&mut self, old: usize, front: &Front) {
        let mut needed: Vec<u64> = vec![0; front.width];
        for key in front.keys.chunks_exact(front.width) {
            needed.iter_mut().zip(key).for_each(|(needed, word)| *needed |= word);
        }
        let mut place = 0;
        self.slots.retain_mut(|slot| {
            let (former, successor) = (place, slot.successor as usize);
            place += 1;
            if former >= old {
                return true;
            }
            let is_needed = has_bit(&needed, former);
            if is_needed && successor < old && !has_bit(&needed, successor) {
                flip_bit(&mut needed, successor);
            }
            slot.former = former as u32;
            is_needed
        });
    }

    fn mark_classes(&mut self) {
        let mut first = 0;
        for class in self.slots.chunk_by_mut(|a, b| a.class == b.class) {
            for index in 0..class.len() {
                let latest = (class[index].latest_due, class[index].task);
                let rivals = class.partition_point(|other| (other.arrival, other.task) <= latest);
                class[index].beats_from = (first + rivals) as u32;
                class[index].class_end = (first + class.len()) as u32;
            }
            first += class.len();
        }
    }

    fn moves(&self, old_width: usize) -> Vec<Move> {
        let tie_word = |word| Move { from: old_width - word, to: self.width() - word, mask: u64::MAX, rotation: 0 };
        let mut moves: Vec<Move> = (1..=self.ties.words).map(tie_word).collect();
        for (place, slot) in self.slots.iter().enumerate().filter(|(_, slot)| slot.former != NO_SLOT) {
            let (from, to, mask) = (slot.former as usize / 64, place / 64, 1 << (slot.former % 64));
            let rotation = (place as u32).wrapping_sub(slot.former) % 64;
            match moves.last_mut() {
                Some(last) if (last.from, last.to, last.rotation) == (from, to, rotation) => last.mask |= mask,
                _ => moves.push(Move { from, to, mask, rotation }),
            }
        }
        moves
    }

    /// Links each task's jobs. Returns the new ones that are next in every state, and those that are next only in a
    /// state that has none of their task's earlier slots, with those slots.
    fn link(&mut self) -> (Vec<u64>, Vec<(usize, Vec<u64>)>) {
        let width = self.width();
        let (mut newcomers, mut followers) = (vec![0; width], Vec::new());
        let mut predecessors: Vec<u32> = Vec::with_capacity(self.slots.len());
        for place in 0..self.slots.len() {
            let Slot { task, former, .. } = self.slots[place];
            let predecessor = std::mem::replace(&mut self.latest[task as usize], place as u32);
            predecessors.push(predecessor);
            let Some(before) = self.slots.get_mut(predecessor as usize) else {
                if former == NO_SLOT {
                    flip_bit(&mut newcomers, place);
                }
                continue;
            };
            before.successor = place as u32;
            if former == NO_SLOT && before.former != NO_SLOT {
                let (mut earlier, mut slot) = (vec![0; width], predecessor);
                while slot != NO_SLOT {
                    flip_bit(&mut earlier, slot as usize);
                    slot = predecessors[slot as usize];
                }
                followers.push((place, earlier));
            }
        }
        self.slots.iter().for_each(|slot| self.latest[slot.task as usize] = NO_SLOT);
        (newcomers, followers)
    }
}
