//! What stops a run, and what keeps a check from its answer.

use dseir_model::system::{GlobalId, LockId, PortId, PropertyId, Site, TaskId};

/// Why an answer is inconclusive, or a worst case is not exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Timeout,
    Memory,
    Cancelled,
    /// A fault stops some run, so what no run has decided stays open.
    Fault,
    /// The mapping is already unschedulable, and the rest would take long; an exact check goes on.
    AlreadyUnschedulable,
    /// Tokens pile up in this port, so the states never run out.
    PortGrows(TaskId, PortId),
    /// This task falls ever further behind its timer, so the states never run out.
    BacklogGrows(TaskId),
    /// An instant outlasted the budget without repeating itself.
    EndlessInstant,
    /// A run goes beyond the last tick that the checker can count.
    TimeOverflow,
    /// A run has contradicted a proof.
    InternalError,
}

/// Something that can go on without limit, although it stops no run and misses no deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unbounded {
    /// A job of this task, which has no deadline, does not end.
    Job(TaskId),
    /// Tokens pile up in this port.
    Port(TaskId, PortId),
}

impl Unbounded {
    pub const fn task(self) -> TaskId {
        match self {
            Self::Job(task) | Self::Port(task, _) => task,
        }
    }
}

/// Something that stops a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Each task waits for its lock, which the next task keeps from it; the last waits for the first.
    LockCycle(Vec<(TaskId, LockId)>),
    /// These tasks' jobs are unfinished, and nothing can ever happen again.
    Stuck(Vec<TaskId>),
    PortOverflow {
        task: TaskId,
        port: PortId,
        sender: TaskId,
    },
    Runtime {
        error: RuntimeError,
        owner: Owner,
        site: Site,
    },
    /// These tasks keep an instant going for ever.
    Zeno(Vec<TaskId>),
}

/// The declaration within which a [`Site`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Task(TaskId),
    Property(PropertyId),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuntimeError {
    DivisionByZero,
    Overflow,
    BadIndex {
        index: i64,
        length: usize,
    },
    EmptyRange {
        min: i64,
        max: i64,
    },
    /// A negative time, load, deadline or count.
    Negative(i64),
    HandoverExceedsHeld {
        amount: i64,
        held: i64,
    },
}
