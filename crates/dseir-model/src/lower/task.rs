//! The members of a task, apart from its ports.

use dseir_syntax::TextRange;
use dseir_syntax::ast::{self, Member};
use rustc_hash::FxHashMap;

use super::behaviour::Behaviour;
use super::expr::Lowerer;
use super::port::TokenTypes;
use super::position::Position;
use super::scope::ApplicationScope;
use crate::system::{Arrivals, Expr, Interval, Load, Policy, ResourceId, Site, Task, Timer, Type, Variable, Work};
use crate::{Clause, Code, Sites, Span, SymbolId, TaskInfo};

/// A task before any mapping: its resources, policy, priority and deadline are stand-ins.
pub(crate) struct Template<'a> {
    pub(crate) syntax: &'a ast::Task,
    pub(crate) task: Task,
    pub(crate) info: TaskInfo,
    /// The service of each load.
    pub(super) load_services: Vec<SymbolId>,
    /// The service of each handover, edge by edge, and where it is named.
    pub(super) handover_services: Vec<(SymbolId, Span)>,
    /// For each parameter, whether its name leads to it.
    pub(super) bindable: Vec<bool>,
    pub(super) local_types: Vec<Option<Type>>,
}

impl<'a> Template<'a> {
    pub(super) fn new(syntax: &'a ast::Task, info: TaskInfo) -> Self {
        #[allow(deprecated)]
        let task = Task {
            params: Vec::new(),
            locals: Vec::new(),
            timer: None,
            separation: None,
            ports: Vec::new(),
            event_count: 0,
            guard: None,
            loads: Vec::new(),
            start: Vec::new(),
            end: Vec::new(),
            edges: Vec::new(),
            scheduler: None,
            policy: Policy::Fixed,
            priority: Expr::int(0, Site(0)),
            deadline: None,
            from_arrival: false,
            logical_execution_time: false,
        };
        let (load_services, handover_services) = (Vec::new(), Vec::new());
        Self { syntax, task, info, load_services, handover_services, bindable: Vec::new(), local_types: Vec::new() }
    }
}

/// Where the first of each member is, of those that a task has only once.
#[derive(Default)]
struct Firsts {
    timer: Option<Span>,
    guard: Option<Span>,
    start: Option<Span>,
    end: Option<Span>,
    steps: Option<Span>,
    loads: FxHashMap<SymbolId, Option<Span>>,
}

/// Returns the task's sites.
pub(super) fn lower_members<'c, 'a>(
    lowerer: Lowerer<'c, 'a>,
    template: &mut Template<'a>,
    scope: &'c ApplicationScope<'a>,
    token_types: &'c mut TokenTypes,
) -> Sites {
    let mut body = Behaviour::new(lowerer, scope, token_types);
    let mut firsts = Firsts::default();
    let syntax = template.syntax;
    for node in &syntax.body.nodes {
        member(&mut body, template, node, &mut firsts);
    }
    let cx = &mut *body.lowerer.cx;
    if syntax.body.damaged {
        cx.fail::<()>();
    } else if firsts.timer.is_none() && template.task.ports.is_empty() {
        let message = format!("`{}` has neither a timer nor a port, so nothing releases it", template.info.name);
        cx.error(Code::MissingTrigger, syntax.name, message, "add `period`, `sporadic`, `once` or a `port`");
    }
    template.handover_services = body.handover_services;
    body.lowerer.sites
}

