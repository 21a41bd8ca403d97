//! How long one job takes by itself.

use super::arithmetic::Set;
use crate::system::{Expr, Interval, Resource, Step, System, Task, Work};

/// The ticks of a job, or of some of its steps, over all paths. An upper end of `i64::MAX` is no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobLength {
    /// Ticks on its processors.
    pub work: Interval,
    /// Ticks of work and of sleep. Waiting for an event or a lock does not count.
    pub total: Interval,
}

/// The values of a load, time or count in a run that goes on: a negative one is a fault. Never empty.
pub fn non_negative(values: Interval) -> Interval {
    if values.is_empty() { Interval::point(0) } else { Interval::new(values.min.max(0), values.max.max(0)) }
}

impl Resource {
    /// The ticks that a load takes here.
    #[inline]
    pub const fn duration(self, load: Interval) -> Interval {
        product(load, self.time)
    }
}

#[inline]
const fn product(first: Interval, second: Interval) -> Interval {
    Interval::new(first.min.saturating_mul(second.min), first.max.saturating_mul(second.max))
}

impl JobLength {
    pub const fn new(work: Interval, total: Interval) -> Self {
        Self { work, total }
    }

    /// `quantity` gives the values of each load, sleep and count, none of them negative.
    pub fn of(system: &System, task: &Task, quantity: impl Fn(&Expr) -> Interval) -> Self {
        Self::at_speed(system, task, |resource| resource, quantity)
    }

    /// As [`Self::of`], with each processor as `speed` makes it.
    pub(crate) fn at_speed(
        system: &System,
        task: &Task,
        speed: impl Fn(Resource) -> Resource,
        quantity: impl Fn(&Expr) -> Interval,
    ) -> Self {
        let on_processors = task.loads.iter().filter(|load| !system.resources[load.resource].is_store());
        let each = on_processors.map(|load| {
            let processor = speed(system.resources[load.resource]);
            match &load.work {
                Work::Plain(amount) => Self::run(processor.duration(quantity(amount))),
                Work::Steps(steps) => Self::of_steps(steps, processor, &quantity),
            }
        });
        // With several processors, both ends are the largest among them.
        let larger = |a: Interval, b: Interval| Interval::new(a.min.max(b.min), a.max.max(b.max));
        each.fold(Self::default(), |longest, next| longest.with(next, larger))
    }

    fn of_steps(steps: &[Step], processor: Resource, quantity: &impl Fn(&Expr) -> Interval) -> Self {
        let inner = |steps| Self::of_steps(steps, processor, quantity);
        let each = steps.iter().map(|step| match step {
            Step::Run(load) => Self::run(processor.duration(quantity(load))),
            Step::Sleep(time) => Self { total: quantity(time), ..Self::default() },
            Step::Lock(_, body) => inner(body),
            Step::Repeat(count, body) => inner(body).times(quantity(count)),
            Step::If(condition, then, otherwise) => match condition.constant() {
                Some(0) => inner(otherwise),
                Some(_) => inner(then),
                None => inner(then).or(inner(otherwise)),
            },
            Step::WaitAny(alternatives) => {
                alternatives.iter().map(|(_, steps)| inner(steps)).reduce(Self::or).unwrap_or_default()
            }
            Step::Wait(_) | Step::Send(_) | Step::Assign(_) | Step::Clear(_) => Self::default(),
        });
        each.fold(Self::default(), Self::then)
    }

    const fn run(work: Interval) -> Self {
        Self { work, total: work }
    }

    /// This, and then `next`.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        self.with(next, |a, b| Interval::new(a.min.saturating_add(b.min), a.max.saturating_add(b.max)))
    }

    /// Either of the two.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        self.with(other, Set::hull)
    }

    #[must_use]
    pub const fn times(self, count: Interval) -> Self {
        Self { work: product(self.work, count), total: product(self.total, count) }
    }

    fn with(self, other: Self, combine: impl Fn(Interval, Interval) -> Interval) -> Self {
        Self { work: combine(self.work, other.work), total: combine(self.total, other.total) }
    }
}
