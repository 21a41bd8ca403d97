//! What a check found out.

use std::time::Duration;

use crate::results::witness::Witness;
use dseir_model::system::{PropertyId, TaskId};

use crate::semantics::fault::{Fault, Reason, Unbounded};

/// The answer for one mapping. Times are ticks.
#[derive(Clone, Debug)]
pub struct Report {
    pub verdict: Verdict,
    /// One for each task of the system, in its order.
    pub tasks: Vec<Answer>,
    /// One for each property of the system, in its order.
    pub properties: Vec<Answer>,
    /// Faults that stop a run, at most one of each kind.
    pub faults: Vec<(Fault, Witness)>,
    pub caveats: Caveats,
    /// Bugs of the checker that this check has exposed.
    pub contradictions: Vec<Contradiction>,
    /// Why something that was asked for is still open; `None` when nothing is.
    pub reason: Option<Reason>,
    /// The methods that gave the answers, cheapest first.
    pub methods: Vec<Method>,
    /// States explored by this check; a cached part adds none.
    pub states: u64,
    /// How many independent parts the mapping has, and how many of their answers came from the cache.
    pub parts: usize,
    pub cached_parts: usize,
    pub elapsed: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Schedulable,
    Unschedulable,
    Inconclusive,
}

/// What a verdict does not say, and a reader might take it to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Caveats {
    /// Each with a run that can repeat for ever, in which every sporadic timer keeps arriving.
    pub endless: Vec<(Unbounded, Witness)>,
    /// Those that are neither proved to be bounded nor among the `endless`.
    pub unproved: Vec<Unbounded>,
    /// The tasks whose deadline counts from the release, although in some run their tokens wait for the previous job.
    pub queued: Vec<TaskId>,
    /// The properties that hold only because, as has been proved, they never measure anything.
    pub vacuous: Vec<PropertyId>,
}

/// A replayed run that a proof had ruled out. The proofs of that method have been withdrawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contradiction {
    pub about: Claim,
    pub proved_by: Method,
    pub found_by: Method,
}

/// What a proof is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    Task(TaskId),
    Property(PropertyId),
    Faults,
}

/// What is known of one task or property.
#[derive(Clone, Debug)]
pub struct Answer {
    pub outcome: Outcome,
    /// The longest response time, latency or wait in a replayed run.
    pub worst_seen: Option<i64>,
    /// A proved upper bound on the same.
    pub worst_bound: Option<i64>,
    /// The method that decided the outcome; for an unconstrained task, the one that gave the bound.
    pub method: Option<Method>,
    /// The run that fails, or that shows a `possible` assertion to hold; otherwise the run of `worst_seen`.
    pub witness: Option<Witness>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The task meets its deadline, or the property holds.
    Holds,
    /// The task misses its deadline, or the property fails.
    Fails,
    Inconclusive,
    /// A task without a deadline, or a property without `within`.
    Unconstrained,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    ResponseTimeBound,
    CriticalInstant,
    Hunt,
    DispatchOrder,
    DataAbstraction,
    Exhaustive,
    Zones,
    /// The split of a mapping into independent parts. It is named only in a [`Contradiction`].
    Slicing,
}

impl Method {
    /// Its name in reports.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ResponseTimeBound => "response-time-bound",
            Self::CriticalInstant => "critical-instant",
            Self::Hunt => "hunt",
            Self::DispatchOrder => "dispatch-order",
            Self::DataAbstraction => "data-abstraction",
            Self::Exhaustive => "exhaustive-search",
            Self::Zones => "zones",
            Self::Slicing => "slicing",
        }
    }
}
