//! One mapping with its application and platform: the whole of its meaning, and nothing else.
//!
//! A [`System`] holds no name, span or constant, so two texts that differ only in those give equal systems.

mod classify;
mod expr;
mod feature;
mod ids;
mod property;
mod scheduler;
mod task;

pub use expr::{BinaryOp, Expr, ExprKind, Place, Predicate, Type, UnaryOp};
pub use feature::{Feature, Features};
pub use ids::{
    ClockId, EventId, GlobalId, LocalId, LockId, ParamId, PortId, PropertyId, ResourceId, SchedulerId, Site, TaskId,
};
pub use property::{Chain, Link, Measure, Property};
pub use scheduler::{Clock, Scheduler, Windows};
pub use task::{
    Arrivals, Assign, Handover, Load, Message, Order, Overflow, Pattern, Policy, Port, Step, Target, Task, Timer, Work,
};

/// A design that has passed every static check. Lists are in written order, and ids index them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct System {
    pub globals: Vec<Variable>,
    pub locks: Vec<Lock>,
    pub tasks: Vec<Task>,
    pub resources: Vec<Resource>,
    /// Only those that tasks use, in the order in which they first do.
    pub schedulers: Vec<Scheduler>,
    /// Only those of the schedulers, in the same order.
    pub clocks: Vec<Clock>,
    pub properties: Vec<Property>,
}

impl System {
    pub fn task_ids(&self) -> impl DoubleEndedIterator<Item = TaskId> + ExactSizeIterator + use<> {
        (0..self.tasks.len()).map(TaskId::new)
    }

    pub fn scheduler(&self, task: &Task) -> Option<&Scheduler> {
        task.scheduler.map(|scheduler| &self.schedulers[scheduler])
    }

    /// The clock that moves the task's timer, if that is a `period` with a single value, and the period.
    pub fn clock_of_timer(&self, task: &Task) -> Option<(ClockId, i64)> {
        match task.timer.as_ref()?.arrivals {
            Arrivals::Periodic(gap) if gap.is_point() => Some((self.scheduler(task)?.clock?, gap.min)),
            Arrivals::Periodic(_) | Arrivals::Sporadic(_) | Arrivals::Once => None,
        }
    }

    /// The policy of the task's scheduler. Without one, only priorities count.
    #[inline]
    pub fn policy(&self, task: &Task) -> Policy {
        self.scheduler(task).map_or(Policy::Fixed, |scheduler| scheduler.policy)
    }
}

/// The integers from `min` to `max`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interval {
    pub min: i64,
    pub max: i64,
}

impl Interval {
    pub const fn new(min: i64, max: i64) -> Self {
        Self { min, max }
    }

    pub const fn point(value: i64) -> Self {
        Self::new(value, value)
    }

    pub const fn is_point(self) -> bool {
        self.min == self.max
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub ty: Type,
    /// Reads no variable, but may hold choices.
    pub initial: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lock {
    pub protocol: Protocol,
    /// Given or derived under `immediate`, `ceiling` and `stack`; otherwise 0.
    pub ceiling: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Protocol {
    None,
    Inherit,
    Immediate,
    Ceiling,
    Stack,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resource {
    /// At least 1.
    pub capacity: i64,
    /// Ticks for each unit of load; never negative or empty.
    pub time: Interval,
}

impl Resource {
    pub const fn is_store(self) -> bool {
        self.time.max == 0
    }
}
