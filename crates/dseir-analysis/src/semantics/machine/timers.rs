//! Arrivals and their jitter.

use dseir_model::system::{Arrivals, Interval, TaskId};

use super::{Alarm, Faultable, Instant, Kind, Machine, World};

impl<W: World> Machine<'_, W> {
    pub(super) fn start_timer(&mut self, task: TaskId) -> Faultable {
        let program = self.program;
        let Some(timer) = &program.system.tasks[task].timer else { return Ok(()) };
        let (offset, now) = (self.span(task, &timer.offset)?, self.state.now);
        let first = match timer.arrivals {
            Arrivals::Sporadic(_) => self.world.gap_after(task, now, offset.min),
            _ if let Some((clock, period)) = program.system.clock_of_timer(&program.system.tasks[task]) => {
                self.first_arrival_on_clock(task, clock, period, offset)
            }
            Arrivals::Periodic(_) | Arrivals::Once => self.world.after(Kind::Offset.of(task), now, offset),
        };
        self.state.tasks[task].next_arrival = Some(first);
        if self.world.reached(first, now) {
            self.arrive(task);
        } else {
            self.world.remind(Alarm::Arrival(task), first);
        }
        Ok(())
    }

    pub(super) fn arrive(&mut self, task: TaskId) {
        let (Some(timer), Some(at)) = (&self.program.system.tasks[task].timer, self.state.tasks[task].next_arrival)
        else {
            return;
        };
        let postponed = if let Arrivals::Sporadic(_) = timer.arrivals { self.world.postpone(task) } else { 0 };
        let next = match timer.arrivals {
            _ if postponed > 0 => Some(at.plus(postponed)),
            Arrivals::Periodic(gap) => Some(self.world.after(Kind::Gap.of(task), at, gap)),
            Arrivals::Sporadic(least) => Some(self.world.gap_after(task, at, least)),
            Arrivals::Once => None,
        };
        self.state.tasks[task].next_arrival = next;
        if let Some(next) = next {
            self.world.remind(Alarm::Arrival(task), next);
        }
        let written = &self.program.system.tasks[task];
        if written.logical_execution_time
            && let Some(deadline) = written.deadline.as_ref().and_then(|deadline| deadline.constant())
        {
            self.plan_logical_execution(task, at, deadline);
        }
        if postponed == 0 && self.focus.runs[task] {
            self.state.tasks[task].arrivals.push_back(at);
            if self.state.tasks[task].arrivals.len() == 1 {
                self.choose_jitter(task);
            }
        }
    }

    /// Arrivals are taken in order, so only the first one's jitter matters yet.
    fn choose_jitter(&mut self, task: TaskId) {
        let Some(&arrival) = self.state.tasks[task].arrivals.front() else { return };
        let jitter = self.program.system.tasks[task].timer.as_ref().map_or(0, |timer| timer.jitter);
        if jitter > 0 {
            let due = self.world.after(Kind::Jitter.of(task), arrival, Interval::new(0, jitter));
            if !self.world.reached(due, self.state.now) {
                self.state.tasks[task].due = Some(due);
                return self.world.remind(Alarm::Due(task), due);
            }
        }
        self.state.releasable.insert(task.index());
    }

    pub(super) fn has_due_arrival(&self, task: TaskId) -> bool {
        let state = &self.state.tasks[task];
        !state.arrivals.is_empty() && state.due.is_none()
    }

    pub(super) fn take_arrival(&mut self, task: TaskId) -> Option<W::Instant> {
        let arrival = self.state.tasks[task].arrivals.pop_front()?;
        self.choose_jitter(task);
        Some(arrival)
    }
}
