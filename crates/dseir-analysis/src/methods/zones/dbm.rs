//! Difference-bound matrices over whole ticks.
//!
//! A zone is a set of values of `n` ticks, given as an upper bound on each difference: entry `(i, j)` bounds
//! `x[i] - x[j]`. Every zone here is closed: each bound is reached by some point, so zones compare entry by entry.

use crate::semantics::machine::Instant;

/// No bound. Finite bounds stay far enough below it that a sum of four neither overflows nor is mistaken for it.
pub(super) const INFINITY: i64 = 1 << 60;
/// The longest time that a step may add, and the greatest distance that a stored state may hold.
pub(super) const LARGEST: i64 = 1 << 50;
/// Offsets stop here, so that a huge deadline can still be compared. The longest sum of a step is the work left of the
/// at most 32 preempted jobs of a stored state, which is far less. So no comparison changes its answer.
const GREATEST_OFFSET: i64 = 64 * LARGEST;

#[inline]
pub(super) fn sum(first: i64, second: i64) -> i64 {
    let sum = first + second;
    if sum >= INFINITY / 2 { INFINITY } else { sum }
}

/// A variable of a zone plus a known number of ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tick {
    pub(super) var: usize,
    pub(super) offset: i64,
}

impl Tick {
    pub(super) const fn of(var: usize) -> Self {
        Self { var, offset: 0 }
    }
}

impl Instant for Tick {
    #[inline]
    fn plus(self, ticks: i64) -> Self {
        Self { var: self.var, offset: self.offset.saturating_add(ticks).clamp(-GREATEST_OFFSET, GREATEST_OFFSET) }
    }
}

/// A zone that is being worked on, with room for more variables.
#[derive(Clone, Default)]
pub(super) struct Dbm {
    len: usize,
    stride: usize,
    bounds: Vec<i64>,
    row: Vec<i64>,
}

impl Dbm {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn at(&self, i: usize, j: usize) -> i64 {
        self.bounds[i * self.stride + j]
    }

    pub(super) fn load(&mut self, len: usize, zone: &[i64]) {
        self.len = 0;
        self.reserve(len);
        self.len = len;
        for (row, stored) in self.bounds.chunks_mut(self.stride).zip(zone.chunks(len)) {
            row[..len].copy_from_slice(stored);
        }
    }

    fn reserve(&mut self, len: usize) {
        if len > self.stride {
            let stride = len.next_multiple_of(8) + 8;
            let mut bounds = vec![0; stride * stride];
            for i in 0..self.len {
                bounds[i * stride..][..self.len].copy_from_slice(&self.bounds[i * self.stride..][..self.len]);
            }
            (self.stride, self.bounds) = (stride, bounds);
        }
    }

    /// The greatest value of `later - earlier`.
    #[inline]
    pub(super) fn most(&self, later: Tick, earlier: Tick) -> i64 {
        sum(self.at(later.var, earlier.var), later.offset - earlier.offset)
    }

    /// The least value of `later - earlier`.
    #[inline]
    pub(super) fn least(&self, later: Tick, earlier: Tick) -> i64 {
        -self.most(earlier, later)
    }

    /// The greatest `x - other` and `other - x`, where `x` is `first + second - less`. A sum of two differences is
    /// greatest in the lesser of its two pairings.
    #[inline]
    pub(super) fn bounds_of_sum(&self, first: Tick, second: Tick, less: Tick, other: Tick) -> (i64, i64) {
        let greatest = |[a, b]: [Tick; 2], [c, d]: [Tick; 2]| {
            sum(self.most(a, c), self.most(b, d)).min(sum(self.most(a, d), self.most(b, c)))
        };
        (greatest([first, second], [less, other]), greatest([less, other], [first, second]))
    }

