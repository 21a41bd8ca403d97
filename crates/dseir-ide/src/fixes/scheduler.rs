//! Another policy, or a route made preemptive.

use dseir_model::system::ResourceId;
use dseir_syntax::ast::{Route, Scheduler};

use super::change::{Change, after, in_root, remove, replace};
use super::context::Context;
use super::search::{Cure, Search};
use super::suspects::distinct;
use super::syntax;
use crate::Edit;
use crate::wording::list;

/// The simplest to implement first.
const POLICIES: [&str; 4] = ["deadline_monotonic", "rate_monotonic", "edf", "llf"];

pub(super) fn preempt(search: &Search) -> Option<Cure> {
    let (context, text) = (search.context, search.context.text());
    let processors = context.suspects.processors(context.system());
    let routes =
        syntax::schedulers(context).flat_map(|(_, it)| it.routes.nodes.iter().map(move |route| (it, &route.kind)));
    let is_firm = |route: &Route| {
        route.preemptive.is_none() && syntax::target(context, route).is_some_and(|id| processors.contains(&id))
    };
    let firm: Vec<_> = routes.filter(|(_, route)| is_firm(route)).collect();
    let change = |routes: &[(&Scheduler, &Route)]| {
        let name = |(it, route): &(&Scheduler, &Route)| {
            format!("{} on {} in {}", &text[route.service], &text[route.resource], &text[it.name])
        };
        let edit =
            |(_, route): &(_, &Route)| Edit { span: after(in_root(route.resource)), text: " preemptive".to_owned() };
        Change::new(format!("Make {} preemptive", list(routes.iter().map(name)))).with(routes.iter().map(edit))
    };
    search.first(firm.chunks(1).take(4).map(change)).or_else(|| search.fewest(firm, |routes| Some(change(routes))))
}

pub(super) fn change_policy(search: &Search) -> Option<Cure> {
    let context = search.context;
    let names = context.suspects.victims.iter().filter_map(|&task| context.mapping().tasks[task].scheduler.as_deref());
    distinct(names.map(|name| sharing(context, name))).into_iter().find_map(|group| {
        let now = group.first()?.policy.as_ref().map(|clause| &context.text()[clause.value.range]);
        search.first(
            POLICIES.into_iter().filter(|policy| Some(*policy) != now).map(|policy| set(context, &group, policy)),
        )
    })
}

/// The schedulers that must have one policy with the one of that name. Two that both have windows need not.
fn sharing<'a>(context: &Context<'a>, name: &str) -> Vec<&'a Scheduler> {
    let targets = |scheduler: &Scheduler| -> Vec<ResourceId> {
        let all = scheduler.routes.nodes.iter().filter_map(|route| syntax::target(context, &route.kind));
        all.filter(|&id| !context.system().resources[id].is_store()).collect()
    };
    let are_tied = |one: &Scheduler, other: &Scheduler| {
        (one.windows.is_none() || other.windows.is_none()) && targets(one).iter().any(|id| targets(other).contains(id))
    };
    let mut group: Vec<&Scheduler> = Vec::new();
    loop {
        let schedulers = syntax::schedulers(context).map(|(_, scheduler)| scheduler);
        let belongs = |it: &&Scheduler| {
            context.text()[it.name] == *name || group.iter().any(|other| other.name == it.name || are_tied(it, other))
        };
        let grown: Vec<_> = schedulers.filter(belongs).collect();
        if grown.len() == group.len() {
            return group;
        }
        group = grown;
    }
}

/// Written priorities go: the monotonic policies forbid them, and they would overrule the others.
fn set(context: &Context, group: &[&Scheduler], policy: &str) -> Change {
    let names: Vec<&str> = group.iter().map(|scheduler| &context.text()[scheduler.name]).collect();
    let tasks =
        context.mapping().tasks.iter().filter(|task| task.scheduler.as_deref().is_some_and(|it| names.contains(&it)));
    let priorities: Vec<Edit> = tasks.filter_map(|task| Some(remove(context, task.priority?.span))).collect();
    let edit = |scheduler: &&Scheduler| match &scheduler.policy {
        Some(clause) => replace(context, in_root(clause.value.range), policy),
        None => Edit { span: after(in_root(scheduler.name)), text: format!(" policy {policy}") },
    };
    let instead = if priorities.is_empty() { "" } else { " instead of priorities" };
    Change::new(format!("Give {} the policy {policy}{instead}", list(names)))
        .with(group.iter().map(edit))
        .with(priorities)
}
