//! What a job does: steps, assignments and messages.

use dseir_syntax::ast::{self, Block};

use super::expr::{Lowerer, Meaning};
use super::port::TokenTypes;
use super::position::Position;
use super::scope::ApplicationScope;
use crate::system::{Assign, EventId, Handover, LockId, Message, Place, ResourceId, Step, Target, Type};
use crate::{Access, Code, Diagnostic, Span, SymbolId};

pub(super) struct Behaviour<'c, 'a> {
    pub(super) lowerer: Lowerer<'c, 'a>,
    scope: &'c ApplicationScope<'a>,
    token_types: &'c mut TokenTypes,
    /// The locks around the step in hand.
    held: Vec<(LockId, Span)>,
    pub(super) handover_services: Vec<(SymbolId, Span)>,
}

impl<'c, 'a> Behaviour<'c, 'a> {
    pub(super) fn new(
        lowerer: Lowerer<'c, 'a>,
        scope: &'c ApplicationScope<'a>,
        token_types: &'c mut TokenTypes,
    ) -> Self {
        Self { lowerer, scope, token_types, held: Vec::new(), handover_services: Vec::new() }
    }

    fn block<S, T>(&mut self, block: &Block<S>, lower: fn(&mut Self, &S) -> Option<T>) -> Vec<T> {
        if block.damaged {
            self.lowerer.cx.fail::<()>();
        }
        block.nodes.iter().filter_map(|node| lower(self, &node.kind)).collect()
    }

    pub(super) fn assigns(&mut self, block: &Block<ast::Assign>) -> Vec<Assign> {
        self.block(block, Self::assign)
    }

    pub(super) fn steps(&mut self, block: &Block<ast::Step>) -> Vec<Step> {
        self.block(block, Self::step)
    }

    fn step(&mut self, syntax: &ast::Step) -> Option<Step> {
        let lowerer = &mut self.lowerer;
        Some(match syntax {
            ast::Step::Run(load) => Step::Run(lowerer.int(load, Position::free("a load"))),
            ast::Step::Sleep(time) => Step::Sleep(lowerer.int(time, Position::free("`sleep`"))),
            ast::Step::Wait(name) => Step::Wait(self.event(*name, Access::Use, "wait")?),
            ast::Step::Clear(name) => Step::Clear(self.event(*name, Access::Mention, "clear")?),
            ast::Step::WaitAny(alternatives) => {
                let lower = |it: &ast::Alternative| {
                    let (event, steps) = (self.event(it.event, Access::Use, "wait"), self.steps(&it.steps));
                    Some((event?, steps))
                };
                let alternatives: Vec<_> = alternatives.iter().map(lower).collect();
                Step::WaitAny(alternatives.into_iter().collect::<Option<_>>()?)
            }
            ast::Step::Send(message) => Step::Send(self.message(message, false)?),
            ast::Step::Assign(assign) => Step::Assign(self.assign(assign)?),
            ast::Step::Lock(name, body) => self.lock(*name, body)?,
            ast::Step::Repeat(count, body) => {
                Step::Repeat(lowerer.int(count, Position::free("`repeat`")), self.steps(body))
            }
            ast::Step::If(branch) => {
                let condition = lowerer.condition(&branch.condition, Position::free("an `if` step").seeing_queues());
                let then = self.steps(&branch.then);
                Step::If(condition, then, branch.otherwise.as_ref().map(|steps| self.steps(steps)).unwrap_or_default())
            }
        })
    }

    /// An event of the task itself, for the step that begins with `keyword`.
    fn event(&mut self, name: ast::Name, access: Access, keyword: &str) -> Option<EventId> {
        let lowerer = &mut self.lowerer;
        match lowerer.task?.input(lowerer.cx, name, access, "event")? {
            Target::Event(event) => Some(event),
            Target::Port(_) => {
                let message = format!("`{}` is a port, and `{keyword}` takes an event", lowerer.cx.text(name));
                let hint = "a job takes its tokens when it is released; declare an `event` to wait for";
                lowerer.cx.refuse(Code::TypeMismatch, name, message, hint)
            }
        }
    }

