//! Schedulers and their routes.

use dseir_syntax::{Keyword, ast};
use rustc_hash::FxHashMap;

use super::constants::Constants;
use super::expr::Lowerer;
use super::platform::Platform;
use super::{Context, windows};
use crate::system::{self, ClockId, Policy, ResourceId, SchedulerId, Windows};
use crate::{Access, Code, Diagnostic, Named, Span, SymbolId};

pub(super) struct Scheduler<'a> {
    pub(super) id: SchedulerId,
    pub(super) info: Named,
    pub(super) syntax: &'a ast::Scheduler,
    pub(super) policy: Policy,
    /// Counts the clocks of the platform.
    pub(super) clock: Option<ClockId>,
    slice: Option<i64>,
    windows: Option<Windows>,
    /// By service.
    pub(super) routes: FxHashMap<SymbolId, Route>,
    /// Every route is there as it was meant.
    pub(super) complete: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Route {
    pub(super) resource: ResourceId,
    pub(super) preemptive: bool,
    pub(super) amount: Option<i64>,
    pub(super) span: Span,
}

impl Scheduler<'_> {
    pub(super) fn meaning(&self) -> system::Scheduler {
        system::Scheduler { policy: self.policy, clock: self.clock, slice: self.slice, windows: self.windows.clone() }
    }

    /// Its `policy` clause, or else its name.
    pub(super) fn policy_span(&self, cx: &Context<'_>) -> Span {
        cx.span(self.syntax.policy.as_ref().map_or(self.syntax.name, |clause| clause.range))
    }

    pub(super) fn policy_name(&self) -> &'static str {
        self.syntax.policy.as_ref().map_or(Keyword::Fixed, |clause| clause.value.keyword).text()
    }
}

/// `platform` is `None` if the mapping names none that exists.
pub(super) fn lower<'a>(
    cx: &mut Context<'a>,
    constants: &Constants<'a>,
    platform: Option<&Platform<'a>>,
    (id, symbol): (SchedulerId, SymbolId),
    syntax: &'a ast::Scheduler,
) -> Scheduler<'a> {
    let policy = match syntax.policy.as_ref().map(|clause| clause.value.keyword) {
        Some(Keyword::RateMonotonic) => Policy::RateMonotonic,
        Some(Keyword::DeadlineMonotonic) => Policy::DeadlineMonotonic,
        Some(Keyword::Edf) => Policy::Edf,
        Some(Keyword::Llf) => Policy::Llf,
        _ => Policy::Fixed,
    };
    let clock = syntax.clock.as_ref().zip(platform).and_then(|(name, platform)| platform.clock(cx, name.value));
    let slice = syntax.slice.as_ref().and_then(|it| Lowerer::new(cx, constants).count(&it.value, 1, "a slice"));
    let windows = syntax.windows.as_ref().and_then(|it| windows::lower(&mut Lowerer::new(cx, constants), &it.value));
    let mut routes: FxHashMap<SymbolId, Route> = FxHashMap::default();
    for node in &syntax.routes.nodes {
        let (service, name) = (cx.service(node.kind.service), cx.text(node.kind.service));
        let amount =
            node.kind.amount.as_ref().and_then(|it| Lowerer::new(cx, constants).count(&it.value, 0, "an amount"));
        let mut first = routes.get(&service).map(|route| route.span);
        if let Some(resource) = platform.and_then(|platform| resource(cx, platform, &node.kind, service))
            && cx.only_once(&mut first, node.range, || format!("a route for `{name}` in this scheduler"))
        {
            let (preemptive, span) = (node.kind.preemptive.is_some(), cx.span(node.range));
            if !preemptive
                && platform.is_some_and(|platform| platform.sound && !platform.resources[resource].is_store())
            {
                windows::refuse_nonpreemptive(cx, syntax, node);
            }
            routes.insert(service, Route { resource, preemptive, amount, span });
        }
    }
    let complete = !syntax.routes.damaged && routes.len() == syntax.routes.nodes.len();
    if !complete {
        cx.fail::<()>();
    }
    let (name, span) = (cx.text(syntax.name).to_owned(), cx.symbols.get(symbol).span);
    Scheduler {
        id,
        info: Named { name, name_span: cx.span(syntax.name), span },
        syntax,
        policy,
        clock,
        slice,
        windows,
        routes,
        complete,
    }
}

fn resource<'a>(
    cx: &mut Context<'a>,
    platform: &Platform<'a>,
    route: &ast::Route,
    service: SymbolId,
) -> Option<ResourceId> {
    let id = platform.resource(cx, route.resource, Access::Use)?;
    let info = &platform.infos[id];
    if !platform.services[id].contains(&service) {
        let message = format!("`{}` does not offer `{}`", info.name, cx.text(route.service));
        let diagnostic = Diagnostic::new(Code::InvalidRoute, cx.span(route.service), message);
        let offered: Vec<&str> = platform.services[id].iter().map(|&offered| cx.name_of(offered)).collect();
        let hint = "add the service to the resource, or route it to another";
        cx.report_misspelt(diagnostic.with_related(info.span, "the resource"), route.service, offered, hint);
        return None;
    }
    if let Some(word) = route.preemptive.filter(|_| platform.resources[id].is_store()) {
        let message = format!("`{}` is a store, which is never preemptive", info.name);
        let diagnostic = Diagnostic::new(Code::InvalidRoute, cx.span(word.range), message);
        cx.report(diagnostic.with_hint("remove `preemptive`").with_suggestion(cx.span(word.range), ""));
    }
    Some(id)
}

/// Schedulers that share a processor must share a policy, unless both have windows.
pub(super) fn check_policies(cx: &mut Context<'_>, platform: &Platform<'_>, schedulers: &[Scheduler<'_>]) {
    // For each processor, one scheduler of each policy with windows and one without.
    let mut owners: Vec<Vec<&Scheduler<'_>>> = vec![Vec::new(); platform.resources.len()];
    let kind = |scheduler: &Scheduler<'_>| (scheduler.policy, scheduler.syntax.windows.is_some());
    for scheduler in schedulers.iter().filter(|scheduler| scheduler.complete) {
        let processors =
            scheduler.routes.values().map(|it| it.resource).filter(|&id| !platform.resources[id].is_store());
        let conflicts = processors.filter_map(|id| {
            let clashes =
                |other: &&Scheduler<'_>| other.policy != scheduler.policy && !(kind(other).1 && kind(scheduler).1);
            let other = owners[id].iter().copied().find(clashes);
            if other.is_none() && owners[id].iter().all(|known| kind(known) != kind(scheduler)) {
                owners[id].push(scheduler);
            }
            Some((id, other?))
        });
        if let Some((id, other)) = conflicts.min_by_key(|&(id, _)| id) {
            let (processor, name) = (&platform.infos[id].name, cx.text(other.syntax.name));
            let (ours, theirs) = (scheduler.policy_name(), other.policy_name());
            let message = format!("`{processor}` is scheduled by `{ours}` here, but by `{theirs}` in `{name}`");
            let diagnostic = Diagnostic::new(Code::PolicyConflict, scheduler.policy_span(cx), message)
                .with_hint("give schedulers that share a processor the same policy, or give both `windows`")
                .with_related(other.policy_span(cx), "the other scheduler");
            cx.report(diagnostic);
        }
    }
}
