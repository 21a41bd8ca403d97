//! The lines that each kind of block may hold.

use chumsky::prelude::*;

use super::clause::{clause, clauses, clauses_before};
use super::{Rule, cover, expr, name, token, word};
use crate::ast::*;
use crate::{Keyword as K, Sign, TokenKind};

/// Makes the rule for each kind of line.
pub(crate) struct Grammar<'t> {
    expr: Rule<'t, Expr>,
}

/// The `{` of a block that is still to be read.
fn open<'t, T: 't>() -> Rule<'t, Block<T>> {
    token(Sign::OpenBrace).map(|range| Block { range, ..Block::default() }).boxed()
}

/// `keyword` and a name.
fn named<'t>(keyword: K) -> Rule<'t, Name> {
    token(keyword).ignore_then(name()).boxed()
}

/// `keyword`, `value` and a `;`.
fn simple<'t, T: 't>(keyword: K, value: Rule<'t, T>) -> Rule<'t, T> {
    value.delimited_by(token(keyword), token(Sign::Semicolon)).boxed()
}

impl<'t> Grammar<'t> {
    pub(crate) fn new() -> Self {
        Self { expr: expr() }
    }

    fn expr(&self) -> Rule<'t, Expr> {
        self.expr.clone()
    }

    /// `= value;`
    fn value(&self) -> Rule<'t, Expr> {
        self.expr().delimited_by(token(Sign::Assign), token(Sign::Semicolon)).boxed()
    }

    pub(crate) fn item(&self) -> Rule<'t, Item> {
        let mapping = group((named(K::Mapping), named(K::Of), named(K::On), open()))
            .map(|(name, application, platform, body)| Item::Mapping(Mapping { name, application, platform, body }));
        choice([
            simple(K::Import, token(TokenKind::String).boxed()).map(Item::Import).boxed(),
            simple(K::Tick, token(TokenKind::Duration).boxed()).map(Item::Tick).boxed(),
            named(K::Const).then(self.value()).map(|(name, value)| Item::Const(name, value)).boxed(),
            named(K::Application).then(open()).map(|(name, body)| Item::Application(name, body)).boxed(),
            named(K::Platform).then(open()).map(|(name, body)| Item::Platform(name, body)).boxed(),
            mapping.boxed(),
        ])
        .boxed()
    }

    /// `: type`
    fn annotation(&self) -> Rule<'t, Node<Type>> {
        let int = token(K::Int).ignore_then(self.subscript()).map(|length| length.map_or(Type::Int, Type::Array));
        let ty = int.or(token(K::Bool).to(Type::Bool));
        token(Sign::Colon).ignore_then(ty.map_with(|kind, extra| Node { range: cover(extra.slice()), kind })).boxed()
    }

    fn subscript(&self) -> Rule<'t, Option<Expr>> {
        self.expr().delimited_by(token(Sign::OpenBracket), token(Sign::CloseBracket)).or_not().boxed()
    }

    fn var(&self) -> Rule<'t, Box<Var>> {
        group((named(K::Var), self.annotation(), self.value()))
            .map(|(name, ty, initial)| Box::new(Var { name, ty, initial }))
            .boxed()
    }

    pub(crate) fn application_item(&self) -> Rule<'t, ApplicationItem> {
        let param = name().then(self.annotation()).map(|(name, ty)| Param { name, ty });
        let params = param.separated_by(token(Sign::Comma)).collect::<Vec<_>>();
        let params = params.delimited_by(token(Sign::OpenParen), token(Sign::CloseParen)).or_not().boxed();
        let task = group((named(K::Task), params, open()))
            .map(|(name, params, body)| ApplicationItem::Task(Task { name, params: params.unwrap_or_default(), body }));
        choice([
            task.boxed(),
            self.var().map(ApplicationItem::Var).boxed(),
            simple(K::Lock, name().boxed()).map(ApplicationItem::Lock).boxed(),
        ])
        .boxed()
    }

    pub(crate) fn member(&self) -> Rule<'t, Member> {
        choice([
            named(K::Load).then(self.value()).map(|(service, amount)| Member::Load(service, amount)).boxed(),
            self.timer().map(Member::Timer).boxed(),
            self.port().map(Member::Port).boxed(),
            self.message(K::Edge).map(Member::Edge).boxed(),
            named(K::Load).then(open()).map(|(service, steps)| Member::Steps(service, steps)).boxed(),
            self.var().map(Member::Var).boxed(),
            simple(K::Event, name().boxed()).map(Member::Event).boxed(),
            simple(K::When, self.expr()).map(Member::Guard).boxed(),
            token(K::Start).ignore_then(open()).map(Member::Start).boxed(),
            token(K::End).ignore_then(open()).map(Member::End).boxed(),
        ])
        .boxed()
    }

    fn timer(&self) -> Rule<'t, Box<Timer>> {
        let arrivals = choice([
            clause(K::Period, self.expr().map(Arrivals::Period).boxed()),
            clause(K::Sporadic, self.expr().map(Arrivals::Sporadic).boxed()),
            token(K::Once).map(|range| Clause { range, value: Arrivals::Once }).boxed(),
        ]);
        arrivals
            .then(clauses(&[K::Offset, K::Jitter], &self.expr))
            .map(|(arrivals, mut rest)| {
                Box::new(Timer { arrivals, offset: rest.expr(K::Offset), jitter: rest.expr(K::Jitter) })
            })
            .boxed()
    }

    fn port(&self) -> Rule<'t, Box<Port>> {
        named(K::Port)
            .then(clauses(
                &[K::Binds, K::When, K::Init, K::Fifo, K::Capacity, K::Overflow, K::Takes, K::Count],
                &self.expr,
            ))
            .map(|(name, mut rest)| {
                Box::new(Port {
                    name,
                    binds: rest.expr(K::Binds),
                    condition: rest.expr(K::When),
                    init: rest.list(K::Init),
                    order: rest.word(K::Fifo).map(|clause| clause.value),
                    capacity: rest.expr(K::Capacity),
                    overflow: rest.word(K::Overflow),
                    takes: rest.expr(K::Takes),
                    count: rest.expr(K::Count),
                })
            })
            .boxed()
    }

    fn message(&self, keyword: K) -> Rule<'t, Box<Message>> {
        let kinds: [TokenKind; 5] =
            [Sign::Assign.into(), K::When.into(), K::Delay.into(), K::Count.into(), K::Handover.into()];
        group((named(keyword), token(Sign::Dot).ignore_then(name()), clauses(&kinds, &self.expr)))
            .map(|(task, target, mut rest)| {
                let (value, condition, delay) = (rest.expr(Sign::Assign), rest.expr(K::When), rest.expr(K::Delay));
                let count = rest.expr(K::Count);
                Box::new(Message { task, target, value, condition, delay, count, handovers: rest.into_handovers() })
            })
            .boxed()
    }

    pub(crate) fn assign(&self) -> Rule<'t, Assign> {
        group((name(), self.subscript(), self.value()))
            .map(|(name, index, value)| Assign { name, index, value })
            .boxed()
    }

    pub(crate) fn step(&self) -> Rule<'t, Step> {
        let headed = |keyword: K| token(keyword).ignore_then(self.expr()).then(open());
        let branch = |(condition, then)| Step::If(Box::new(Branch { condition, then, otherwise: None }));
        choice([
            self.assign().map(|assign| Step::Assign(Box::new(assign))).boxed(),
            simple(K::Run, self.expr()).map(Step::Run).boxed(),
            simple(K::Sleep, self.expr()).map(Step::Sleep).boxed(),
            simple(K::Wait, name().boxed()).map(Step::Wait).boxed(),
            group((word(&[K::Wait]), name(), open()))
                .map(|(keyword, event, steps)| Step::WaitAny(vec![Alternative { keyword, event, steps }]))
                .boxed(),
            simple(K::Clear, name().boxed()).map(Step::Clear).boxed(),
            self.message(K::Send).map(Step::Send).boxed(),
            named(K::Lock).then(open()).map(|(lock, body)| Step::Lock(lock, body)).boxed(),
            headed(K::Repeat).map(|(count, body)| Step::Repeat(count, body)).boxed(),
            headed(K::If).map(branch).boxed(),
        ])
        .boxed()
    }

    pub(crate) fn resource(&self) -> Rule<'t, Resource> {
        let services = token(Sign::Colon).ignore_then(name().separated_by(token(Sign::Comma)).at_least(1).collect());
        let clock = named(K::Clock).then(clauses(&[K::Phase], &self.expr)).map(|(name, mut rest)| {
            let clock = Some(Box::new(Clock { phase: rest.expr(K::Phase) }));
            Resource { name, services: Vec::new(), capacity: None, time: None, clock }
        });
        group((named(K::Resource), services, clauses(&[K::Capacity, K::Time], &self.expr)))
            .map(|(name, services, mut rest)| Resource {
                name,
                services,
                capacity: rest.expr(K::Capacity),
                time: rest.expr(K::Time),
                clock: None,
            })
            .or(clock)
            .boxed()
    }

    pub(crate) fn mapping_item(&self) -> Rule<'t, MappingItem> {
        let kinds = [K::To, K::Priority, K::Deadline, K::From, K::Let];
        let map = named(K::Map).then(clauses(&kinds, &self.expr)).map(|(task, mut rest)| {
            MappingItem::Map(Box::new(Map {
                task,
                scheduler: rest.name(K::To),
                priority: rest.expr(K::Priority),
                deadline: rest.expr(K::Deadline),
                from_arrival: rest.word(K::From),
                logical_execution_time: rest.word(K::Let).map(|clause| clause.value),
            }))
        });
        let settings = clauses_before(&[K::Policy, K::Clock, K::Slice, K::Windows], &self.expr, open());
        let scheduler = named(K::Scheduler).then(settings).map(|(name, (mut rest, routes))| {
            let (policy, clock, slice) = (rest.word(K::Policy), rest.name(K::Clock), rest.expr(K::Slice).map(Box::new));
            MappingItem::Scheduler(Scheduler { name, policy, clock, slice, windows: rest.windows(), routes })
        });
        let protocols = word(&[K::None, K::Inherit, K::Immediate, K::Ceiling, K::Stack]);
        let protocol = group((named(K::Protocol), protocols, clauses(&[K::Priority], &self.expr))).map(
            |(lock, protocol, mut rest)| {
                MappingItem::Protocol(Box::new(Protocol { lock, protocol, priority: rest.expr(K::Priority) }))
            },
        );
        let property = self.property().map(|property| MappingItem::Property(Box::new(property)));
        choice([map.boxed(), scheduler.boxed(), protocol.boxed(), property.boxed()]).boxed()
    }

    fn property(&self) -> Rule<'t, Property> {
        let part = |keyword: K| clause(keyword, self.expr());
        let latency = group((named(K::Latency), token(Sign::Arrow).ignore_then(name()), part(K::Within).or_not())).map(
            |(from, to, within)| match within {
                Some(within) => Property::Latency { from, to, within },
                None => Property::UnconstrainedLatency { from, to },
            },
        );
        let link = |sign: Sign| token(sign).then(name()).map(move |(range, task)| Link { sign, range, task });
        let links = link(Sign::Samples).or(link(Sign::Arrow)).repeated().at_least(1).collect();
        let chain = group((word(&[K::Age, K::Reaction]), name(), links, part(K::Within).or_not()))
            .map(|(measure, first, links, within)| Property::Chain(Chain { measure, first, links, within }));
        let throughput = group((part(K::Throughput), named(K::Of), part(K::Within).or_not()))
            .map(|(jobs, task, within)| Property::Throughput { jobs: jobs.value, task, within });
        let eventually = group((part(K::Whenever).or_not(), part(K::Eventually), part(K::Within).or_not()))
            .map(|(trigger, goal, within)| Property::Eventually { trigger, goal, within });
        let assertion = choice([
            part(K::Always).map(|clause| Property::Always(clause.value)).boxed(),
            part(K::Possible).map(|clause| Property::Possible(clause.value)).boxed(),
            eventually.boxed(),
        ]);
        let assertion = token(K::Assert).ignore_then(assertion);
        choice([latency.boxed(), assertion.boxed(), chain.boxed(), throughput.boxed()])
            .then_ignore(token(Sign::Semicolon))
            .boxed()
    }

    pub(crate) fn route(&self) -> Rule<'t, Route> {
        group((name(), named(K::On), clauses(&[K::Preemptive, K::Amount], &self.expr)))
            .map(|(service, resource, mut rest)| Route {
                service,
                resource,
                preemptive: rest.word(K::Preemptive).map(|clause| clause.value),
                amount: rest.expr(K::Amount),
            })
            .boxed()
    }
}
