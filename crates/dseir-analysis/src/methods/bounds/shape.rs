//! The extremes of one job, over all its paths.

use dseir_model::intervals::JobLength;
use dseir_model::system::{Interval, LockId, Message, Resource, Step, System, Task, Work};

use super::values::quantity;

#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    /// Ticks on its processor.
    pub(super) work: Interval,
    /// Ticks of work and of sleep.
    pub(super) length: Interval,
    /// How often it can fall asleep.
    pub(super) sleeps: i64,
    pub(super) waits: bool,
    close: Close,
    pub(super) sections: Vec<Section>,
    /// Each lock that it may hold, with each that it may then want.
    pub(super) nests: Vec<(LockId, LockId)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Section {
    pub(super) lock: LockId,
    pub(super) work: i64,
    pub(super) suspends: bool,
    /// The most ticks of the job that come before it.
    pub(super) lead: i64,
}

/// What comes last on the longest paths, from the best case to the worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Close {
    Work,
    #[default]
    Nothing,
    Dispatch,
}

impl Shape {
    pub(super) fn of(system: &System, task: &Task) -> Self {
        for load in &task.loads {
            match &load.work {
                Work::Steps(steps) => {
                    let mut shape = Self::of_steps(steps, system.resources[load.resource]);
                    shape.nests.sort_unstable();
                    shape.nests.dedup();
                    return shape;
                }
                Work::Plain(_) => {}
            }
        }
        Self::run(JobLength::of(system, task, quantity).work)
    }

    fn ticks(&self) -> JobLength {
        JobLength::new(self.work, self.length)
    }

    /// Whether a job of the greatest length must still be dispatched when all its ticks are behind it.
    pub(super) fn ends_on_dispatch(&self) -> bool {
        self.close != Close::Work
    }

    pub(super) fn suspends(&self) -> bool {
        self.sleeps > 0 || self.waits
    }

    pub(super) fn takes_locks(&self) -> bool {
        !self.sections.is_empty()
    }

    fn run(work: Interval) -> Self {
        Self { work, length: work, close: if work.max > 0 { Close::Work } else { Close::Nothing }, ..Self::default() }
    }

    fn of_steps(steps: &[Step], processor: Resource) -> Self {
        steps.iter().fold(Self::default(), |before, step| before.then(Self::of_step(step, processor)))
    }

    fn of_step(step: &Step, processor: Resource) -> Self {
        let pause = Self { close: Close::Dispatch, ..Self::default() };
        match step {
            Step::Run(load) => Self::run(processor.duration(quantity(load))),
            Step::Sleep(time) if quantity(time).max > 0 => Self { length: quantity(time), sleeps: 1, ..pause },
            Step::Wait(_) => Self { waits: true, ..pause },
            Step::WaitAny(alternatives) => {
                let taken = alternatives.iter().map(|(_, steps)| Self::of_steps(steps, processor)).reduce(Self::or);
                Self { waits: true, ..pause }.then(taken.unwrap_or_default())
            }
            Step::Sleep(_) | Step::Send(_) | Step::Assign(_) | Step::Clear(_) => Self::default(),
            Step::Lock(lock, body) => {
                let mut shape = pause.then(Self::of_steps(body, processor));
                shape.nests.extend(shape.sections.iter().map(|inner| (*lock, inner.lock)));
                shape.sections.push(Section { lock: *lock, work: shape.work.max, suspends: shape.suspends(), lead: 0 });
                shape
            }
            Step::Repeat(count, body) if quantity(count).max > 0 => {
                let (count, body) = (quantity(count), Self::of_steps(body, processor));
                let ticks = body.ticks().times(count);
                let sleeps = body.sleeps.saturating_mul(count.max);
                Self { work: ticks.work, length: ticks.total, sleeps, ..body }
            }
            Step::Repeat(..) => Self::default(),
            Step::If(_, then, otherwise) => Self::of_steps(then, processor).or(Self::of_steps(otherwise, processor)),
        }
    }

    fn then(mut self, next: Self) -> Self {
        let ticks = self.ticks().then(next.ticks());
        let later = |section: &Section| Section { lead: section.lead.saturating_add(self.length.max), ..*section };
        self.sections.extend(next.sections.iter().map(later));
        self.nests.extend(next.nests);
        Self {
            work: ticks.work,
            length: ticks.total,
            sleeps: self.sleeps.saturating_add(next.sleeps),
            waits: self.waits || next.waits,
            close: if next.close == Close::Nothing { self.close } else { next.close },
            ..self
        }
    }

    fn or(mut self, other: Self) -> Self {
        let ticks = self.ticks().or(other.ticks());
        self.sections.extend(other.sections);
        self.nests.extend(other.nests);
        Self {
            work: ticks.work,
            length: ticks.total,
            sleeps: self.sleeps.max(other.sleeps),
            waits: self.waits || other.waits,
            close: (self.length.max, self.close).max((other.length.max, other.close)).1,
            ..self
        }
    }
}

/// Visits each `send` that can be reached, with how often a job can get to it.
pub(super) fn each_send(steps: &[Step], times: i64, visit: &mut impl FnMut(&Message, i64)) {
    for step in steps.iter().filter(|_| times > 0) {
        match step {
            Step::Send(message) => visit(message, times),
            Step::Lock(_, body) => each_send(body, times, visit),
            Step::Repeat(count, body) => each_send(body, times.saturating_mul(quantity(count).max), visit),
            Step::If(_, then, otherwise) => [then, otherwise].iter().for_each(|body| each_send(body, times, visit)),
            Step::WaitAny(alternatives) => alternatives.iter().for_each(|(_, steps)| each_send(steps, times, visit)),
            Step::Run(_) | Step::Sleep(_) | Step::Wait(_) | Step::Assign(_) | Step::Clear(_) => {}
        }
    }
}
