//! A state as a key and its maxima: the most work that each job may still have, and the age of each measurement.
//!
//! A state covers another if it has the same key and no smaller maximum. The other then shows nothing new:
//!
//! - Work whose least length is the same and whose greatest is larger can take every length that the other's can. This
//!   needs the greatest length to have no effect of its own, so under `llf` and `sched` it is part of the key.
//! - An age that does not steer changes no run. It only adds to measurements, and where stamps meet the oldest is kept,
//!   so the older state measures at least as much at every end.
//!
//! So a covering state has the same faults, assertions and endless waits, and worst cases that are no shorter. It says
//! nothing of best cases.

use dseir_model::system::{Features, Interval};

use super::world::Window;
use crate::semantics::encoding::{read_signed, read_unsigned, write_signed, write_unsigned};
use crate::semantics::machine::{Age, Codec, FAR};

/// With any other feature, a state is skipped only if an equal one has been seen.
pub(super) const COVERING_UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

/// Writes ticks by their distance from `base`, which lies between the past ones and the future ones.
#[derive(Default)]
pub(super) struct Writer {
    pub(super) key: Vec<u8>,
    pub(super) maxima: Vec<u8>,
    base: i64,
}

impl Writer {
    pub(super) fn restart(&mut self, base: i64) {
        self.key.clear();
        self.maxima.clear();
        self.base = base;
    }

    #[inline]
    fn window(&mut self, window: Window, base: i64, least: i64) {
        let distance = |tick: i64| if tick >= FAR { FAR } else { tick - base };
        let (earliest, latest) = (distance(window.earliest()).max(least), distance(window.latest));
        // Only work that can end at once is likely to meet other work with the same earliest end.
        write_unsigned(&mut self.key, earliest as u64);
        write_unsigned(if earliest == least { &mut self.maxima } else { &mut self.key }, (latest - earliest) as u64);
    }

    #[inline]
    fn age(&self, instant: Window, age: Age) -> u64 {
        self.base.saturating_sub(instant.latest).min(age.cap) as u64
    }
}

impl Codec<Window> for Writer {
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
    fn future(&mut self, instant: Window) -> Window {
        write_unsigned(&mut self.key, if instant.latest >= FAR { FAR } else { instant.latest - self.base } as u64);
        instant
    }

    #[inline]
    fn work_end(&mut self, end: Window) -> Window {
        self.window(end, self.base, 0);
        end
    }

    #[inline]
    fn duration(&mut self, duration: Interval) -> Interval {
        write_unsigned(&mut self.key, duration.min.max(1) as u64);
        if duration.min > 1 {
            write_unsigned(&mut self.key, duration.max as u64);
        } else {
            write_unsigned(&mut self.maxima, duration.max as u64);
            self.maxima.push(u8::from(duration.min == 0));
        }
        duration
    }

    #[inline]
    fn work_left(&self, end: Window, from: Window) -> Option<Interval> {
        (end.latest < FAR).then(|| Interval::new((end.earliest() - from.latest).max(1), end.latest - from.latest))
    }

    #[inline]
    fn past(&mut self, instant: Window, age: Age) -> Window {
        let ticks = self.age(instant, age);
        write_unsigned(if age.steers { &mut self.key } else { &mut self.maxima }, ticks);
        instant
    }

    #[inline]
    fn wait(&mut self, instant: Window) -> Window {
        instant
    }

    #[inline]
    fn anchored(&mut self, _: &mut Option<Window>, instant: Window, age: Option<Age>) -> Window {
        if let Some(age) = age { self.past(instant, Age { steers: true, ..age }) } else { self.future(instant) }
    }

    #[inline]
    fn stopped(&mut self, end: Window, worst: Option<Window>, at: Window) -> (Window, Option<Window>, Window) {
        self.window(end, at.latest, 1);
        worst.into_iter().for_each(|worst| write_unsigned(&mut self.key, (worst.latest - at.latest) as u64));
        (end, worst, at)
    }
}

/// Reads what a [`Writer`] wrote, with its base as tick 0.
pub(super) struct Reader<'a> {
    pub(super) key: &'a [u8],
    pub(super) maxima: &'a [u8],
}

impl Reader<'_> {
    #[inline]
    fn window(&mut self, least: i64) -> Window {
        let earliest = read_unsigned(&mut self.key) as i64;
        let width = read_unsigned(if earliest == least { &mut self.maxima } else { &mut self.key }) as i64;
        Window { latest: earliest + width, width }
    }
}

impl Codec<Window> for Reader<'_> {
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
    fn future(&mut self, _: Window) -> Window {
        Window::at(read_unsigned(&mut self.key) as i64)
    }

    #[inline]
    fn work_end(&mut self, _: Window) -> Window {
        self.window(0)
    }

    #[inline]
    fn duration(&mut self, _: Interval) -> Interval {
        let least = read_unsigned(&mut self.key) as i64;
        if least > 1 {
            return Interval::new(least, read_unsigned(&mut self.key) as i64);
        }
        let most = read_unsigned(&mut self.maxima) as i64;
        Interval::new(1 - read_unsigned(&mut self.maxima) as i64, most)
    }

    #[inline]
    fn past(&mut self, _: Window, age: Age) -> Window {
        Window::at(-(read_unsigned(if age.steers { &mut self.key } else { &mut self.maxima }) as i64))
    }

    #[inline]
    fn wait(&mut self, _: Window) -> Window {
        Window::at(0)
    }

    #[inline]
    fn anchored(&mut self, _: &mut Option<Window>, instant: Window, age: Option<Age>) -> Window {
        if let Some(age) = age { self.past(instant, Age { steers: true, ..age }) } else { self.future(instant) }
    }

    #[inline]
    fn stopped(&mut self, end: Window, worst: Option<Window>, _: Window) -> (Window, Option<Window>, Window) {
        (self.window(1), worst.map(|_| self.future(end)), Window::at(0))
    }
}

/// Whether `first` has no smaller maximum than `second`, and the other way round.
#[inline]
pub(super) fn compare(mut first: &[u8], mut second: &[u8]) -> (bool, bool) {
    let (mut covers, mut is_covered) = (true, true);
    while !first.is_empty() && (covers || is_covered) {
        let (own, other) = (read_unsigned(&mut first), read_unsigned(&mut second));
        (covers, is_covered) = (covers && own >= other, is_covered && own <= other);
    }
    (covers, is_covered)
}
