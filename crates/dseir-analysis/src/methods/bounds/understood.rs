//! The features of a single task that each argument of the bounds covers.
//!
//! [`UNDERSTANDS`](super::UNDERSTANDS) admits a part. These lists then say which of its tasks a refinement applies to.
//! A new feature is on none of them, so a task that has it gets no refinement until someone has checked the argument.

use dseir_model::system::Feature::*;
use dseir_model::system::Features;

/// What no argument minds. Data only matters through the ranges of expressions. Stores, amounts and the number of
/// processors depend on the rest of the part, so each argument tests them through [`Survey`](super::survey::Survey).
const COMMON: Features = Features::of(&[Period, PeriodRange, Sporadic, Once, Offset, OffsetChoice, Jitter])
    .with(&[Edge, Send, Event, MessageCondition, Delay, Handover])
    .with(&[Global, Local, StartBlock, EndBlock, Array, Operator, Range, Dist, InQueue, Sched, SchedAll])
    .with(&[ControlTask, PlainLoad, Steps, AssignStep, Repeat, Branch, ZeroDuration, Preemptive])
    .with(&[SeveralProcessors, Amount, Store, Multicore, ResourceTime])
    .with(&[FixedPriority, RateMonotonic, DeadlineMonotonic, Edf, Llf, DynamicPriority, Deadline, DynamicDeadline])
    .with(&[LogicalExecutionTime]);

/// Ports that offer whatever they hold.
const PORTS: Features = Features::of(&[Port, SeveralPorts, InitialTokens, Binding, Unordered, Separation]).with(&[
    TimerAndPort,
    OverflowError,
    DropOldest,
    DropNewest,
]);

/// Conditions on data that can hold back a release.
const CONDITIONS: Features = Features::of(&[Guard, Matching, PortCondition]);

const LOCKS: Features = Features::of(&[PlainLock, InheritLock, ImmediateLock, CeilingLock, StackLock, NestedLock]);

/// Once released, the job needs only its resources: it neither suspends nor takes a lock.
pub(super) const UNINTERRUPTED: Features = COMMON.union(PORTS).union(CONDITIONS).with(&[NonPreemptive]);

/// The job does not suspend.
pub(super) const UNSUSPENDED: Features = UNINTERRUPTED.union(LOCKS);

/// The job suspends, if at all, for a time that it names itself.
pub(super) const BUSY_WINDOW: Features = UNSUSPENDED.with(&[Sleep]);

/// Only its processors and its own sleeps delay the job.
pub(super) const CONTENTION: Features = UNINTERRUPTED.with(&[Sleep]);

/// The job is released as soon as its tokens are there, its time has come and the job before it has ended.
pub(super) const UNCONDITIONAL_RELEASE: Features = COMMON.union(PORTS).union(LOCKS).with(&[NonPreemptive, Sleep, Wait]);

/// Independent, preemptive jobs of a timer. A guard only skips some.
pub(super) const DEMAND_TEST: Features = COMMON.with(&[Guard]);

/// Every arrival of the timer becomes a job that needs only its resources.
pub(super) const OVERLOAD: Features = COMMON.with(&[NonPreemptive]);
