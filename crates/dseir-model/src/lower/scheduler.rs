//! Schedulers and their routes.

use dseir_syntax::{Keyword, ast};
use rustc_hash::FxHashMap;

use super::Context;
use super::constants::Constants;
use super::expr::Lowerer;
use super::platform::Platform;
use crate::system::{self, Policy, ResourceId, SchedulerId};
use crate::{Access, Code, Diagnostic, Named, Span, SymbolId};

pub(super) struct Scheduler<'a> {
    pub(super) id: SchedulerId,
    pub(super) info: Named,
    pub(super) syntax: &'a ast::Scheduler,
    pub(super) policy: Policy,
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
        system::Scheduler { policy: self.policy }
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
            routes.insert(service, Route { resource, preemptive, amount, span });
        }
    }
    let complete = !syntax.routes.damaged && routes.len() == syntax.routes.nodes.len();
    if !complete {
        cx.fail::<()>();
    }
    let (name, span) = (cx.text(syntax.name).to_owned(), cx.symbols.get(symbol).span);
    Scheduler { id, info: Named { name, name_span: cx.span(syntax.name), span }, syntax, policy, routes, complete }
}

fn resource<'a>(
    cx: &mut Context<'a>,
    platform: &Platform<'a>,
    route: &ast::Route,
    service: SymbolId,
) -> Option<ResourceId> {
    let id = platform.names.resolve(cx, route.resource, Access::Use, "resource", Some(platform.symbol))?;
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

/// Schedulers that share a processor must share a policy.
pub(super) fn check_policies(cx: &mut Context<'_>, platform: &Platform<'_>, schedulers: &[Scheduler<'_>]) {
    let mut owners: Vec<Option<&Scheduler<'_>>> = vec![None; platform.resources.len()];
    for scheduler in schedulers.iter().filter(|scheduler| scheduler.complete) {
        let processors =
            scheduler.routes.values().map(|it| it.resource).filter(|&id| !platform.resources[id].is_store());
        let shared = processors.map(|id| (id, *owners[id].get_or_insert(scheduler)));
        if let Some((id, other)) =
            shared.filter(|(_, other)| other.policy != scheduler.policy).min_by_key(|&(id, _)| id)
        {
            let (processor, name) = (&platform.infos[id].name, cx.text(other.syntax.name));
            let (ours, theirs) = (scheduler.policy_name(), other.policy_name());
            let message = format!("`{processor}` is scheduled by `{ours}` here, but by `{theirs}` in `{name}`");
            let diagnostic = Diagnostic::new(Code::PolicyConflict, scheduler.policy_span(cx), message)
                .with_hint("give schedulers that share a processor the same policy")
                .with_related(other.policy_span(cx), "the other scheduler");
            cx.report(diagnostic);
        }
    }
}
