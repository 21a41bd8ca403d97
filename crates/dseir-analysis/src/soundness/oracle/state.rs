//! Everything that a run's future depends on. Times count from now.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use dseir_model::system::{EventId, LockId, Step, System, Target, TaskId};

use super::Limits;

pub(super) type Value = Vec<i64>;
/// For each place of each chain, the age of a sample.
pub(super) type Samples = Vec<Option<i64>>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State<'a> {
    pub(super) phase: Phase,
    pub(super) globals: Vec<Value>,
    pub(super) tasks: Vec<TaskState<'a>>,
    /// In order of sending.
    pub(super) flying: Vec<Flying>,
    pub(super) holders: Vec<Option<TaskId>>,
    /// For each property, how long its `eventually` has been awaited; always 0 if it has no bound.
    pub(super) waits: Vec<Option<i64>>,
    /// For each scheduler, the ticks since the cycle of its windows began.
    pub(super) places_in_cycles: Vec<i64>,
    /// What each place before a `~>` has last written.
    pub(super) written: Samples,
    /// For each property.
    pub(super) streams: Vec<Stream>,
}

/// What a `reaction` or `throughput` remembers.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Stream {
    /// The age of the latest sample written, or those of the ends that too few others have followed, the oldest first.
    pub(super) unanswered: Vec<i64>,
    /// Whether one was added in this instant.
    pub(super) has_progressed: bool,
}

/// What comes next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Begin,
    Advance,
    Deliver,
    Tick,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct TaskState<'a> {
    pub(super) locals: Vec<Value>,
    pub(super) params: Vec<Value>,
    pub(super) ports: Vec<Vec<Token>>,
    pub(super) events: Vec<bool>,
    /// Ticks until the timer arrives, or may arrive.
    pub(super) next_arrival: Option<i64>,
    pub(super) arrivals: Vec<Arrival>,
    /// Ticks until `sporadic` allows a task with ports another release.
    pub(super) rest: i64,
    /// Set only if the model has a `finished` predicate, since it doubles the states of a sporadic task.
    pub(super) has_finished: bool,
    pub(super) job: Option<Job<'a>>,
    /// Under `let`: whether the timer has just arrived, and the ticks until the next write with what was read for it.
    pub(super) must_read: bool,
    pub(super) logical_interval: Option<(i64, Samples)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Arrival {
    pub(super) age: i64,
    pub(super) due_in: i64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Token {
    pub(super) value: Value,
    /// For each resource.
    pub(super) units: Vec<i64>,
    /// For each property, the age of its stamp.
    pub(super) stamps: Vec<Option<i64>>,
    pub(super) samples: Samples,
    /// The ticks since it entered its port. They are counted only under `from arrival`.
    pub(super) waited: i64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Flying {
    pub(super) task: TaskId,
    pub(super) target: Target,
    pub(super) due_in: i64,
    pub(super) token: Token,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Job<'a> {
    pub(super) age: i64,
    pub(super) ready_for: i64,
    pub(super) priority: i64,
    pub(super) deadline: Option<i64>,
    pub(super) work: i64,
    pub(super) worst_work: i64,
    /// The ticks that it has run. They are counted only under `slice`.
    pub(super) used_of_slice: i64,
    /// The next is last.
    pub(super) to_do: Vec<ToDo<'a>>,
    pub(super) pause: Option<Pause<'a>>,
    pub(super) has_started: bool,
    pub(super) is_running: bool,
    /// For each resource: the units that it needs and keeps, those that it needs and can lose, and those that it has.
    pub(super) firm_needs: Rc<[i64]>,
    pub(super) soft_needs: Rc<[i64]>,
    pub(super) held: Vec<i64>,
    pub(super) stamps: Vec<Option<i64>>,
    pub(super) samples: Samples,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ToDo<'a> {
    Step(&'a Step),
    Unlock(LockId),
}

/// Hashing whole steps would take much of the oracle's time, and tell few states apart.
impl Hash for ToDo<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::mem::discriminant(self).hash(hasher);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pause<'a> {
    Sleep(i64),
    Wait(EventId),
    WaitAny(&'a [(EventId, Vec<Step>)]),
}

impl<'a> TaskState<'a> {
    /// Clears the first of the events that is set, and lets the job go on with its steps. Returns whether there is one.
    pub(super) fn pass_any(&mut self, alternatives: &'a [(EventId, Vec<Step>)]) -> bool {
        let Some((event, steps)) = alternatives.iter().find(|(event, _)| self.events[*event]) else { return false };
        self.events[*event] = false;
        self.job.as_mut().unwrap().do_next(steps);
        true
    }
}

impl<'a> Job<'a> {
    pub(super) fn do_next(&mut self, steps: &'a [Step]) {
        self.to_do.extend(steps.iter().rev().map(ToDo::Step));
    }

    /// The `lock` step that it stands at.
    pub(super) fn next_lock(&self) -> Option<(LockId, &'a [Step])> {
        match self.to_do.last() {
            Some(ToDo::Step(Step::Lock(lock, body))) if self.work == 0 && self.pause.is_none() => Some((*lock, body)),
            _ => None,
        }
    }
}

impl<'a> State<'a> {
    pub(super) fn new(system: &System) -> Self {
        Self {
            phase: Phase::Begin,
            globals: Vec::new(),
            tasks: vec![TaskState::default(); system.tasks.len()],
            flying: Vec::new(),
            holders: vec![None; system.locks.len()],
            waits: vec![None; system.properties.len()],
            places_in_cycles: Vec::new(),
            written: Vec::new(),
            streams: vec![Stream::default(); system.properties.len()],
        }
    }

    pub(super) fn jobs(&self) -> impl Iterator<Item = (TaskId, &Job<'a>)> {
        self.tasks.iter().enumerate().filter_map(|(index, task)| Some((TaskId::new(index), task.job.as_ref()?)))
    }

    pub(super) fn job(&self, task: TaskId) -> &Job<'a> {
        self.tasks[task].job.as_ref().unwrap()
    }

    pub(super) fn job_mut(&mut self, task: TaskId) -> &mut Job<'a> {
        self.tasks[task].job.as_mut().unwrap()
    }

    pub(super) fn tokens(&self) -> impl Iterator<Item = &Token> {
        let queued = self.tasks.iter().flat_map(|task| task.ports.iter().flatten());
        queued.chain(self.flying.iter().map(|flying| &flying.token))
    }

    pub(super) fn exceeds(&self, limits: Limits) -> bool {
        let mut stamps = self.tokens().flat_map(|token| token.stamps.iter().flatten());
        let mut arrivals = self.tasks.iter().flat_map(|task| &task.arrivals);
        self.tokens().count() + arrivals.clone().count() > limits.queue
            || stamps.any(|&age| age > limits.age)
            || self.tokens().any(|token| token.waited > limits.age)
            || arrivals.any(|arrival| arrival.age > limits.age)
            || self.jobs().any(|(_, job)| job.age > limits.age)
    }
}
