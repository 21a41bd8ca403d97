//! The beginning of a run, the passing of a tick, and what is looked at just before.

use dseir_model::system::{Arrivals, Feature, Property, Variable};

use super::eval::NO_TASK;
use super::instant::measurements;
use super::state::{Arrival, Pause, Value};
use super::streams::can_stall;
use super::{LONGEST_OVERRUN, Observations, Run, Step};

impl Run<'_, '_> {
    pub(super) fn begin(&mut self) -> Step {
        let phases = self.choose_phases();
        self.state.written = self.no_samples();
        self.state.globals = self.initial_values(&self.system.globals)?;
        for (index, task) in self.system.tasks.iter().enumerate() {
            self.state.tasks[index].locals = self.initial_values(&task.locals)?;
            self.state.tasks[index].events = vec![false; task.event_count as usize];
            for port in &task.ports {
                let tokens = port.init.iter().map(|value| self.token(NO_TASK, value)).collect::<Step<_>>()?;
                self.state.tasks[index].ports.push(tokens);
            }
            if let Some(timer) = &task.timer {
                let offset = self.count(NO_TASK, &timer.offset)?;
                self.state.tasks[index].next_arrival = Some(self.first_arrival(task, offset, &phases));
            }
        }
        for (wait, property) in self.state.waits.iter_mut().zip(&self.system.properties) {
            *wait = matches!(property, Property::Eventually { trigger: None, .. }).then_some(0);
        }
        self.arrive();
        Ok(())
    }

    fn initial_values(&mut self, variables: &[Variable]) -> Step<Vec<Value>> {
        variables.iter().map(|variable| self.value(NO_TASK, &variable.initial)).collect()
    }

    fn arrive(&mut self) {
        for (task, own) in self.system.tasks.iter().zip(&mut self.state.tasks) {
            let Some(timer) = task.timer.as_ref().filter(|_| own.next_arrival == Some(0)) else { continue };
            own.next_arrival = match timer.arrivals {
                Arrivals::Periodic(gap) => Some(self.choices.between(gap.min, gap.max)),
                Arrivals::Sporadic(_) if self.choices.index(2) == 0 => continue,
                Arrivals::Sporadic(gap) => Some(gap),
                Arrivals::Once => None,
            };
            own.must_read = task.logical_execution_time;
            own.arrivals.push(Arrival { age: 0, due_in: self.choices.between(0, timer.jitter) });
        }
    }

    pub(super) fn look(&mut self) -> Step {
        for (index, property) in self.system.properties.iter().enumerate() {
            self.seen.has_counterexample[self.system.tasks.len() + index] |= match property {
                Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => false,
                Property::Always(condition) => !self.holds(NO_TASK, Some(condition))?,
                Property::Possible(condition) => self.holds(NO_TASK, Some(condition))?,
                Property::Eventually { trigger, goal, within } => {
                    if trigger.is_some() && self.holds(NO_TASK, trigger.as_ref())? {
                        self.state.waits[index].get_or_insert(0);
                    }
                    let longest = within.map_or(0, |within| within + LONGEST_OVERRUN);
                    if self.holds(NO_TASK, Some(goal))? {
                        let waited = self.state.waits[index].take().filter(|_| within.is_some());
                        let worst = &mut self.seen.worst[self.system.tasks.len() + index];
                        *worst = (*worst).max(waited);
                        // A wait that had stopped ageing may have been longer.
                        self.seen.is_complete &= waited != Some(longest);
                    }
                    let is_late = within.is_some() && self.state.waits[index] >= *within;
                    self.state.waits[index].iter_mut().for_each(|waited| *waited = longest.min(*waited + 1));
                    is_late
                }
            };
        }
        Ok(())
    }

