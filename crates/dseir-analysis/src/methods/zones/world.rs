//! Ticks as the variables of a zone. A question that the zone leaves open is a choice, whose answer narrows it.

use dseir_model::system::{Interval, TaskId};

use super::dbm::{Dbm, INFINITY, LARGEST, Tick, sum};
use crate::methods::odometer::Odometer;
use crate::methods::tuning::WIDEST_ZONE_STEP;
use crate::semantics::machine::{Alarm, Choice, Instant, Kind, World};

#[derive(Default)]
pub(super) struct ZoneWorld {
    pub(super) odometer: Odometer,
    pub(super) dbm: Dbm,
    pub(super) agenda: Vec<(Alarm, Tick)>,
    /// The sums of this step, which the zone may hold only roughly.
    pub(super) shifts: Vec<Shift>,
    /// A sum is split until one of its terms is known to within this many ticks; at 1, no sum is rough.
    pub(super) grain: i64,
    /// The most that any sum so far has been unsure of.
    pub(super) imprecision: i64,
    /// How many timed things this step has begun.
    pub(super) begun: u64,
    /// Whether a time or a number of variables has gone beyond what zones can hold.
    pub(super) is_out_of_range: bool,
    /// The choices of this step, when a run is being rebuilt: each is the distance between two ticks.
    pub(super) log: Option<Vec<(Choice, Tick, Tick)>>,
    candidates: Vec<Tick>,
    firsts: Vec<usize>,
}

/// Says that `result - to` equals `instant - from`.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub(super) instant: Tick,
    pub(super) from: Tick,
    pub(super) result: Tick,
    pub(super) to: Tick,
}

const MOST_VARIABLES: usize = 160;
const LONGEST_STEP: u32 = 64;

impl ZoneWorld {
    pub(super) fn new(grain: i64) -> Self {
        Self { grain, ..Self::default() }
    }

    pub(super) fn begin_step(&mut self, len: usize, zone: &[i64]) {
        self.odometer.rewind();
        self.dbm.load(len, zone);
        self.agenda.clear();
        self.shifts.clear();
        self.begun = 0;
        self.log.iter_mut().for_each(Vec::clear);
    }

    #[inline]
    fn record(&mut self, choice: Choice, from: Tick, to: Tick) -> Tick {
        self.begun += 1;
        if let Some(log) = &mut self.log {
            log.push((choice, from, to));
        }
        to
    }

    fn record_value(&mut self, choice: Choice, value: i64) {
        if let Some(log) = &mut self.log {
            log.push((choice, Tick::default(), Tick { var: 0, offset: value }));
        }
    }

    /// A tick from `least` to `most` after `from`.
    #[inline]
    fn between(&mut self, from: Tick, least: i64, most: i64) -> Tick {
        self.is_out_of_range |=
            least > LARGEST || (most > LARGEST && most != INFINITY) || self.dbm.len() > MOST_VARIABLES;
        if least == most || self.is_out_of_range {
            return from.plus(least);
        }
        self.dbm.add(|dbm, var| (sum(most, dbm.most(from, var)), sum(dbm.most(var, from), -least)))
    }

    fn spread(&self, later: Tick, earlier: Tick) -> i64 {
        sum(self.dbm.most(later, earlier), self.dbm.most(earlier, later))
    }

    /// Narrows a difference to one cell of a fixed grid, so that zones from different paths are cut alike.
    fn split(&mut self, later: Tick, earlier: Tick) {
        let first = self.dbm.least(later, earlier).div_euclid(self.grain);
        let last = self.dbm.most(later, earlier).div_euclid(self.grain);
        let cell = last - self.odometer.choose(last.abs_diff(first)) as i64;
        self.dbm.constrain(earlier, later, -cell * self.grain);
        self.dbm.constrain(later, earlier, (cell + 1) * self.grain - 1);
    }
}

impl World for ZoneWorld {
    type Instant = Tick;

    fn follows(&mut self) -> bool {
        self.odometer.choose(1) == 1
    }

    fn give_up(&mut self) {
        self.is_out_of_range = true;
    }

    #[inline]
    fn pick(&mut self, choice: Choice, range: Interval) -> i64 {
        let value = range.min.wrapping_add_unsigned(self.odometer.choose(range.max.abs_diff(range.min)));
        self.record_value(choice, value);
        value
    }

    #[inline]
    fn after(&mut self, choice: Choice, from: Tick, range: Interval) -> Tick {
        let tick = self.between(from, range.min.min(2 * LARGEST), range.max.min(2 * LARGEST));
        self.record(choice, from, tick)
    }