    /// Adds a variable `x`, given the greatest `x - v` and `v - x` for each variable `v`. They must all be reachable.
    #[inline]
    pub(super) fn add(&mut self, bounds: impl Fn(&Self, Tick) -> (i64, i64)) -> Tick {
        let new = self.len;
        self.reserve(new + 1);
        for var in 0..new {
            (self.bounds[new * self.stride + var], self.bounds[var * self.stride + new]) = bounds(self, Tick::of(var));
        }
        self.bounds[new * self.stride + new] = 0;
        self.len += 1;
        Tick::of(new)
    }

    /// Keeps the points with `later - earlier <= most`. Returns false, and changes nothing, if there are none.
    #[inline]
    pub(super) fn constrain(&mut self, later: Tick, earlier: Tick, most: i64) -> bool {
        self.least(later, earlier) <= most && {
            self.constrain_all(later, [(earlier, most)].into_iter());
            true
        }
    }

    /// As [`Self::constrain`] for several bounds on one tick, each of which is known to leave some point.
    /// Together they do too, since a cycle of bounds passes through that tick only once.
    #[inline]
    pub(super) fn constrain_all(&mut self, later: Tick, bounds: impl Iterator<Item = (Tick, i64)>) {
        let (len, stride, own) = (self.len, self.stride, later.var);
        let mut changed = false;
        for (earlier, most) in bounds {
            let most = sum(most, earlier.offset - later.offset);
            if most < self.at(own, earlier.var) {
                changed = true;
                for j in 0..len {
                    self.bounds[own * stride + j] = self.at(own, j).min(sum(most, self.at(earlier.var, j)));
                }
            }
        }
        if changed {
            self.relax_through(own);
        }
    }

    #[inline]
    fn relax_through(&mut self, via: usize) {
        let (len, stride) = (self.len, self.stride);
        self.row.clear();
        self.row.extend_from_slice(&self.bounds[via * stride..][..len]);
        for row in self.bounds.chunks_mut(stride).take(len) {
            let to_via = row[via];
            if to_via != INFINITY {
                row[..len].iter_mut().zip(&self.row).for_each(|(bound, &on)| *bound = (*bound).min(sum(to_via, on)));
            }
        }
    }

    /// Keeps the points whose `ticks` lie in `zone`. Returns false, and leaves nonsense, if there are none.
    pub(super) fn intersect(&mut self, ticks: &[Tick], zone: &[i64]) -> bool {
        ticks.iter().zip(zone.chunks(ticks.len().max(1))).all(|(&later, row)| {
            let bounds = || ticks.iter().copied().zip(row.iter().copied()).filter(|&(_, most)| most != INFINITY);
            bounds().all(|(earlier, most)| self.least(later, earlier) <= most) && {
                self.constrain_all(later, bounds());
                true
            }
        })
    }

    /// Writes the zone of some ticks.
    #[inline]
    pub(super) fn project(&self, ticks: &[Tick], zone: &mut Vec<i64>) {
        zone.clear();
        for &later in ticks {
            zone.extend(ticks.iter().map(|&earlier| self.most(later, earlier)));
        }
    }
}

/// Makes a zone closed again after some of its bounds were loosened.
pub(super) fn close(len: usize, zone: &mut [i64]) {
    for via in 0..len {
        for i in 0..len {
            for j in 0..len {
                zone[i * len + j] = zone[i * len + j].min(sum(zone[i * len + via], zone[via * len + j]));
            }
        }
    }
}

/// Whether every bound is infinite or within [`LARGEST`].
#[inline]
pub(super) fn is_in_range(zone: &[i64]) -> bool {
    // Without an early exit, the loop is vectorised.
    zone.iter().fold(true, |all, &bound| all & ((bound == INFINITY) | (bound.abs() <= LARGEST)))
}

/// Whether every point of `inner` is one of `outer`.
#[inline]
pub(super) fn subsumes(outer: &[i64], inner: &[i64]) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| outer >= inner)
}

