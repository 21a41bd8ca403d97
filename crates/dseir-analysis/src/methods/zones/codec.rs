//! A symbolic state as a key, which holds all that is discrete, and the list of ticks that its zone is about.

use super::dbm::{INFINITY, Tick, close};
use crate::semantics::encoding::{read_signed, read_unsigned, write_signed, write_unsigned};
use crate::semantics::machine::{Age, Codec, Instant};

#[derive(Default)]
pub(super) struct KeyWriter {
    pub(super) key: Vec<u8>,
    pub(super) ticks: Vec<Tick>,
    /// Indexes the ticks that can fall ever further behind.
    aging: Vec<usize>,
    /// Indexes those of them that only start a measurement.
    measuring: Vec<usize>,
    /// How many timed things are under way.
    pub(super) pending: u64,
    /// How far the oldest anchored tick lies before its anchor.
    pub(super) oldest: i64,
    /// Anchored ticks often coincide, so each is written as a change from the last.
    last_distance: i64,
}

impl KeyWriter {
    pub(super) fn clear(&mut self) {
        self.key.clear();
        self.ticks.clear();
        self.aging.clear();
        self.measuring.clear();
        (self.pending, self.oldest, self.last_distance) = (0, 0, 0);
    }

    #[inline]
    fn aging_tick(&mut self, instant: Tick) -> Tick {
        self.aging.push(self.ticks.len());
        self.ticks.push(instant);
        instant
    }

    /// Adds the points whose measurements began later. They show nothing worse, and make more zones alike.
    ///
    /// A start that `edf`, `llf`, `sched` or a jitter looks at is left alone, as is one that other ticks are anchored
    /// to: moving those would add runs that are not real. The end and the worst-case end of work are never moved.
    pub(super) fn relax_measurement_starts(&self, zone: &mut [i64]) {
        let len = self.ticks.len();
        for &start in &self.measuring {
            zone[start * len..][..len].fill(INFINITY);
            zone[start * len + start] = 0;
        }
    }

    /// Forgets distances beyond `limit` from the ticks that can age, so that there are finitely many zones. Returns
    /// whether there were any.
    ///
    /// Bounds are only loosened, so no point is lost, whatever the tick steers. An age beyond the limit becomes
    /// unbounded, so a measurement that never ends cannot pass for one that is bounded.
    pub(super) fn extrapolate(&self, zone: &mut [i64], limit: i64) -> bool {
        let (len, mut changed) = (self.ticks.len(), false);
        for &old in &self.aging {
            for other in 0..len {
                if (limit..INFINITY).contains(&zone[other * len + old]) {
                    (zone[other * len + old], changed) = (INFINITY, true);
                }
                if zone[old * len + other] < -limit {
                    (zone[old * len + other], changed) = (-limit, true);
                }
            }
        }
        if changed {
            close(len, zone);
        }
        changed
    }
}

impl Codec<Tick> for KeyWriter {
    const READS: bool = false;

    #[inline]
    fn count(&mut self, count: usize) -> usize {
        write_unsigned(&mut self.key, count as u64);
        count
    }

    #[inline]
    fn int(&mut self, value: i64) -> i64 {
        write_signed(&mut self.key, value);
        value
    }

    #[inline]
    fn future(&mut self, instant: Tick) -> Tick {
        self.pending += 1;
        self.ticks.push(instant);
        instant
    }

    #[inline]
    fn past(&mut self, instant: Tick, age: Age) -> Tick {
        if !age.steers {
            self.measuring.push(self.ticks.len());
        }
        self.aging_tick(instant)
    }

    #[inline]
    fn wait(&mut self, instant: Tick) -> Tick {
        self.past(instant, Age { cap: i64::MAX, steers: false })
    }

    #[inline]
    fn anchored(&mut self, anchor: &mut Option<Tick>, instant: Tick, age: Option<Age>) -> Tick {
        let Some(anchor) = anchor else {
            return *anchor.insert(if age.is_some() { self.aging_tick(instant) } else { self.future(instant) });
        };
        debug_assert_eq!(anchor.var, instant.var);
        self.pending += u64::from(age.is_none());
        self.oldest = self.oldest.max((anchor.offset - instant.offset).abs());
        self.int(instant.offset - anchor.offset - self.last_distance);
        self.last_distance = instant.offset - anchor.offset;
        instant
    }

    #[inline]
    fn stopped(&mut self, end: Tick, worst: Option<Tick>, at: Tick) -> (Tick, Option<Tick>, Tick) {
        self.pending += 1;
        (self.aging_tick(end), worst.map(|worst| self.aging_tick(worst)), self.aging_tick(at))
    }
}

/// Gives the ticks the variables of the stored zone, in order.
pub(super) struct KeyReader<'a> {
    key: &'a [u8],
    ticks: usize,
    last_distance: i64,
}

impl<'a> KeyReader<'a> {
    pub(super) fn new(key: &'a [u8]) -> Self {
        Self { key, ticks: 0, last_distance: 0 }
    }

    #[inline]
    fn tick(&mut self) -> Tick {
        self.ticks += 1;
        Tick::of(self.ticks - 1)
    }
}

impl Codec<Tick> for KeyReader<'_> {
    const READS: bool = true;

    #[inline]
    fn count(&mut self, _: usize) -> usize {
        read_unsigned(&mut self.key) as usize
    }

    #[inline]
    fn int(&mut self, _: i64) -> i64 {
        read_signed(&mut self.key)
    }

    #[inline]
    fn future(&mut self, _: Tick) -> Tick {
        self.tick()
    }

    #[inline]
    fn past(&mut self, _: Tick, _: Age) -> Tick {
        self.tick()
    }

    #[inline]
    fn wait(&mut self, _: Tick) -> Tick {
        self.tick()
    }

    #[inline]
    fn anchored(&mut self, anchor: &mut Option<Tick>, _: Tick, _: Option<Age>) -> Tick {
        match anchor {
            Some(anchor) => {
                self.last_distance += self.int(0);
                anchor.plus(self.last_distance)
            }
            None => *anchor.insert(self.tick()),
        }
    }

    #[inline]
    fn stopped(&mut self, _: Tick, worst: Option<Tick>, _: Tick) -> (Tick, Option<Tick>, Tick) {
        (self.tick(), worst.map(|_| self.tick()), self.tick())
    }
}