    fn gap_after(&mut self, task: TaskId, from: Tick, least: i64) -> Tick {
        let tick = self.between(from, least.min(2 * LARGEST), INFINITY);
        self.record(Kind::Gap.of(task), from, tick)
    }

    fn takes_no_time(&mut self, task: TaskId, most: i64) -> bool {
        let instant = most == 0 || self.odometer.choose(1) == 1;
        if instant {
            self.record(Kind::Work.of(task), Tick::default(), Tick::default());
        }
        instant
    }

    fn skip(&mut self, choice: Choice) {
        self.record_value(choice, 0);
    }

    #[inline]
    fn reached(&mut self, instant: Tick, limit: Tick) -> bool {
        if self.dbm.most(instant, limit) <= 0 {
            return true;
        }
        if self.dbm.least(instant, limit) > 0 {
            return false;
        }
        self.is_out_of_range |= instant.offset.abs() > LARGEST || limit.offset.abs() > LARGEST;
        let is_reached = self.odometer.choose(1) == 1;
        if is_reached {
            self.dbm.constrain(instant, limit, 0);
        } else {
            self.dbm.constrain(limit, instant, -1);
        }
        is_reached
    }

    /// Exact if either distance is known. Otherwise the result gets the tightest bounds that the sum has against each
    /// variable, which every real point meets.
    fn shift(&mut self, instant: Tick, from: Tick, to: Tick) -> Tick {
        let (rest, delay) = (self.spread(instant, from), self.spread(to, from));
        if (self.grain..INFINITY).contains(&rest.min(delay)) {
            self.split(if rest <= delay { instant } else { to }, from);
        }
        let (rest, delay) = (self.spread(instant, from), self.spread(to, from));
        self.is_out_of_range |= self.dbm.len() > MOST_VARIABLES;
        if delay == 0 || self.is_out_of_range {
            return instant.plus(self.dbm.most(to, from));
        }
        if rest == 0 {
            return to.plus(self.dbm.most(instant, from));
        }
        self.imprecision = self.imprecision.max(rest.min(delay));
        let result = self.dbm.add(|dbm, var| dbm.bounds_of_sum(instant, to, from, var));
        // Ticks that are moved together keep their distance.
        if let Some(&twin) = self.shifts.last().filter(|twin| (twin.from, twin.to) == (from, to)) {
            self.dbm.constrain(result, twin.result, self.dbm.most(instant, twin.instant));
            self.dbm.constrain(twin.result, result, self.dbm.most(twin.instant, instant));
        }
        self.shifts.push(Shift { instant, from, result, to });
        result
    }

    fn least_distance(&self, from: Tick, to: Tick) -> i64 {
        self.dbm.least(to, from)
    }

    #[inline]
    fn remind(&mut self, alarm: Alarm, at: Tick) {
        self.is_out_of_range |= at.offset > LARGEST;
        self.agenda.push((alarm, at));
    }

    /// Each point has exactly one first candidate, so the choices split the zone and lose nothing.
    fn next(&mut self, others: &[(Alarm, Tick)], fired: &mut Vec<Alarm>) -> Option<Tick> {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        for &(_, at) in self.agenda.iter().chain(others) {
            match candidates.iter_mut().find(|candidate| candidate.var == at.var) {
                Some(candidate) => candidate.offset = candidate.offset.min(at.offset),
                None => candidates.push(at),
            }
        }
        // Of those that come together, the first in the list stands for all, so that no case is counted twice.
        let leads = |first: usize| {
            let others = candidates.iter().enumerate().filter(move |&(other, _)| other != first);
            others.map(move |(other, &tick)| (tick, -i64::from(other < first)))
        };
        self.firsts.clear();
        self.firsts.extend(
            (0..candidates.len())
                .filter(|&first| leads(first).all(|(other, most)| self.dbm.least(candidates[first], other) <= most)),
        );
        let first =
            self.firsts.len().checked_sub(1).map(|last| self.firsts[self.odometer.choose(last as u64) as usize]);
        let now = first.map(|first| candidates[first]);
        if let (Some(first), Some(now)) = (first, now) {
            self.dbm.constrain_all(now, leads(first));
            candidates.drain(..first);
            candidates.retain(|&tick| self.reached(tick, now));
            let is_fired = |at: &Tick| candidates.contains(at);
            fired.extend(self.agenda.iter().chain(others).filter(|(_, at)| is_fired(at)).map(|&(alarm, _)| alarm));
            self.agenda.retain(|(_, at)| !is_fired(at));
        }
        self.candidates = candidates;
        now
    }

    #[inline]
    fn wants_pause(&self, passes: u32) -> bool {
        passes >= LONGEST_STEP || self.odometer.width() > WIDEST_ZONE_STEP
    }
}