/// Grows `zone` to the least zone that also includes `other`.
#[inline]
pub(super) fn convex_hull(zone: &mut [i64], other: &[i64]) {
    zone.iter_mut().zip(other).for_each(|(own, &other)| *own = (*own).max(other));
}

/// Tells whether two zones together are one, and keeps the buffers for that.
#[derive(Default)]
pub(super) struct UnionTest {
    first_tighter: Vec<(usize, usize)>,
    second_tighter: Vec<(usize, usize)>,
}

impl UnionTest {
    /// Their hull has a point outside both exactly if it can break a bound of each at once (Bagnara, Hill and
    /// Zaffanella, "Exact join detection for convex polyhedra and other numerical abstractions", 2010).
    pub(super) fn is_zone(&mut self, len: usize, first: &[i64], second: &[i64]) -> bool {
        self.first_tighter.clear();
        self.second_tighter.clear();
        for i in 0..len {
            for j in 0..len {
                let (own, other) = (first[i * len + j], second[i * len + j]);
                if own + second[j * len + i] < -1 {
                    return false;
                }
                if own != other {
                    if own < other { &mut self.first_tighter } else { &mut self.second_tighter }.push((i, j));
                }
            }
        }
        let hull = |i: usize, j: usize| first[i * len + j].max(second[i * len + j]);
        !self.first_tighter.iter().any(|&(i, j)| {
            let breaks_both =
                |&(k, l): &(usize, usize)| first[i * len + j] + second[k * len + l] + 2 <= sum(hull(i, l), hull(k, j));
            self.second_tighter.iter().any(breaks_both)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;

    use super::*;

    const LEN: usize = 4;

    fn random_zone(rng: &mut Rng) -> Vec<i64> {
        let (mut dbm, mut zone) = (Dbm::default(), Vec::new());
        dbm.load(1, &[0]);
        for _ in 1..LEN {
            dbm.add(|dbm, var| (sum(3, dbm.most(Tick::of(0), var)), dbm.most(var, Tick::of(0))));
        }
        for _ in 0..rng.usize(..4) {
            dbm.constrain(Tick::of(rng.usize(..LEN)), Tick::of(rng.usize(..LEN)), rng.i64(-2..3));
        }
        dbm.project(&[0, 1, 2, 3].map(Tick::of), &mut zone);
        zone
    }

    fn points(zone: &[i64]) -> BTreeSet<[i64; LEN]> {
        let all = (0..64).map(|code| [0, code & 3, code >> 2 & 3, code >> 4]);
        all.filter(|x| (0..LEN * LEN).all(|entry| x[entry / LEN] - x[entry % LEN] <= zone[entry])).collect()
    }

    #[test]
    fn operations_agree_with_sets_of_points() {
        let (mut rng, mut unions) = (Rng::with_seed(1), 0);
        for _ in 0..3000 {
            let (first, second) = (random_zone(&mut rng), random_zone(&mut rng));
            let (own, other) = (points(&first), points(&second));
            for (entry, &bound) in first.iter().enumerate() {
                assert_eq!(own.iter().map(|x| x[entry / LEN] - x[entry % LEN]).max(), Some(bound));
            }
            assert_eq!(subsumes(&first, &second), own.is_superset(&other));
            let mut hull = first.clone();
            convex_hull(&mut hull, &second);
            let is_zone = points(&hull) == &own | &other;
            assert_eq!(UnionTest::default().is_zone(LEN, &first, &second), is_zone);
            unions += usize::from(is_zone && hull != first && hull != second);
            let (mut dbm, ticks) = (Dbm::default(), [0, 1, 2, 3].map(Tick::of));
            dbm.load(LEN, &first);
            assert_eq!(dbm.intersect(&ticks, &second), !own.is_disjoint(&other));
            if !own.is_disjoint(&other) {
                dbm.project(&ticks, &mut hull);
                assert_eq!(points(&hull), &own & &other);
            }
        }
        assert!(unions > 20);
    }
}
