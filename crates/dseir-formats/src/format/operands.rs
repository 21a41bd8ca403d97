//! Where expressions begin. Most keywords are also names, so only the tree tells `run -x` from `time - x`.

use std::collections::HashSet;

use dseir_syntax::Tree;
use dseir_syntax::ast::*;

/// The offset of the first token of every expression.
pub(super) fn starts(tree: &Tree) -> HashSet<u32> {
    let mut starts = Starts::default();
    for node in &tree.root.nodes {
        match &node.kind {
            Item::Import(_) | Item::Tick(_) => {}
            Item::Const(_, value) => starts.expr(value),
            Item::Application(_, body) => body.nodes.iter().for_each(|node| starts.application_item(&node.kind)),
            Item::Platform(_, body) => {
                for Node { kind: line, .. } in &body.nodes {
                    starts.clauses([&line.capacity, &line.time]);
                    line.clock.iter().for_each(|clock| starts.clauses([&clock.phase]));
                }
            }
            Item::Mapping(mapping) => mapping.body.nodes.iter().for_each(|node| starts.mapping_item(&node.kind)),
        }
    }
    starts.0
}

#[derive(Default)]
struct Starts(HashSet<u32>);

impl Starts {
    fn expr(&mut self, expr: &Expr) {
        expr.walk(&mut |part| self.0.extend([part.range.start]));
    }

    fn clauses<const N: usize>(&mut self, clauses: [&Option<Clause>; N]) {
        clauses.into_iter().flatten().for_each(|clause| self.expr(&clause.value));
    }

    fn ty(&mut self, ty: &Node<Type>) {
        if let Type::Array(length) = &ty.kind {
            self.expr(length);
        }
    }

    fn var(&mut self, var: &Var) {
        self.ty(&var.ty);
        self.expr(&var.initial);
    }

    fn application_item(&mut self, item: &ApplicationItem) {
        match item {
            ApplicationItem::Var(var) => self.var(var),
            ApplicationItem::Lock(_) => {}
            ApplicationItem::Task(task) => {
                task.params.iter().for_each(|param| self.ty(&param.ty));
                task.body.nodes.iter().for_each(|node| self.member(&node.kind));
            }
        }
    }

    fn member(&mut self, member: &Member) {
        match member {
            Member::Var(var) => self.var(var),
            Member::Timer(timer) => {
                if let Arrivals::Period(gap) | Arrivals::Sporadic(gap) = &timer.arrivals.value {
                    self.expr(gap);
                }
                self.clauses([&timer.offset, &timer.jitter]);
            }
            Member::Port(port) => {
                self.clauses([&port.binds, &port.condition, &port.capacity, &port.takes, &port.count]);
                port.init.iter().flat_map(|init| &init.value).for_each(|token| self.expr(token));
            }
            Member::Event(_) => {}
            Member::Guard(expr) | Member::Load(_, expr) => self.expr(expr),
            Member::Steps(_, steps) => self.steps(steps),
            Member::Start(block) | Member::End(block) => block.nodes.iter().for_each(|node| self.assign(&node.kind)),
            Member::Edge(message) => self.message(message),
        }
    }

    fn message(&mut self, message: &Message) {
        self.clauses([&message.value, &message.condition, &message.delay, &message.count]);
        message.handovers.iter().for_each(|handover| self.expr(&handover.value.1));
    }

    fn assign(&mut self, assign: &Assign) {
        assign.index.iter().chain([&assign.value]).for_each(|expr| self.expr(expr));
    }

    fn steps(&mut self, steps: &Block<Step>) {
        for node in &steps.nodes {
            match &node.kind {
                Step::Run(expr) | Step::Sleep(expr) => self.expr(expr),
                Step::Wait(_) | Step::Clear(_) => {}
                Step::WaitAny(alternatives) => alternatives.iter().for_each(|it| self.steps(&it.steps)),
                Step::Send(message) => self.message(message),
                Step::Assign(assign) => self.assign(assign),
                Step::Lock(_, body) => self.steps(body),
                Step::Repeat(count, body) => {
                    self.expr(count);
                    self.steps(body);
                }
                Step::If(branch) => {
                    self.expr(&branch.condition);
                    branch.otherwise.iter().chain([&branch.then]).for_each(|body| self.steps(body));
                }
            }
        }
    }

    fn mapping_item(&mut self, item: &MappingItem) {
        match item {
            MappingItem::Scheduler(it) => {
                it.slice.iter().for_each(|slice| self.expr(&slice.value));
                if let Some(Windows { slots, every }) = it.windows.as_ref().map(|clause| &clause.value) {
                    slots.iter().chain([&every.value]).for_each(|time| self.expr(time));
                }
                it.routes.nodes.iter().for_each(|node| self.clauses([&node.kind.amount]));
            }
            MappingItem::Map(map) => self.clauses([&map.priority, &map.deadline]),
            MappingItem::Protocol(protocol) => self.clauses([&protocol.priority]),
            MappingItem::Property(property) => match &**property {
                Property::Latency { within, .. } => self.expr(&within.value),
                Property::UnconstrainedLatency { .. } => {}
                Property::Chain(chain) => self.clauses([&chain.within]),
                Property::Throughput { jobs, within, .. } => {
                    self.expr(jobs);
                    self.clauses([within]);
                }
                Property::Always(claim) | Property::Possible(claim) => self.expr(claim),
                Property::Eventually { trigger, goal, within } => {
                    self.expr(&goal.value);
                    self.clauses([trigger, within]);
                }
            },
        }
    }
}
