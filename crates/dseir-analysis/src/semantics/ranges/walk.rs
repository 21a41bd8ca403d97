//! Goes through a task once, in the order in which a job evaluates it, and shows each expression with its scope.
//!
//! Other jobs can act between release and `start`, after `start`, before a `lock`, and after a `run`, `sleep` or `wait`.
//! All other steps, `end` and the edges follow each other within step 1 of one instant, where nothing comes between.
//! Guards, loads, priority and deadline are evaluated together in step 3.
//!
//! Structs are taken apart without `..`, so a new field does not compile until it is walked.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use std::ops::Range;

use dseir_model::intervals::{EMPTY, Evaluator, NATURAL, Set, Split};
use dseir_model::system::{
    Assign, Chain, Expr, GlobalId, Handover, Interval, Load, LocalId, Message, ParamId, Pattern, Port, PortId,
    Property, PropertyId, ResourceId, Site, Step, System, Target, Task, TaskId, Timer, Variable, Work,
};

use super::cells::{Cell, Holder, element, part_of};
use super::scope::{Context, Fact, Scope};
use crate::semantics::fault::Owner;

/// What an expression's value is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Initial(Range<Cell>),
    Sent(Range<Cell>),
    Assigned(Range<Cell>),
    /// The value for an element of this array, and the index that picks it, unless that is constant.
    Element(Range<Cell>),
    Index(Range<Cell>),
    /// What these cells of a token must equal.
    Matched(Range<Cell>),
    /// A guard, or the condition of a port.
    Admission,
    Condition,
    /// The condition of an `if` step that does nothing but assign these cells.
    Selection(Vec<Cell>),
    Load(ResourceId),
    /// An offset, a sleep or a delay.
    Time,
    Count,
    Priority,
    Deadline,
    /// Part of a property. A run counts against the property, or for a `possible`, when it has this value.
    Claim(bool),
}

impl Role {
    /// The cells that the value goes into, picks among or is compared with.
    pub(crate) fn cells(&self) -> Range<Cell> {
        match self {
            Self::Initial(cells) | Self::Sent(cells) | Self::Assigned(cells) => cells.clone(),
            Self::Element(cells) | Self::Index(cells) | Self::Matched(cells) => cells.clone(),
            Self::Admission
            | Self::Condition
            | Self::Selection(_)
            | Self::Load(_)
            | Self::Time
            | Self::Count
            | Self::Priority
            | Self::Deadline
            | Self::Claim(_) => 0..0,
        }
    }
}

pub(crate) struct Visit<'v, 'a> {
    pub(crate) owner: Owner,
    pub(crate) role: Role,
    /// `None` if no run evaluates the expression.
    pub(crate) scope: Option<&'v Scope<'a>>,
    /// Where its evaluation may fail.
    pub(crate) failure: Option<Site>,
    /// At most how often one job evaluates it.
    pub(crate) times: u64,
}

/// The visitor may replace the expression that it is shown; the walk goes by the old one.
pub(crate) struct Walk<'a, V> {
    context: &'a Context<'a>,
    visitor: V,
    owner: Owner,
    task: TaskId,
    times: u64,
    /// Values that cells come to rest with.
    pub(super) writes: Vec<(Cell, Interval)>,
    /// The values of the parameters' cells in a job.
    pub(super) arguments: Vec<(Cell, Interval)>,
}

type Flow<'a> = Option<Scope<'a>>;

impl<'a, V: FnMut(&mut Expr, Visit<'_, 'a>)> Walk<'a, V> {
    pub(super) fn new(context: &'a Context<'a>, visitor: V) -> Self {
        let task = TaskId::default();
        Self { context, visitor, owner: Owner::Task(task), task, times: 1, writes: Vec::new(), arguments: Vec::new() }
    }

