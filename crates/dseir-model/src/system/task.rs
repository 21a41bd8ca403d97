//! A task, with its `map` line and its scheduler's routes merged in.

use super::{EventId, Expr, Interval, LockId, ParamId, Place, PortId, ResourceId, SchedulerId, TaskId, Type, Variable};

/// Has a timer or a port, or both.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Task {
    pub params: Vec<Type>,
    pub locals: Vec<Variable>,
    pub timer: Option<Timer>,
    /// The least time between releases: `sporadic` on a task with ports.
    pub separation: Option<i64>,
    pub ports: Vec<Port>,
    pub event_count: u32,
    pub guard: Option<Expr>,
    /// Empty for a control task. With steps in one load, the others are on stores.
    pub loads: Vec<Load>,
    pub start: Vec<Assign>,
    pub end: Vec<Assign>,
    pub edges: Vec<Message>,
    /// `None` for a task without loads that is not mapped to one.
    pub scheduler: Option<SchedulerId>,
    /// Filled in for programs that read it. Nothing in the checker does.
    #[deprecated(note = "use `System::policy`")]
    pub policy: Policy,
    /// Already derived under `rate_monotonic` and `deadline_monotonic`.
    pub priority: Expr,
    /// Written, or implied by the timer. Constant if the task has a timer.
    pub deadline: Option<Expr>,
    /// Whether a response time starts when the last of the job's tokens entered its port. Never with a timer.
    pub from_arrival: bool,
    /// `let`: for chains it reads at each arrival and writes one deadline later. Only with a period and no port or guard.
    pub logical_execution_time: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Timer {
    pub arrivals: Arrivals,
    /// Reads no variable, but may hold choices.
    pub offset: Expr,
    /// Never negative.
    pub jitter: i64,
}

