//! The phases of clocks, and the windows and timers that they move.

use dseir_model::system::{Arrivals, ClockId, Scheduler, Task, TaskId};

use super::Run;

impl Run<'_, '_> {
    /// Chooses the phase of each clock, and sets the windows by it.
    pub(super) fn choose_phases(&mut self) -> Vec<i64> {
        let mut phases = Vec::new();
        for (index, clock) in self.system.clocks.iter().enumerate() {
            phases.push(match clock.phase {
                Some(phase) => self.choices.between(phase.min, phase.max),
                None => self.choices.between(0, self.common_cycle(ClockId::new(index)) - 1),
            });
        }
        let place_in_cycle = |scheduler: &Scheduler| {
            let phase = scheduler.clock.map_or(0, |clock| phases[clock]);
            scheduler.windows.as_ref().map_or(0, |windows| (-phase).rem_euclid(windows.period))
        };
        self.state.places_in_cycles = self.system.schedulers.iter().map(place_in_cycle).collect();
        phases
    }

    /// Two phases that are this far apart give the same runs.
    fn common_cycle(&self, clock: ClockId) -> i64 {
        let timers = self.system.tasks.iter().filter_map(|task| self.moved_timer(task));
        let schedulers = self.system.schedulers.iter();
        let windows = schedulers.filter_map(|it| Some((it.clock?, it.windows.as_ref()?.period)));
        let periods = timers.chain(windows).filter(|(own, _)| *own == clock).map(|(_, period)| period);
        periods.fold(1, |cycle, period| (1..).map(|laps| laps * cycle).find(|it| it % period == 0).unwrap())
    }

    /// The clock that moves a task's timer, and the period.
    fn moved_timer(&self, task: &Task) -> Option<(ClockId, i64)> {
        let Arrivals::Periodic(gap) = task.timer.as_ref()?.arrivals else { return None };
        self.system.schedulers[task.scheduler?].clock.filter(|_| gap.min == gap.max).map(|clock| (clock, gap.min))
    }

    pub(super) fn first_arrival(&self, task: &Task, offset: i64, phases: &[i64]) -> i64 {
        self.moved_timer(task).map_or(offset, |(clock, period)| (phases[clock.index()] + offset) % period)
    }

    pub(super) fn turn_cycles(&mut self) {
        for (scheduler, place) in self.system.schedulers.iter().zip(&mut self.state.places_in_cycles) {
            *place = scheduler.windows.as_ref().map_or(0, |windows| (*place + 1) % windows.period);
        }
    }

    pub(super) fn is_open(&self, task: TaskId) -> bool {
        let Some(scheduler) = self.system.tasks[task].scheduler else { return true };
        let (windows, place) = (&self.system.schedulers[scheduler].windows, self.state.places_in_cycles[scheduler]);
        windows.as_ref().is_none_or(|windows| windows.slots.iter().any(|slot| slot.contains(&place)))
    }
}