    /// Walks the task of this index, or else the global variables and the properties.
    pub(super) fn unit(&mut self, system: &mut System, unit: usize) {
        // Locks, resources, schedulers and clocks hold no expression.
        let System { globals, tasks, properties, locks: _, resources: _, schedulers: _, clocks: _ } = system;
        if let Some(task) = tasks.get_mut(unit) {
            self.task = TaskId::new(unit);
            self.owner = Owner::Task(self.task);
            return self.task(task);
        }
        let flow = Some(Scope::new(self.context, self.task));
        for (id, Variable { ty: _, initial }) in (0..).map(GlobalId).zip(globals) {
            self.owner = Owner::Global(id);
            self.store(initial, Holder::Global(id), Role::Initial, &flow);
        }
        for (id, property) in (0..).map(PropertyId).zip(properties) {
            self.owner = Owner::Property(id);
            let claims: Vec<(&mut Expr, bool)> = match property {
                Property::Latency { from: _, to: _, within: _ }
                | Property::Chain(Chain { measure: _, tasks: _, links: _, within: _ })
                | Property::Throughput { task: _, jobs: _, within: _ } => Vec::new(),
                Property::Always(claim) => vec![(claim, false)],
                Property::Possible(claim) => vec![(claim, true)],
                Property::Eventually { trigger, goal, within: _ } => {
                    trigger.iter_mut().map(|trigger| (trigger, true)).chain([(goal, false)]).collect()
                }
            };
            claims.into_iter().for_each(|(claim, counts)| _ = self.condition(claim, Role::Claim(counts), &flow));
        }
    }