    fn lock(&mut self, name: ast::Name, body: &Block<ast::Step>) -> Option<Step> {
        let cx = &mut *self.lowerer.cx;
        let (lock, span) = (self.scope.lock(cx, name, Access::Use), cx.span(name));
        if let Some(&(_, outer)) = self.held.iter().find(|&&(held, _)| Some(held) == lock) {
            let message = format!("`{}` is taken inside itself, so the job would wait for ever", cx.text(name));
            let diagnostic = Diagnostic::new(Code::NestedLock, span, message).with_related(outer, "already held here");
            cx.report(diagnostic.with_hint("remove the inner `lock`"));
        }
        let depth = self.held.len();
        self.held.extend(lock.map(|lock| (lock, span)));
        let steps = self.steps(body);
        self.held.truncate(depth);
        Some(Step::Lock(lock?, steps))
    }

    fn assign(&mut self, syntax: &ast::Assign) -> Option<Assign> {
        const POSITION: Position = Position::free("an assignment").seeing_queues();
        let lowerer = &mut self.lowerer;
        lowerer.position = POSITION;
        let mut target = lowerer.lookup(syntax.name, Access::Write).and_then(|meaning| {
            let noun = match meaning {
                Meaning::Variable(Place::Param(_), _) => "parameter",
                Meaning::Constant(_) => "constant",
                Meaning::Variable(place, ty) => return Some((place, ty)),
            };
            let message = format!("`{}` is a {noun}, and cannot be assigned", lowerer.cx.text(syntax.name));
            lowerer.cx.refuse(
                Code::InvalidAssignment,
                syntax.name,
                message,
                "declare a `var` for the value that changes",
            )
        });
        if syntax.index.is_some() {
            target = target.and_then(|(place, ty)| lowerer.require_array(ty, syntax.name).map(|()| (place, Type::Int)));
        }
        let index = syntax.index.as_ref().map(|index| lowerer.int(index, POSITION));
        let value = lowerer.lower(&syntax.value, target.map(|(_, ty)| ty), POSITION);
        Some(Assign { place: target?.0, index, value })
    }

    pub(super) fn message(&mut self, syntax: &ast::Message, is_edge: bool) -> Option<Message> {
        let lowerer = &mut self.lowerer;
        let address = syntax.task.to(syntax.target);
        let noun = if is_edge { "port" } else { "port or event" };
        let to = self.scope.task(lowerer.cx, syntax.task).and_then(|task| {
            Some((task, self.scope.tasks[task].input(lowerer.cx, syntax.target, Access::Write, noun)?))
        });
        let value = match &syntax.value {
            Some(value) => lowerer.expr(&value.value, None, Position::free("the value of a token")),
            None => Some(lowerer.implied(0, lowerer.cx.span(address))),
        };
        match (to, &value, &syntax.value) {
            (Some((task, Target::Port(port))), Some(value), written) => {
                let range = written.as_ref().map_or(address, |written| written.value.range);
                self.token_types.of(task, port).admit(lowerer.cx, value.ty, range);
            }
            (Some((_, Target::Event(_))), _, Some(written)) => {
                let hint = "remove it, or send to a port";
                lowerer.cx.error(Code::InvalidMessage, written.range, "an event carries no value", hint);
            }
            _ => {}
        }
        let position = Position::definite("a condition").seeing_queues();
        let condition = syntax.condition.as_ref().map(|condition| lowerer.condition(&condition.value, position));
        let delay = syntax.delay.as_ref().map(|delay| lowerer.int(&delay.value, Position::free("a delay")));
        let count = syntax.count.as_ref().map(|count| {
            if matches!(to, Some((_, Target::Event(_)))) {
                let message = "an event does not count how often it is set";
                lowerer.cx.error(Code::InvalidMessage, count.range, message, "remove `count`, or send to a port");
            } else if let Some(handover) = syntax.handovers.first() {
                let message = "an edge with `count` cannot hand over units of a store";
                lowerer.cx.error(Code::InvalidHandover, handover.range, message, "write one edge for each token");
            }
            lowerer.int(&count.value, Position::free("`count`"))
        });
        let mut handovers = Vec::new();
        let mut services = Vec::new();
        for ast::Clause { range, value: (service, amount) } in &syntax.handovers {
            services.push((lowerer.cx.service(*service), lowerer.cx.span(*service)));
            handovers
                .push(Handover { store: ResourceId(0), amount: lowerer.int(amount, Position::free("a handover")) });
            if !is_edge || matches!(to, Some((_, Target::Event(_)))) {
                let message = "only an `edge` to a port can hand over units of a store";
                lowerer.cx.error(Code::InvalidHandover, *range, message, "put the `handover` on such an edge");
            }
        }
        let ((task, target), value) = to.zip(value)?;
        if is_edge {
            self.handover_services.append(&mut services);
        }
        Some(Message { task, target, value, condition, delay, count, handovers })
    }
}
