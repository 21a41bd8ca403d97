//! The phases of clocks, and the windows and time slices of schedulers.

use dseir_model::limits::CLOCK_TICKS;
use dseir_model::system::{ClockId, Interval, TaskId};

use super::state::{Quantum, WindowState};
use super::{Alarm, Choice, FAR, Instant, Kind, Machine, Note, Status, World};
use crate::semantics::times::common_multiple;

/// A tick, and the range in which it is known to lie. Tick 0 is the present.
#[derive(Clone, Copy, Default)]
pub(super) struct Enclosed<I> {
    tick: I,
    range: Interval,
}

impl<W: World> Machine<'_, W> {
    /// Chooses the phase of each clock that moves something in focus.
    pub(super) fn choose_phases(&mut self) {
        let (program, system) = (self.program, &self.program.system);
        // Phases that differ by a multiple of all the periods on a clock give the same runs.
        let mut cycles = vec![0; system.clocks.len()];
        let timers = self.focus.tasks.iter().filter_map(|&task| system.clock_of_timer(&system.tasks[task]));
        let timetables = self.focus.timetables.iter().map(|&index| &program.timetables[index]);
        for (clock, period) in timers.chain(timetables.filter_map(|it| Some((it.clock?, it.period)))) {
            cycles[clock] = common_multiple(cycles[clock].max(1), period).unwrap_or(FAR).min(FAR);
        }
        self.scratch.phases.clear();
        for (owner, (clock, cycle)) in (0..).zip(system.clocks.iter().zip(cycles)) {
            let range = match clock.phase {
                _ if cycle == 0 => Interval::point(0),
                Some(phase) => Interval::new(phase.min, phase.max.min(phase.min.saturating_add(cycle))),
                None => Interval::new(0, cycle),
            };
            let tick = self.world.after(Choice { owner, kind: Kind::Phase }, self.state.now, range);
            self.scratch.phases.push(Enclosed { tick, range });
        }
    }

    fn phase(&self, clock: ClockId) -> Enclosed<W::Instant> {
        self.scratch.phases[clock]
    }

    /// Whole periods are taken off a huge phase or offset before the two are added, since a tick stops at [`FAR`].
    /// The sum then fits, because the front end refuses a period on a clock above [`CLOCK_TICKS`].
    pub(super) fn first_arrival_on_clock(
        &mut self,
        task: TaskId,
        clock: ClockId,
        period: i64,
        mut offset: Interval,
    ) -> W::Instant {
        let mut phase = self.phase(clock);
        if phase.range.max > CLOCK_TICKS {
            phase = Enclosed { tick: self.first_beat(phase, period), range: Interval::new(0, period - 1) };
        }
        if offset.max > CLOCK_TICKS {
            offset = Interval::new(offset.min % period, offset.min % period + period.min(offset.max - offset.min));
        }
        let tick = self.world.after(Kind::Offset.of(task), phase.tick, offset);
        let range = Interval::new(phase.range.min + offset.min, phase.range.max + offset.max);
        self.first_beat(Enclosed { tick, range }, period)
    }

    /// The first tick from 0 on that lies a whole number of periods from `beat`.
    fn first_beat(&mut self, beat: Enclosed<W::Instant>, period: i64) -> W::Instant {
        let (mut least, mut most) = (beat.range.min / period, beat.range.max / period);
        while least < most {
            let middle = most - (most - least) / 2;
            if self.world.reached(self.state.now.plus(middle * period), beat.tick) {
                least = middle;
            } else {
                most = middle - 1;
            }
        }
        beat.tick.plus(-least * period)
    }

    pub(super) fn start_windows(&mut self) {
        let (program, focus, now) = (self.program, self.focus, self.state.now);
        for &index in &focus.timetables {
            let timetable = &program.timetables[index];
            let phase = timetable.clock.map_or(Enclosed { tick: now, range: Interval::point(0) }, |it| self.phase(it));
            // Tick 0 lies in the period that ends here, or just at its end.
            let end = self.first_beat(phase, timetable.period);
            let ticks =
                timetable.edges.iter().map(|edge| edge - timetable.period).chain(timetable.edges.iter().copied());
            let (edge, ticks) = (ticks.enumerate())
                .find(|&(_, ticks)| ticks > 0 || !self.world.reached(end.plus(ticks), now))
                .unwrap_or_default();
            self.expect_edge(index, edge % timetable.edges.len(), end.plus(ticks));
        }
    }

    fn expect_edge(&mut self, timetable: usize, edge: usize, at: W::Instant) {
        self.state.windows[timetable] = WindowState { edge, at };
        self.world.remind(Alarm::Window(timetable as u32), at);
    }

    /// Opens or closes a scheduler.
    pub(super) fn pass_edge(&mut self, index: usize) {
        let (timetable, WindowState { edge, at }) = (&self.program.timetables[index], self.state.windows[index]);
        let (next, ticks) = timetable.after(edge);
        self.expect_edge(index, next, at.plus(ticks));
        timetable.groups.iter().for_each(|&group| self.state.stale.insert(group));
    }

    pub(crate) fn is_open(&self, timetable: usize) -> bool {
        self.program.timetables[timetable].is_open_before(self.state.windows[timetable].edge)
    }

    /// Whether the task's windows let it run.
    #[inline]
    pub(crate) fn is_in_window(&self, task: TaskId) -> bool {
        self.program.tasks[task].timetable.is_none_or(|timetable| self.is_open(timetable))
    }

    /// Counts down the slice of a job that is about to run for a tick.
    pub(super) fn resume_slice(&mut self, task: TaskId, slice: i64) {
        let (quantum, now) = (&mut self.state.tasks[task].job.quantum, self.state.now);
        *quantum = Quantum::Going(match *quantum {
            Quantum::Full => now.plus(slice),
            Quantum::Going(end) => end,
            Quantum::Stopped { end, at } => self.world.shift(end, at, now),
        });
    }

    /// Sends a running job behind its equals. That belongs to step 2, but nothing in step 1 looks at the order of jobs
    /// that have slices.
    pub(super) fn end_slice(&mut self, task: TaskId) {
        self.state.groups[self.program.tasks[task].group].order.retain(|&other| other != task);
        self.make_ready(task);
        self.state.tasks[task].job.status = Status::Running;
        if self.tracing {
            self.notes.push(Note::SliceEnded(task));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::soundness::harness::system_of;
    use crate::{Cache, Options, check};

    /// The longest response seen of X, which is 6 if Y arrives with it and 3 if Y arrives 5 ticks later.
    fn worst_seen(phase: &str, offset: &str, others: &str, maps: &str) -> Option<i64> {
        let system = system_of(&format!(
            "application A {{ task X {{ period 10 offset {offset}; load CPU = 3; }}
               task Y {{ period 10 offset 5; load CPU = 3; }} {others} }}
             platform P {{ resource cpu: CPU; clock k {phase}; }}
             mapping M of A on P {{ scheduler os clock k {{ CPU on cpu preemptive; }}
               map X to os priority 1; map Y to os priority 2; {maps} }}"
        ));
        let options = Options { timeout: std::time::Duration::from_secs(1), ..Options::default() };
        check(&system, &options, &Cache::default(), &()).tasks[0].worst_seen
    }

    #[test]
    fn a_huge_offset_counts_modulo_the_period() {
        assert_eq!(worst_seen("phase 1000000000000000", "4611686018427387910", "", ""), Some(3));
        assert_eq!(worst_seen("phase 0", "9000000000000000005", "", ""), Some(6));
    }

    #[test]
    fn offsets_stay_apart_when_the_periods_of_a_clock_have_a_huge_multiple() {
        let others = "task U { period 1000000007; load CPU = 1; } task V { period 1000000009; load CPU = 1; }";
        assert_eq!(worst_seen("", "0", others, "map U to os; map V to os;"), Some(3));
    }
}
