//! A task's timer and variables, and when its job is due.

use dseir_model::system::TaskId;

use super::codec::pack;
use super::{Age, Codec, Pass};
use crate::semantics::machine::state::{State, TaskState};
use crate::semantics::machine::{Alarm, Instant, Status, World};
use crate::semantics::program::Rhythm;

impl<I: Instant, C: Codec<I>> Pass<'_, C, I> {
    #[inline]
    pub(super) fn task(&mut self, id: TaskId, state: &mut State<I>, world: &mut impl World<Instant = I>) {
        let (task, layout, codec) = (&self.program.system.tasks[id], &self.program.tasks[id], &mut *self.codec);
        let TaskState { next_arrival, arrivals, due, separated_until, writes_at, finished, job } = &mut state.tasks[id];
        pack!(
            codec,
            has_job = job.status != Status::Idle,
            will_arrive = next_arrival.is_some(),
            is_delayed = due.is_some(),
            is_separated = separated_until.is_some(),
            has_finished = *finished,
            has_arrival = !arrivals.is_empty(),
            has_backlog = arrivals.len() > 1,
        );
        let mut own_anchor = None;
        let anchor = layout.rhythm.anchor().map_or(&mut own_anchor, |anchor| &mut self.anchors[anchor]);
        let mut of_timer = |codec: &mut C, instant, age: Option<Age>| match (layout.rhythm, age) {
            (Rhythm::Free, None) => codec.future(instant),
            (Rhythm::Free, Some(age)) => codec.past(instant, age),
            (Rhythm::Own | Rhythm::Clock(_) | Rhythm::Shared, _) => codec.anchored(anchor, instant, age),
        };
        *next_arrival = will_arrive.then(|| of_timer(codec, next_arrival.unwrap_or_default(), None));
        *due = is_delayed.then(|| codec.future(due.unwrap_or_default()));
        *separated_until = is_separated.then(|| codec.future(separated_until.unwrap_or_default()));
        *finished = has_finished;
        if task.logical_execution_time {
            pack!(codec, will_write = writes_at.is_some(), will_read = state.reading.contains(id.index()));
            *writes_at = will_write.then(|| of_timer(codec, writes_at.unwrap_or_default(), None));
            if will_read {
                state.reading.insert(id.index());
            }
        }
        let age = self.focus.ages[id];
        if has_arrival || !arrivals.is_empty() {
            let count = if has_backlog { codec.count(arrivals.len()) } else { usize::from(has_arrival) };
            arrivals.resize(count, I::default());
            let jitter = task.timer.as_ref().map_or(0, |timer| timer.jitter);
            for (position, arrival) in arrivals.iter_mut().enumerate() {
                // The jitter of all but the first is still to be chosen.
                let for_jitter = Age { cap: jitter.max(age.map_or(0, |age| age.cap)), steers: true };
                if let Some(age) = if position > 0 && jitter > 0 { Some(for_jitter) } else { age } {
                    *arrival = of_timer(codec, *arrival, Some(age));
                }
            }
        }
        if C::READS {
            let alarms = [
                (Alarm::Arrival(id), *next_arrival),
                (Alarm::Due(id), *due),
                (Alarm::Separated(id), *separated_until),
                (Alarm::Write(id), *writes_at),
            ];
            for (alarm, at) in alarms {
                if let Some(at) = at {
                    world.remind(alarm, at);
                }
            }
        }
        for cell in &mut state.memory[layout.kept.clone()] {
            *cell = codec.int(*cell);
        }
        if !has_job {
            if C::READS {
                job.status = Status::Idle;
                layout.job.clone().for_each(|cell| state.memory[cell] = 0);
                (0..layout.stamps.len()).for_each(|stamp| state.stamps[layout.first_stamp + stamp] = None);
            }
            return;
        }
        job.priority = task.priority.constant().unwrap_or_else(|| codec.int(job.priority));
        // A run that is only written down goes on, and needs its deadlines whatever the focus keeps.
        let own = if C::READS { 0 } else { job.deadline.unwrap_or(0) };
        let mut varying = || age.map_or(own, |_| codec.int(own));
        job.deadline = task.deadline.as_ref().map(|deadline| deadline.constant().unwrap_or_else(&mut varying));
        if let Some(age) = age {
            let cap = age.cap.saturating_add(job.deadline.unwrap_or(0));
            job.since = of_timer(codec, job.since, Some(Age { cap, ..age }));
        }
        self.job(id, state, world);
    }
}