    fn is_at_rest(&self) -> bool {
        !self.features.contains(Feature::Windows)
            && self.state.flying.is_empty()
            && self.state.jobs().all(|(_, job)| !job.is_running && !matches!(job.pause, Some(Pause::Sleep(_))))
            && self.state.tasks.iter().all(|task| {
                task.next_arrival.is_none() && task.rest == 0 && task.arrivals.iter().all(|arrival| arrival.due_in == 0)
            })
    }

    pub(super) fn tick(&mut self) -> Step {
        if self.is_at_rest() && self.state.jobs().next().is_some() {
            self.for_each_unfinished(|seen, goal, _, limit| seen.is_deadlocked[goal] |= limit.is_some());
            for (goal, property) in (self.system.tasks.len()..).zip(&self.system.properties) {
                self.seen.is_deadlocked[goal] |= can_stall(property) && property.within().is_some();
            }
            return Err("deadlock");
        }
        let count_down = |ticks: &mut i64| *ticks = (*ticks - 1).max(0);
        let age_stamps = |stamps: &mut [Option<i64>]| stamps.iter_mut().flatten().for_each(|age| *age += 1);
        for flying in &mut self.state.flying {
            count_down(&mut flying.due_in);
            age_stamps(&mut flying.token.stamps);
        }
        for (written, task) in self.system.tasks.iter().zip(&mut self.state.tasks) {
            for token in task.ports.iter_mut().flatten() {
                age_stamps(&mut token.stamps);
                token.waited += i64::from(written.from_arrival);
            }
            task.next_arrival.iter_mut().chain([&mut task.rest]).for_each(count_down);
            for arrival in &mut task.arrivals {
                arrival.age += 1;
                count_down(&mut arrival.due_in);
            }
            let Some(job) = &mut task.job else { continue };
            (job.age, job.ready_for) = (job.age + 1, job.ready_for + 1);
            age_stamps(&mut job.stamps);
            if let Some(Pause::Sleep(time)) = &mut job.pause {
                count_down(time);
            }
            if job.is_running {
                [&mut job.work, &mut job.worst_work].into_iter().for_each(count_down);
                job.used_of_slice += i64::from(self.system.scheduler(written).is_some_and(|it| it.slice.is_some()));
            }
        }
        self.turn_cycles();
        self.age_streams();
        self.note_lateness();
        self.write_logically();
        self.arrive();
        Ok(())
    }

    pub(super) fn note_lateness(&mut self) {
        for (task, job) in self.state.jobs() {
            for (goal, length, _) in measurements(self.system, task, job) {
                self.seen.longest_unfinished[goal] = self.seen.longest_unfinished[goal].max(Some(length));
            }
        }
        for ((goal, property), stream) in
            (self.system.tasks.len()..).zip(&self.system.properties).zip(&self.state.streams)
        {
            let oldest = stream.unanswered.first().copied();
            self.seen.longest_unfinished[goal] = self.seen.longest_unfinished[goal].max(oldest);
            self.seen.has_counterexample[goal] |= property.within().is_some_and(|within| oldest > Some(within));
        }
        self.for_each_unfinished(|seen, goal, length, limit| {
            seen.has_counterexample[goal] |= limit.is_some_and(|limit| length > limit);
        });
    }

    /// Visits the goal, the length so far and the limit of what is measured of each job and each waiting arrival.
    fn for_each_unfinished(&mut self, visit: impl Fn(&mut Observations, usize, i64, Option<i64>)) {
        for (task, job) in self.state.jobs() {
            measurements(self.system, task, job)
                .for_each(|(goal, length, limit)| visit(self.seen, goal, length, limit));
        }
        for (index, (task, own)) in self.system.tasks.iter().zip(&self.state.tasks).enumerate() {
            let may_be_skipped = task.ports.is_empty() && task.guard.is_some();
            let deadline = task.deadline.as_ref().and_then(|deadline| deadline.constant()).filter(|_| !may_be_skipped);
            own.arrivals.iter().for_each(|arrival| visit(self.seen, index, arrival.age, deadline));
        }
    }
}
