//! Real ticks, and every choice in turn. How long work takes is left open until it ends.

use dseir_model::system::{Interval, TaskId};

use crate::methods::odometer::Odometer;
use crate::methods::tuning::WIDEST_SEARCH_STEP;
use crate::semantics::machine::{Alarm, Choice, FAR, Instant, Kind, World};
use crate::semantics::replay::Script;

/// A tick, or for the end of a piece of work, the ticks at which it may come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Window {
    pub(super) latest: i64,
    pub(super) width: i64,
}

impl Window {
    pub(super) const fn at(tick: i64) -> Self {
        Self { latest: tick, width: 0 }
    }

    pub(super) const fn earliest(self) -> i64 {
        self.latest - self.width
    }
}

impl Instant for Window {
    #[inline]
    fn plus(self, ticks: i64) -> Self {
        Self { latest: self.latest.saturating_add(ticks), ..self }
    }
}

#[derive(Default)]
pub(super) struct SearchWorld {
    pub(super) odometer: Odometer,
    agenda: Vec<(Alarm, i64)>,
    /// The first tick at which work may end next.
    soonest: i64,
    /// Times are chosen this far apart, so anything but 1 leaves runs out.
    stride: i64,
    /// Whether a time has gone beyond those that can be counted.
    pub(super) overflowed: bool,
    pub(super) has_too_many_tokens: bool,
    /// Where to write the choices, when a run is being rebuilt.
    pub(super) script: Option<Script>,
}

const LONGEST_STEP: u32 = 256;

impl SearchWorld {
    pub(super) fn new(stride: i64) -> Self {
        Self { stride, soonest: stride, ..Self::default() }
    }

    /// Forgets all alarms, for a state at tick 0: in its instant, or just before it.
    pub(super) fn restart(&mut self, is_in_instant: bool) {
        self.agenda.clear();
        self.soonest = if is_in_instant { self.stride } else { 0 };
    }

    /// The first tick at which something can happen.
    #[inline]
    pub(super) fn next_tick(&self, others: impl Iterator<Item = Window>) -> Option<i64> {
        let ends = others.map(|end| self.soonest.clamp(end.earliest(), end.latest));
        self.agenda.iter().map(|&(_, at)| at).chain(ends).min()
    }

    #[inline]
    fn record(&mut self, choice: Choice, value: i64) -> i64 {
        if let Some(script) = &mut self.script {
            script.push(choice, value);
        }
        value
    }

    /// Changes the value that was last recorded.
    #[inline]
    fn amend(&mut self, choice: Choice, change: i64) {
        if let Some(value) = self.script.as_mut().and_then(|script| script.values_mut(choice).last_mut()) {
            *value += change;
        }
    }

    #[inline]
    fn countable(&mut self, tick: i64) -> i64 {
        self.overflowed |= tick >= FAR / 2;
        tick.min(FAR)
    }
}

impl World for SearchWorld {
    type Instant = Window;

    fn follows(&mut self) -> bool {
        self.odometer.choose(1) == 1
    }

    fn give_up(&mut self) {
        self.has_too_many_tokens = true;
    }

    #[inline]
    fn pick(&mut self, choice: Choice, range: Interval) -> i64 {
        let value = range.min.wrapping_add_unsigned(self.odometer.choose(range.max.abs_diff(range.min)));
        self.record(choice, value)
    }

    #[inline]
    fn after(&mut self, choice: Choice, from: Window, range: Interval) -> Window {
        let width = range.max.abs_diff(range.min);
        let is_open = choice.kind == Kind::Work;
        let strides = if is_open { 0 } else { self.odometer.choose(width.div_ceil(self.stride as u64)) as i64 };
        let ticks = self.record(choice, range.max.saturating_sub(strides.saturating_mul(self.stride)).max(range.min));
        let latest = self.countable(from.latest.saturating_add(ticks));
        let earliest = if is_open { from.latest.saturating_add(range.min).min(latest) } else { latest };
        Window { latest, width: latest - earliest }
    }

    fn gap_after(&mut self, task: TaskId, from: Window, least: i64) -> Window {
        self.record(Kind::Gap.of(task), least);
        Window::at(self.countable(from.latest.saturating_add(least)))
    }

    fn postpone(&mut self, task: TaskId) -> i64 {
        let ticks = self.odometer.choose(1) as i64 * self.stride;
        self.amend(Kind::Gap.of(task), ticks);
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
    fn reached(&mut self, instant: Window, limit: Window) -> bool {
        instant.latest <= limit.latest
    }

    #[inline]
    fn shift(&mut self, instant: Window, from: Window, to: Window) -> Window {
        let latest = self.countable(to.latest.saturating_add(instant.latest.saturating_sub(from.latest)));
        Window { latest, ..instant }
    }

    fn least_distance(&self, from: Window, to: Window) -> i64 {
        to.latest.saturating_sub(from.latest)
    }

    #[inline]
    fn remind(&mut self, alarm: Alarm, at: Window) {
        let at = self.countable(at.latest);
        self.agenda.push((alarm, at));
    }

    /// `others` must come in the same order however the state was reached.
    #[inline]
    fn next(&mut self, others: &[(Alarm, Window)], fired: &mut Vec<Alarm>) -> Option<Window> {
        let next = self.next_tick(others.iter().map(|&(_, end)| end))?;
        for &(alarm, end) in others.iter().filter(|(_, end)| end.earliest() <= next) {
            if end.latest == next || self.odometer.choose(1) == 1 {
                fired.push(alarm);
                if let Alarm::WorkDone(task) = alarm {
                    self.amend(Kind::Work.of(task), next - end.latest);
                }
            }
        }
        self.agenda.retain(|&(alarm, at)| {
            fired.extend((at == next).then_some(alarm));
            at != next
        });
        self.soonest = next.saturating_add(self.stride);
        Some(Window::at(next))
    }

    #[inline]
    fn wants_pause(&self, passes: u32) -> bool {
        passes >= LONGEST_STEP || self.odometer.width() > WIDEST_SEARCH_STEP
    }
}
