//! Real ticks, and every choice in turn.

use dseir_model::system::{Interval, TaskId};

use crate::machine::{Alarm, Choice, FAR, Kind, World};
use crate::odometer::Odometer;
use crate::replay::Script;

#[derive(Default)]
pub(super) struct SearchWorld {
    pub(super) odometer: Odometer,
    pub(super) agenda: Vec<(Alarm, i64)>,
    /// Times are chosen this far apart, so anything but 1 leaves runs out.
    stride: i64,
    /// Whether a time has gone beyond those that can be counted.
    pub(super) overflowed: bool,
    /// Where to write the choices, when a run is being rebuilt.
    pub(super) script: Option<Script>,
}

/// An instant is cut into pieces that each have about this many outcomes, so that equal ones are merged in between.
const WIDEST_STEP: u64 = 16;
const LONGEST_STEP: u32 = 256;

impl SearchWorld {
    pub(super) fn new(stride: i64) -> Self {
        Self { stride, ..Self::default() }
    }

    #[inline]
    fn record(&mut self, choice: Choice, value: i64) -> i64 {
        if let Some(script) = &mut self.script {
            script.push(choice, value);
        }
        value
    }

    #[inline]
    fn countable(&mut self, tick: i64) -> i64 {
        self.overflowed |= tick >= FAR / 2;
        tick.min(FAR)
    }
}

impl World for SearchWorld {
    type Instant = i64;

    #[inline]
    fn pick(&mut self, choice: Choice, range: Interval) -> i64 {
        let value = range.min.wrapping_add_unsigned(self.odometer.choose(range.max.abs_diff(range.min)));
        self.record(choice, value)
    }

    /// The longest comes first: it is the likeliest to fail.
    #[inline]
    fn after(&mut self, choice: Choice, from: i64, range: Interval) -> i64 {
        let width = range.max.abs_diff(range.min);
        let ticks = if self.stride == 1 {
            range.max - self.odometer.choose(width) as i64
        } else {
            let strides = self.odometer.choose(width.div_ceil(self.stride as u64)) as i64;
            range.max.saturating_sub(strides.saturating_mul(self.stride)).max(range.min)
        };
        self.record(choice, ticks);
        self.countable(from.saturating_add(ticks))
    }

    fn gap_after(&mut self, task: TaskId, from: i64, least: i64) -> i64 {
        self.record(Kind::Gap.of(task), least);
        self.countable(from.saturating_add(least))
    }

    fn postpone(&mut self, task: TaskId) -> i64 {
        let ticks = self.odometer.choose(1) as i64 * self.stride;
        if let Some(gap) = self.script.as_mut().and_then(|script| script.values_mut(Kind::Gap.of(task)).last_mut()) {
            *gap += ticks;
        }
        ticks
    }

    #[inline]
    fn takes_no_time(&mut self, task: TaskId, most: i64) -> bool {
        let instant = most == 0 || self.odometer.choose(1) == 1;
        if instant {
            self.record(Kind::Work.of(task), 0);
        }
        instant
    }

    fn skip(&mut self, choice: Choice) {
        self.record(choice, 0);
    }

    #[inline]
    fn reached(&mut self, instant: i64, limit: i64) -> bool {
        instant <= limit
    }

    #[inline]
    fn shift(&mut self, instant: i64, from: i64, to: i64) -> i64 {
        self.countable(to.saturating_add(instant.saturating_sub(from)))
    }

    fn least_distance(&self, from: i64, to: i64) -> i64 {
        to.saturating_sub(from)
    }

    #[inline]
    fn remind(&mut self, alarm: Alarm, at: i64) {
        let at = self.countable(at);
        self.agenda.push((alarm, at));
    }

    #[inline]
    fn next(&mut self, others: &[(Alarm, i64)], fired: &mut Vec<Alarm>) -> Option<i64> {
        let next = self.agenda.iter().chain(others).map(|&(_, at)| at).min()?;
        fired.extend(self.agenda.iter().chain(others).filter(|&&(_, at)| at == next).map(|&(alarm, _)| alarm));
        self.agenda.retain(|&(_, at)| at != next);
        Some(next)
    }

    #[inline]
    fn wants_pause(&self, passes: u32) -> bool {
        passes >= LONGEST_STEP || self.odometer.width() > WIDEST_STEP
    }
}