fn member(body: &mut Behaviour<'_, '_>, template: &mut Template<'_>, node: &ast::Node<Member>, firsts: &mut Firsts) {
    let lowerer = &mut body.lowerer;
    let mut once = |first: &mut Option<Span>, range: TextRange, what: &str| {
        lowerer.cx.only_once(first, range, || format!("{what} in this task"))
    };
    let head = |block: TextRange| TextRange::new(node.range.start, block.start + 1);
    let task = &mut template.task;
    match &node.kind {
        Member::Port(_) | Member::Event(_) => {}
        Member::Var(var) => {
            let ty = template.local_types[task.locals.len()];
            let initial = lowerer.lower(&var.initial, ty, Position::initial("an initial value"));
            task.locals.push(Variable { ty: initial.ty, initial });
        }
        Member::Timer(syntax) => {
            once(&mut firsts.timer, node.range, "a timer");
            template.info.timer = Some(timer(lowerer, syntax, task));
        }
        Member::Guard(condition) => {
            once(&mut firsts.guard, node.range, "a guard");
            task.guard = Some(lowerer.condition(condition, Position::definite("a guard")));
        }
        Member::Start(assigns) => {
            once(&mut firsts.start, head(assigns.range), "a `start`");
            task.start = body.assigns(assigns);
        }
        Member::End(assigns) => {
            once(&mut firsts.end, head(assigns.range), "an `end`");
            task.end = body.assigns(assigns);
        }
        Member::Edge(message) => task.edges.extend(body.message(message, true)),
        Member::Load(service, amount) => {
            let work = Work::Plain(lowerer.int(amount, Position::free("a load")));
            add_load(lowerer, template, (*service, node.range), work, firsts);
        }
        Member::Steps(service, steps) => {
            let is_first = once(&mut firsts.steps, *service, "a load with steps");
            let work = Work::Steps(body.steps(steps));
            if is_first {
                add_load(&mut body.lowerer, template, (*service, node.range), work, firsts);
            }
        }
    }
}

fn add_load(
    lowerer: &mut Lowerer<'_, '_>,
    template: &mut Template<'_>,
    (name, whole): (ast::Name, TextRange),
    work: Work,
    firsts: &mut Firsts,
) {
    let cx = &mut *lowerer.cx;
    let (service, text) = (cx.service(name), cx.text(name));
    if cx.only_once(firsts.loads.entry(service).or_default(), name, || format!("a load of `{text}` in this task")) {
        template.task.loads.push(Load { resource: ResourceId(0), preemptive: false, amount: None, work });
        template.load_services.push(service);
        template.info.loads.push(cx.named(name, whole));
    }
}

fn timer(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Timer, task: &mut Task) -> Clause {
    let span = lowerer.cx.span(syntax.arrivals.range);
    let (arrivals, value) = match &syntax.arrivals.value {
        ast::Arrivals::Once => (Arrivals::Once, span),
        ast::Arrivals::Period(gap) => {
            let period = lowerer.interval(gap, 1, "a period").unwrap_or(Interval::point(1));
            (Arrivals::Periodic(period), lowerer.cx.span(gap.range))
        }
        ast::Arrivals::Sporadic(gap) if task.ports.is_empty() => {
            (Arrivals::Sporadic(lowerer.count(gap, 1, "a `sporadic` time").unwrap_or(1)), lowerer.cx.span(gap.range))
        }
        ast::Arrivals::Sporadic(gap) => {
            task.separation = Some(lowerer.count(gap, 0, "a `sporadic` time").unwrap_or(0));
            if let Some(clause) = syntax.offset.as_ref().or(syntax.jitter.as_ref()) {
                let message =
                    "on a task with ports, `sporadic` only keeps releases apart: it has no `offset` or `jitter`";
                lowerer.cx.error(Code::InvalidTimer, clause.range, message, "remove this, or use `delay` on the edge");
            }
            return Clause { span, value: lowerer.cx.span(gap.range) };
        }
    };
    let offset = match &syntax.offset {
        Some(offset) => lowerer.int(&offset.value, Position::initial("an offset")),
        None => lowerer.implied(0, span),
    };
    let jitter = syntax.jitter.as_ref().and_then(|jitter| lowerer.count(&jitter.value, 0, "jitter")).unwrap_or(0);
    task.timer = Some(Timer { arrivals, offset, jitter });
    Clause { span, value }
}
