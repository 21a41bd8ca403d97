//! Schedulers, with their clocks and time slots.

use super::{ClockId, Interval, Policy, SchedulerId, System};

/// How the jobs of some tasks are ordered, and when they may run. Its routes are resolved into their loads.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scheduler {
    pub policy: Policy,
    pub clock: Option<ClockId>,
    /// The ticks after which a running job goes behind its equals; at least 1.
    pub slice: Option<i64>,
    pub windows: Option<Windows>,
}

/// Moves the windows and the periodic timers of its schedulers, all by one phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clock {
    /// Never negative. `None` for any integer at all.
    pub phase: Option<Interval>,
}

/// The times at which a scheduler is open.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Windows {
    /// Each opens at its start and closes at its end, within `0..=period`. They are sorted, and none touches the next.
    pub slots: Vec<std::ops::Range<i64>>,
    pub period: i64,
}

impl Windows {
    /// Joins the slots that overlap or touch.
    pub fn new(mut slots: Vec<std::ops::Range<i64>>, period: i64) -> Self {
        slots.sort_by_key(|slot| slot.start);
        slots.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Self { slots, period }
    }

    /// The ticks of one period in which it is open.
    pub fn open_ticks(&self) -> i64 {
        self.slots.iter().map(|slot| slot.end - slot.start).sum()
    }

    /// Whether it is open that many ticks after its clock's phase.
    pub fn is_open_at(&self, ticks: i64) -> bool {
        self.slots.iter().any(|slot| slot.contains(&ticks.rem_euclid(self.period)))
    }
}

impl System {
    /// False only if both schedulers have windows, and no phases of their clocks make those overlap.
    pub fn can_be_open_together(&self, first: SchedulerId, second: SchedulerId) -> bool {
        match (&self.schedulers[first].windows, &self.schedulers[second].windows) {
            (Some(own), Some(other)) => can_overlap(own, other, shift(self, first, second)),
            _ => true,
        }
    }
}

/// How much later the phase of `first` can be than that of `second`; `None` for any amount.
fn shift(system: &System, first: SchedulerId, second: SchedulerId) -> Option<Interval> {
    let clocks = [first, second].map(|id| system.schedulers[id].clock);
    if clocks[0] == clocks[1] {
        return Some(Interval::point(0));
    }
    let [first, second] =
        clocks.map(|clock| clock.map_or(Some(Interval::point(0)), |clock| system.clocks[clock].phase));
    Some(Interval::new(first?.min - second?.max, first?.max - second?.min))
}

/// Whole periods of the two can move a slot against another by any multiple of their greatest common divisor.
fn can_overlap(first: &Windows, second: &Windows, shift: Option<Interval>) -> bool {
    let Some(shift) = shift else { return true };
    let step = i128::from(num_integer::gcd(first.period, second.period));
    first.slots.iter().any(|own| {
        second.slots.iter().any(|other| {
            let least = i128::from(own.start) + i128::from(shift.min) - i128::from(other.end - 1);
            let most = i128::from(own.end - 1) + i128::from(shift.max) - i128::from(other.start);
            most.div_euclid(step) * step >= least
        })
    })
}
