//! The stretches of text that the tree holds together.

use dseir_syntax::TextRange;
use dseir_syntax::ast::*;

#[derive(Default)]
pub(super) struct Shapes {
    /// With their braces.
    pub(super) blocks: Vec<TextRange>,
    /// Declarations, steps, clauses and expressions.
    pub(super) parts: Vec<TextRange>,
}

impl Shapes {
    pub(super) fn of(root: &Block<Item>) -> Self {
        let mut shapes = Self::default();
        shapes.nodes(&root.nodes, Self::item);
        shapes
    }

    fn nodes<T>(&mut self, nodes: &[Node<T>], visit: fn(&mut Self, &T)) {
        for node in nodes {
            self.parts.push(node.range);
            visit(self, &node.kind);
        }
    }

    fn block<T>(&mut self, block: &Block<T>, visit: fn(&mut Self, &T)) {
        self.blocks.push(block.range);
        self.nodes(&block.nodes, visit);
    }

    fn expr(&mut self, expr: &Expr) {
        expr.walk(&mut |part| self.parts.push(part.range));
    }

    fn clauses(&mut self, clauses: &[&Option<Clause>]) {
        clauses.iter().copied().flatten().for_each(|clause| self.clause(clause));
    }

    fn clause(&mut self, clause: &Clause) {
        self.parts.push(clause.range);
        self.expr(&clause.value);
    }

    fn whole<T>(&mut self, clause: &Option<Clause<T>>) {
        self.parts.extend(clause.iter().map(|clause| clause.range));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Import(_) | Item::Tick(_) => {}
            Item::Const(_, value) => self.expr(value),
            Item::Application(_, body) => self.block(body, Self::application_item),
            Item::Platform(_, body) => self.block(body, Self::component),
            Item::Mapping(mapping) => self.block(&mapping.body, Self::mapping_item),
        }
    }

    fn component(&mut self, Resource { name: _, services: _, capacity, time, clock }: &Resource) {
        self.clauses(&[capacity, time]);
        clock.iter().for_each(|clock| self.clauses(&[&clock.phase]));
    }

    fn application_item(&mut self, item: &ApplicationItem) {
        match item {
            ApplicationItem::Var(var) => self.var(var),
            ApplicationItem::Lock(_) => {}
            ApplicationItem::Task(task) => {
                self.parts.extend(task.params.iter().flat_map(|param| [param.ty.range, param.name.to(param.ty.range)]));
                self.block(&task.body, Self::member);
            }
        }
    }

    fn var(&mut self, var: &Var) {
        self.parts.push(var.ty.range);
        self.expr(&var.initial);
    }

    fn member(&mut self, member: &Member) {
        match member {
            Member::Var(var) => self.var(var),
            Member::Timer(timer) => {
                self.parts.push(timer.arrivals.range);
                if let Arrivals::Period(gap) | Arrivals::Sporadic(gap) = &timer.arrivals.value {
                    self.expr(gap);
                }
                self.clauses(&[&timer.offset, &timer.jitter]);
            }
            Member::Port(port) => {
                self.clauses(&[&port.binds, &port.condition, &port.capacity, &port.takes, &port.count]);
                self.whole(&port.init);
                self.whole(&port.overflow);
                port.init.iter().flat_map(|init| &init.value).for_each(|token| self.expr(token));
            }
            Member::Event(_) => {}
            Member::Guard(expr) | Member::Load(_, expr) => self.expr(expr),
            Member::Steps(_, steps) => self.block(steps, Self::step),
            Member::Start(assigns) | Member::End(assigns) => self.block(assigns, Self::assign),
            Member::Edge(message) => self.message(message),
        }
    }

    fn message(&mut self, message: &Message) {
        self.parts.push(message.task.to(message.target));
        self.clauses(&[&message.value, &message.condition, &message.count, &message.delay]);
        for handover in &message.handovers {
            self.parts.push(handover.range);
            self.expr(&handover.value.1);
        }
    }

    fn assign(&mut self, assign: &Assign) {
        assign.index.iter().chain([&assign.value]).for_each(|expr| self.expr(expr));
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Run(expr) | Step::Sleep(expr) => self.expr(expr),
            Step::Wait(_) | Step::Clear(_) => {}
            Step::WaitAny(alternatives) => {
                for alternative in alternatives {
                    self.parts.push(alternative.keyword.range.to(alternative.steps.range));
                    self.block(&alternative.steps, Self::step);
                }
            }
            Step::Send(message) => self.message(message),
            Step::Assign(assign) => self.assign(assign),
            Step::Lock(_, body) => self.block(body, Self::step),
            Step::Repeat(count, body) => {
                self.expr(count);
                self.block(body, Self::step);
            }
            Step::If(branch) => {
                self.expr(&branch.condition);
                branch.otherwise.iter().chain([&branch.then]).for_each(|body| self.block(body, Self::step));
            }
        }
    }

    fn scheduler(&mut self, Scheduler { name: _, policy, clock, slice, windows, routes }: &Scheduler) {
        self.whole(policy);
        self.whole(clock);
        slice.iter().for_each(|slice| self.clause(slice));
        if let Some(windows) = windows {
            self.parts.push(windows.range);
            windows.value.slots.iter().for_each(|slot| self.expr(slot));
            self.clause(&windows.value.every);
        }
        self.block(routes, |shapes, route| shapes.clauses(&[&route.amount]));
    }

    fn mapping_item(&mut self, item: &MappingItem) {
        match item {
            MappingItem::Scheduler(scheduler) => self.scheduler(scheduler),
            MappingItem::Map(map) => {
                self.whole(&map.scheduler);
                self.whole(&map.from_arrival);
                self.clauses(&[&map.priority, &map.deadline]);
            }
            MappingItem::Protocol(protocol) => self.clauses(&[&protocol.priority]),
            MappingItem::Property(property) => match &**property {
                Property::Latency { within, .. } => self.clause(within),
                Property::UnconstrainedLatency { .. } => {}
                Property::Chain(chain) => {
                    self.parts.extend(chain.links.last().map(|last| chain.first.to(last.task)));
                    self.clauses(&[&chain.within]);
                }
                Property::Throughput { jobs, within, .. } => {
                    self.expr(jobs);
                    self.clauses(&[within]);
                }
                Property::Always(claim) | Property::Possible(claim) => self.expr(claim),
                Property::Eventually { trigger, goal, within } => {
                    self.clause(goal);
                    self.clauses(&[trigger, within]);
                }
            },
        }
    }
}