    fn show<T>(
        &mut self,
        expr: &mut Expr,
        role: Role,
        flow: &Flow<'a>,
        evaluate: impl FnOnce(&Scope<'a>, &Expr) -> T,
    ) -> Option<T> {
        self.context.failure.set(None);
        let result = flow.as_ref().map(|scope| evaluate(scope, expr));
        let failure = self.context.failure.get();
        (self.visitor)(expr, Visit { owner: self.owner, role, scope: flow.as_ref(), failure, times: self.times });
        result
    }

    fn condition(&mut self, expr: &mut Expr, role: Role, flow: &Flow<'a>) -> Split<Scope<'a>> {
        self.show(expr, role, flow, Scope::split).unwrap_or_default()
    }

    fn natural(&mut self, expr: &mut Expr, role: Role, flow: &Flow<'a>) -> Interval {
        let evaluate = |scope: &Scope, expr: &Expr| {
            let range = scope.range(expr);
            if range.min < 0 {
                scope.note_failure(expr);
            }
            range.meet(NATURAL)
        };
        self.show(expr, role, flow, evaluate).unwrap_or(EMPTY)
    }

    fn store(&mut self, value: &mut Expr, holder: Holder, role: fn(Range<Cell>) -> Role, flow: &Flow<'a>) {
        let cells = self.context.cells.of(holder);
        let values = self.show(value, role(cells.clone()), flow, Scope::ranges);
        self.writes.extend(cells.zip(values.unwrap_or_default()));
    }

    #[allow(deprecated)]
    fn task(&mut self, task: &mut Task) {
        let Task {
            params,
            locals,
            timer,
            separation: _,
            ports,
            event_count: _,
            guard,
            loads,
            start,
            end,
            edges,
            scheduler: _,
            policy: _,
            priority,
            deadline,
            from_arrival: _,
            logical_execution_time: _,
        } = task;
        let id = self.task;
        let mut flow = Some(Scope::new(self.context, id));
        for (local, Variable { ty: _, initial }) in (0..).map(LocalId).zip(locals) {
            self.store(initial, Holder::Local(id, local), Role::Initial, &flow);
        }
        for (port_id, port) in (0..).map(PortId).zip(ports.iter_mut()) {
            let Port { ty: _, pattern: _, condition: _, init, order: _, capacity: _, overflow: _, takes: _ } = port;
            init.iter_mut().for_each(|value| self.store(value, Holder::Port(id, port_id), Role::Initial, &flow));
        }
        if let Some(Timer { arrivals: _, offset, jitter: _ }) = timer {
            self.natural(offset, Role::Time, &flow);
        }
        flow = self.admit(ports, guard, flow);
        if let Some(scope) = &flow {
            let cells = (0..params.len()).flat_map(|it| self.context.cells.of(Holder::Param(id, ParamId::new(it))));
            self.arguments.extend(cells.map(|cell| (cell, scope.get(cell))));
        }
        let mut structured = Vec::new();
        for Load { resource, preemptive: _, amount: _, work } in loads {
            match work {
                Work::Plain(amount) => _ = self.natural(amount, Role::Load(*resource), &flow),
                Work::Steps(steps) => structured.push((steps, *resource)),
            }
        }
        self.show(priority, Role::Priority, &flow, Scope::range);
        deadline.iter_mut().for_each(|deadline| _ = self.natural(deadline, Role::Deadline, &flow));
        self.let_others_run(&mut flow);
        start.iter_mut().for_each(|assign| self.assign(assign, &mut flow));
        self.let_others_run(&mut flow);
        structured.into_iter().for_each(|(steps, processor)| self.steps(steps, processor, &mut flow));
        end.iter_mut().for_each(|assign| self.assign(assign, &mut flow));
        edges.iter_mut().for_each(|edge| self.send(edge, &flow));
        self.settle(&mut flow, |_| true, |_| true);
    }

    /// The scope of a job that has just been released. As in the interpreter, the patterns are tested first, then the
    /// ports' conditions, then the guard, and each only if all before it have passed.
    fn admit(&mut self, ports: &mut [Port], guard: &mut Option<Expr>, mut flow: Flow<'a>) -> Flow<'a> {
        let (cells, id) = (self.context.cells, self.task);
        let first_cell = |port: usize| cells.of(Holder::Port(id, PortId::new(port))).start;
        flow = flow.filter(|scope| (0..ports.len()).all(|port| !scope.get(first_cell(port)).is_empty()));
        for (index, port) in ports.iter_mut().enumerate() {
            for position in 0..port.pattern.len() {
                let token = part_of(port, first_cell(index), position);
                let expected = match &mut port.pattern[position] {
                    Pattern::Bind(_) => continue,
                    Pattern::Equal(expected) => expected,
                };
                let matching = |scope: &Scope<'a>, expected: &Expr| {
                    let mut pairs = token.clone().zip(scope.ranges(expected));
                    let scope = pairs.try_fold(scope.clone(), |scope, (cell, values)| scope.restrict(cell, values))?;
                    let common = scope.get(token.start);
                    if expected.ty.width() == 1 { scope.assume(expected, common) } else { Some(scope) }
                };
                flow = self.show(expected, Role::Matched(token.clone()), &flow, matching).flatten();
            }
        }
        for condition in ports.iter_mut().filter_map(|port| port.condition.as_mut()).chain(guard) {
            flow = self.condition(condition, Role::Admission, &flow).0;
        }
        flow
    }

    /// Lets the values written to the `exposed` cells come to rest, and forgets what is known of the `changing` ones.
    fn settle(&mut self, flow: &mut Flow<'a>, exposed: impl Fn(Cell) -> bool, changing: impl Fn(Cell) -> bool) {
        let Some(scope) = flow else { return };
        scope.facts.retain(|&cell, fact| {
            if exposed(cell) && !fact.written.is_empty() {
                self.writes.push((cell, std::mem::replace(&mut fact.written, EMPTY)));
            }
            !changing(cell)
        });
    }

    /// Others may now read the global variables, and change those that another task assigns.
    fn let_others_run(&mut self, flow: &mut Flow<'a>) {
        let (cells, id) = (self.context.cells, self.task);
        let writers = |cell: Cell| match cells.holders[cell] {
            Holder::Global(global) => Some(&cells.writers[global]),
            Holder::Local(..) | Holder::Param(..) | Holder::Port(..) => None,
        };
        let is_shared = |cell: Cell| writers(cell).is_some_and(|writers| writers.iter().any(|&writer| writer != id));
        self.settle(flow, |cell| writers(cell).is_some(), is_shared);
    }

    fn steps(&mut self, steps: &mut [Step], processor: ResourceId, flow: &mut Flow<'a>) {
        for step in steps {
            match step {
                Step::Run(load) => _ = self.natural(load, Role::Load(processor), flow),
                Step::Sleep(time) => _ = self.natural(time, Role::Time, flow),
                Step::Wait(_) | Step::Clear(_) => {}
                Step::WaitAny(alternatives) => {
                    self.let_others_run(flow);
                    let woken = flow.take();
                    for (_, steps) in alternatives {
                        let mut taken = woken.clone();
                        self.steps(steps, processor, &mut taken);
                        *flow = Scope::join(flow.take(), taken);
                    }
                }
                Step::Send(message) => self.send(message, flow),
                Step::Assign(assign) => self.assign(assign, flow),
                Step::Lock(_, body) => {
                    self.let_others_run(flow);
                    self.steps(body, processor, flow);
                }
                Step::Repeat(count, body) => self.repeat(count, body, processor, flow),
                Step::If(condition, then, otherwise) => {
                    let ((mut cells, first), (more, second)) = (self.assigned(then), self.assigned(otherwise));
                    cells.extend(more);
                    let role = if first && second { Role::Selection(cells) } else { Role::Condition };
                    let (mut yes, mut no) = self.condition(condition, role, flow);
                    self.steps(then, processor, &mut yes);
                    self.steps(otherwise, processor, &mut no);
                    *flow = Scope::join(yes, no);
                }
            }
            if matches!(step, Step::Run(_) | Step::Sleep(_) | Step::Wait(_)) {
                self.let_others_run(flow);
            }
        }
    }

    /// Each round starts from the resting values of what the body assigns, so one pass covers all rounds.
    fn repeat(&mut self, count: &mut Expr, body: &mut [Step], processor: ResourceId, flow: &mut Flow<'a>) {
        let (rounds, outer) = (self.natural(count, Role::Count, flow).max.max(0), self.times);
        let (assigned, _) = self.assigned(body);
        let is_assigned = |cell: Cell| assigned.binary_search(&cell).is_ok();
        self.let_others_run(flow);
        self.settle(flow, is_assigned, is_assigned);
        let mut inner = flow.clone();
        self.times = outer.saturating_mul(rounds as u64);
        self.steps(body, processor, &mut inner);
        self.times = outer;
        self.settle(&mut inner, is_assigned, is_assigned);
    }

    /// The cells that some steps assign, in order, and whether that is all they do.
    fn assigned(&self, steps: &[Step]) -> (Vec<Cell>, bool) {
        let (mut cells, mut only_assigns) = (Vec::new(), true);
        Step::walk(steps, &mut |step| match step {
            Step::Assign(assign) => cells.extend(self.context.cells.at(self.task, assign.place)),
            Step::If(..) => {}
            Step::Run(_)
            | Step::Sleep(_)
            | Step::Wait(_)
            | Step::Send(_)
            | Step::Lock(..)
            | Step::Repeat(..)
            | Step::Clear(_)
            | Step::WaitAny(_) => only_assigns = false,
        });
        cells.sort_unstable();
        cells.dedup();
        (cells, only_assigns)
    }

    /// Where the index may pick several elements, each may also keep its old value.
    fn assign(&mut self, Assign { place, index, value }: &mut Assign, flow: &mut Flow<'a>) {
        let whole = self.context.cells.at(self.task, *place);
        let known = index.as_ref().map_or(Some(whole.clone()), |index| element(&whole, index));
        let (cells, role) = match (known, index) {
            (None, Some(index)) => {
                let positions = |scope: &Scope, index: &Expr| scope.positions(index, whole.len());
                let at = self.show(index, Role::Index(whole.clone()), flow, positions).unwrap_or_default();
                (whole.start + at.start..whole.start + at.end, Role::Element(whole))
            }
            (known, _) => (known.clone().unwrap_or_default(), Role::Assigned(known.unwrap_or_default())),
        };
        let values = self.show(value, role, flow, Scope::ranges);
        let (Some(scope), Some(values)) = (flow, values) else { return };
        let is_certain = cells.len() == values.len();
        for (cell, &value) in cells.zip(values.iter().cycle()) {
            let old = if is_certain { Fact { value: EMPTY, written: EMPTY } } else { scope.fact(cell) };
            scope.facts.insert(cell, Fact { value: old.value.hull(value), written: old.written.hull(value) });
        }
    }

    fn send(&mut self, message: &mut Message, flow: &Flow<'a>) {
        let Message { task, target, value, condition, delay, count, handovers } = message;
        let narrowed = condition.as_mut().map(|condition| self.condition(condition, Role::Condition, flow).0);
        let flow = narrowed.as_ref().unwrap_or(flow);
        let (tokens, outer) =
            (count.as_mut().map_or(1, |count| self.natural(count, Role::Count, flow).max), self.times);
        self.times = outer.saturating_mul(tokens.max(0) as u64);
        match *target {
            Target::Port(port) => self.store(value, Holder::Port(*task, port), Role::Sent, flow),
            Target::Event(_) => {}
        }
        self.times = outer;
        delay.iter_mut().for_each(|delay| _ = self.natural(delay, Role::Time, flow));
        for Handover { store: _, amount } in handovers {
            self.natural(amount, Role::Count, flow);
        }
    }
}