/// Gaps are at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrivals {
    Periodic(Interval),
    Sporadic(i64),
    Once,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Policy {
    #[default]
    Fixed,
    RateMonotonic,
    DeadlineMonotonic,
    Edf,
    Llf,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    /// The type of every token.
    pub ty: Type,
    /// Empty without `binds`. Otherwise the parts cover the token from left to right: one part, or one for each
    /// element of an unpacked array.
    pub pattern: Vec<Pattern>,
    pub condition: Option<Expr>,
    /// Read no variable, but may hold choices. A list with a `count` is written out.
    pub init: Vec<Expr>,
    pub order: Order,
    pub capacity: Option<i64>,
    pub overflow: Overflow,
    /// How many tokens a job takes; at least 1. Above 1, the port is FIFO and has no pattern or condition.
    pub takes: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// Gives a parameter its value. Each parameter has exactly one of these in its task.
    Bind(ParamId),
    /// Must equal this, which is evaluated once all parameters are bound.
    Equal(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Fifo,
    Unordered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    Error,
    DropOldest,
    DropNewest,
}

/// A `load` and the route of its service.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Load {
    pub resource: ResourceId,
    /// Never on a store.
    pub preemptive: bool,
    /// The route's `amount`, if written; never negative.
    pub amount: Option<i64>,
    pub work: Work,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Work {
    Plain(Expr),
    Steps(Vec<Step>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Run(Expr),
    Sleep(Expr),
    Wait(EventId),
    Send(Message),
    Assign(Assign),
    Lock(LockId, Vec<Step>),
    Repeat(Expr, Vec<Step>),
    If(Expr, Vec<Step>, Vec<Step>),
    Clear(EventId),
    /// Waits for any of the events. The steps of the first that is set follow.
    WaitAny(Vec<(EventId, Vec<Step>)>),
}

/// Never assigns a parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assign {
    pub place: Place,
    pub index: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub task: TaskId,
    pub target: Target,
    /// Of the port's type; the constant 0 where none was written, and for an event.
    pub value: Expr,
    pub condition: Option<Expr>,
    pub delay: Option<Expr>,
    /// How many equal tokens are sent, if that is written. Only to a port, and without handovers.
    pub count: Option<Expr>,
    /// Only on an edge to a port.
    pub handovers: Vec<Handover>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Port(PortId),
    Event(EventId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Handover {
    /// Where the sender's scheduler routes the service.
    pub store: ResourceId,
    pub amount: Expr,
}

impl Step {
    /// Calls `visit` on each of `steps` and on every step inside them, in written order.
    pub fn walk<'a>(steps: &'a [Step], visit: &mut impl FnMut(&'a Step)) {
        for step in steps {
            visit(step);
            match step {
                Step::Lock(_, body) | Step::Repeat(_, body) => Self::walk(body, visit),
                Step::If(_, then, otherwise) => {
                    Self::walk(then, visit);
                    Self::walk(otherwise, visit);
                }
                Step::WaitAny(alternatives) => alternatives.iter().for_each(|(_, steps)| Self::walk(steps, visit)),
                Step::Run(_) | Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Assign(_) | Step::Clear(_) => {}
            }
        }
    }
}

impl Task {
    /// Whether it has no data, takes no tokens and sends none along edges.
    pub fn only_works(&self) -> bool {
        self.ports.is_empty()
            && self.guard.is_none()
            && self.locals.is_empty()
            && self.assigns().is_empty()
            && self.edges.is_empty()
    }

    /// The steps of its structured load; empty if it has none.
    pub fn steps(&self) -> &[Step] {
        let structured = self.loads.iter().find_map(|load| match &load.work {
            Work::Steps(steps) => Some(steps.as_slice()),
            Work::Plain(_) => None,
        });
        structured.unwrap_or_default()
    }

    /// The task that each of its messages to a port goes to.
    pub fn receivers(&self) -> Vec<TaskId> {
        self.messages().iter().filter(|it| matches!(it.target, Target::Port(_))).map(|it| it.task).collect()
    }

    /// Every `send`, then every edge.
    pub fn messages(&self) -> Vec<&Message> {
        let mut messages = Vec::new();
        Step::walk(self.steps(), &mut |step| {
            if let Step::Send(message) = step {
                messages.push(message);
            }
        });
        messages.extend(&self.edges);
        messages
    }

    /// Every assignment: in `start`, in the steps, then in `end`.
    pub fn assigns(&self) -> Vec<&Assign> {
        let mut assigns: Vec<_> = self.start.iter().collect();
        Step::walk(self.steps(), &mut |step| {
            if let Step::Assign(assign) = step {
                assigns.push(assign);
            }
        });
        assigns.extend(&self.end);
        assigns
    }

    /// The locks that it takes, each once.
    pub fn locks(&self) -> Vec<LockId> {
        let mut locks = Vec::new();
        Step::walk(self.steps(), &mut |step| {
            if let Step::Lock(lock, _) = step
                && !locks.contains(lock)
            {
                locks.push(*lock);
            }
        });
        locks
    }

    /// Every outermost expression.
    pub fn exprs(&self) -> Vec<&Expr> {
        let mut exprs: Vec<&Expr> = self.locals.iter().map(|local| &local.initial).collect();
        exprs.extend(self.timer.iter().map(|timer| &timer.offset));
        for port in &self.ports {
            exprs.extend(port.pattern.iter().filter_map(|part| match part {
                Pattern::Equal(value) => Some(value),
                Pattern::Bind(_) => None,
            }));
            exprs.extend(port.condition.iter().chain(&port.init));
        }
        exprs.extend(self.guard.iter().chain([&self.priority]).chain(&self.deadline));
        exprs.extend(self.loads.iter().filter_map(|load| match &load.work {
            Work::Plain(amount) => Some(amount),
            Work::Steps(_) => None,
        }));
        Step::walk(self.steps(), &mut |step| {
            if let Step::Run(expr) | Step::Sleep(expr) | Step::Repeat(expr, _) | Step::If(expr, ..) = step {
                exprs.push(expr);
            }
        });
        for assign in self.assigns() {
            exprs.extend(assign.index.iter().chain([&assign.value]));
        }
        for message in self.messages() {
            exprs.extend(message.condition.iter().chain([&message.value]).chain(&message.count).chain(&message.delay));
            exprs.extend(message.handovers.iter().map(|handover| &handover.amount));
        }
        exprs
    }
}
