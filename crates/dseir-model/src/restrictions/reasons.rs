//! The wording of each restriction.

use crate::Code;

/// A code, why Uppaal cannot take the construct, and what to write instead.
pub(super) type Restriction = (Code, &'static str, &'static str);

pub(super) const PORT_CONDITION: Restriction = (
    Code::UppaalPortCondition,
    "the translation to Uppaal only counts a port's tokens, so it cannot test a condition on them",
    "put the condition on the edges that feed this port",
);
pub(super) const PORT_EXPRESSION: Restriction = (
    Code::UppaalPortExpression,
    "the translation to Uppaal copies each token into a parameter of its own, so it cannot match or unpack one",
    "bind a new parameter, and compare or index it where it is used",
);
pub(super) const EDGE_DELAY: Restriction = (
    Code::UppaalEdgeDelay,
    "the translation to Uppaal has no clock for a token on its way, so it cannot delay one",
    "pass the token through a task whose load is the delay, on a resource of its own",
);
pub(super) const VARYING_PRIORITY: Restriction = (
    Code::UppaalDynamicPriority,
    "Uppaal fixes the priority of each process when the system is declared, so it cannot vary",
    "write a constant, or split the task into one for each priority",
);
pub(super) const DYNAMIC_POLICY: Restriction = (
    Code::UppaalDynamicPriority,
    "Uppaal fixes the priority of each process when the system is declared, so it cannot follow deadlines",
    "use `deadline_monotonic`, or `fixed` with constant priorities",
);
pub(super) const GLOBAL_VARIABLE: Restriction = (
    Code::UppaalGlobalVariable,
    "in the translation to Uppaal tasks share nothing but tokens, so it cannot take a global variable",
    "make it a `const` or a variable of one task, or pass its value in tokens",
);
pub(super) const STEPS: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal runs a job as one stretch of work, so it cannot take steps",
    "write a plain load, or a chain of tasks with one for each step",
);
pub(super) const LOCK: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal has no locks: a job claims all that it needs at once",
    "use a store of capacity 1, which each job holds from start to end",
);
pub(super) const EVENT: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal cannot suspend a job, so it has no events",
    "split the task where it waits, and give the second part a port",
);
pub(super) const SCHED: Restriction = (
    Code::UppaalUnsupported,
    "Uppaal cannot compute with the work that remains, which it keeps in clocks, so it cannot decide this",
    "test `inqueue` instead",
);
pub(super) const TIMED_PROPERTY: Restriction = (
    Code::UppaalUnsupported,
    "a query in Uppaal cannot bound the time between two moments",
    "state it as deadlines, or leave it out of the mapping that is exported",
);
pub(super) const TAKES: Restriction = (
    Code::UppaalUnsupported,
    "in the translation to Uppaal a job takes one token from each port, so it cannot take several",
    "give the task one port for each token",
);
pub(super) const MESSAGE_COUNT: Restriction = (
    Code::UppaalUnsupported,
    "in the translation to Uppaal an edge sends one token, so it cannot send several",
    "write one edge for each token",
);
pub(super) const CLOCK: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal starts each timer by itself, so it cannot shift several by one phase",
    "give the timers an `offset`; a range there allows more runs than a clock does",
);
pub(super) const WINDOWS: Restriction = (
    Code::UppaalUnsupported,
    "in the translation to Uppaal a scheduler is always open, so it cannot take windows",
    "fill the closed time with a periodic task of the highest priority",
);
pub(super) const SLICE: Restriction = (
    Code::UppaalUnsupported,
    "in the translation to Uppaal only a release interrupts a job, so it cannot take time slices",
    "give the tasks distinct priorities, which is another design",
);
pub(super) const FROM_ARRIVAL: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal has no clock for a token in a port, so it cannot measure from its arrival",
    "leave it out of the mapping that is exported; the response time then starts at release",
);
pub(super) const LET: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal follows no chain, so it has no use for `let`",
    "leave it out of the mapping that is exported, which changes no run",
);
pub(super) const MEASURED_PROPERTY: Restriction = (
    Code::UppaalUnsupported,
    "a query in Uppaal cannot measure the time between two moments",
    "leave it out of the mapping that is exported",
);
pub(super) const USED: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal has no query for the units that are held",
    "test `tokens` or `inqueue` instead",
);
