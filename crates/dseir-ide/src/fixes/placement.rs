//! A task on another processor, or more cores.

use dseir_model::Span;
use dseir_model::system::{ResourceId, TaskId};
use dseir_syntax::Keyword;
use dseir_syntax::ast::{MappingItem, Scheduler};

use super::capacity;
use super::change::{Change, add_line, in_root, remove, replace};
use super::context::Context;
use super::number::Shared;
use super::search::{Cure, Search};
use super::suspects::{distinct, processors};
use super::syntax;
use crate::wording::{count, list};

const MAX_TASKS: usize = 4;
const MAX_MOVES: usize = 24;
const MAX_NEW_CORES: i64 = 3;

pub(super) fn add_cores(search: &Search) -> Option<Cure> {
    let (context, system) = (search.context, search.context.system());
    let processors = context.suspects.processors(system);
    let mut candidates =
        (1..=MAX_NEW_CORES).flat_map(|more| processors.iter().take(MAX_TASKS).map(move |&id| (id, more)));
    candidates.find_map(|(id, more)| {
        let cores = if more == 1 { "a core".to_owned() } else { count(more.unsigned_abs(), "core") };
        let change = Change::new(format!("Add {cores} to {}", context.mapping().resources[id].name));
        let total = system.resources[id].capacity.checked_add(more)?;
        Shared::either(|shared| search.cure(change.clone().set(&capacity::of_resource(context, id, shared)?, total)))
    })
}

pub(super) fn move_task(search: &Search) -> Option<Cure> {
    let context = search.context;
    let moves = context.suspects.likeliest(MAX_TASKS).filter_map(|task| moves(context, task)).flatten();
    search.first(moves.take(MAX_MOVES))
}

/// To each other processor or partition that has a scheduler for its services, the least crowded first; before that, to one that
/// has no scheduler yet.
fn moves(context: &Context, task: TaskId) -> Option<Vec<Change>> {
    let (mapping, system, text) = (context.mapping(), context.system(), context.text());
    let info = &mapping.tasks[task];
    let MappingItem::Map(line) = syntax::line(context, info.map?)? else { return None };
    let (written, now) = (line.scheduler.as_ref()?.value, distinct(processors(system, task)));
    let targets = |scheduler: &Scheduler| {
        let route = |service: &str| scheduler.routes.nodes.iter().find(|route| text[route.kind.service] == *service);
        let all: Option<Vec<_>> =
            info.loads.iter().map(|load| syntax::target(context, &route(&load.name)?.kind)).collect();
        Some(distinct(all?.into_iter().filter(|&id| !system.resources[id].is_store())))
    };
    let own = syntax::schedulers(context).find(|(_, it)| text[it.name] == text[written])?.1;
    let to = |scheduler: &str, has_windows: bool, targets: &[ResourceId]| {
        let names = list(targets.iter().map(|&id| &mapping.resources[id].name));
        let partition = if has_windows { format!("the windows of {scheduler} on ") } else { String::new() };
        Change::new(format!("Move {} to {partition}{names}", info.name)).with([replace(
            context,
            in_root(written),
            scheduler,
        )])
    };

    let mut others: Vec<_> = syntax::schedulers(context).filter_map(|(_, it)| Some((it, targets(it)?))).collect();
    // A task that is confined to windows stays confined.
    others.retain(|(other, targets)| match own.windows {
        _ if targets.is_empty() => false,
        Some(_) => other.windows.is_some() && other.name != own.name,
        None => *targets != now,
    });
    let crowd = |targets: &[ResourceId]| {
        system.task_ids().filter(|&it| processors(system, it).any(|id| targets.contains(&id))).count()
    };
    others.sort_by_cached_key(|(_, targets)| crowd(targets));
    let existing = others.into_iter().map(|(scheduler, targets)| {
        let policy = scheduler.policy.as_ref().map(|clause| clause.value.keyword);
        let is_derived = matches!(policy, Some(Keyword::RateMonotonic | Keyword::DeadlineMonotonic));
        let priority = info.priority.filter(|_| is_derived).map(|clause| remove(context, clause.span));
        to(&text[scheduler.name], scheduler.windows.is_some(), &targets).with(priority)
    });

    let last = syntax::schedulers(context).last()?.0;
    let idle = (0..system.resources.len()).map(ResourceId::new).filter(|_| now.len() == 1).filter_map(|id| {
        let (name, line) = new_scheduler(context, own, now[0], id)?;
        Some(to(&name, own.windows.is_some(), &[id]).with([add_line(context, Some(last), &line)]))
    });
    Some(idle.take(2).chain(existing).collect())
}

/// The name and text of a scheduler like `own` with the processor `to` in place of `from`, if `to` is idle and offers
/// the same services.
fn new_scheduler(context: &Context, own: &Scheduler, from: ResourceId, to: ResourceId) -> Option<(String, String)> {
    let (text, resource) = (context.text(), &context.mapping().resources[to]);
    let mut all_routes = syntax::schedulers(context).flat_map(|(_, scheduler)| &scheduler.routes.nodes);
    if context.system().resources[to].is_store() || all_routes.any(|route| text[route.kind.resource] == resource.name) {
        return None;
    }
    let services = &syntax::resource(context, to)?.services;
    let offers = |service| {
        services.iter().any(|&it| context.model.compiled().text(Span::new(resource.span.file, it)) == service)
    };
    let mut routes = String::new();
    for route in own.routes.nodes.iter().map(|route| &route.kind) {
        let moves = syntax::target(context, route) == Some(from);
        if moves && !offers(&text[route.service]) {
            return None;
        }
        let target = if moves { &resource.name } else { &text[route.resource] };
        let clauses =
            route.preemptive.map(|word| word.range).into_iter().chain(route.amount.as_ref().map(|it| it.range));
        let clauses: String = clauses.flat_map(|range| [" ", &text[range]]).collect();
        routes += &format!(" {} on {target}{clauses};", &text[route.service]);
    }
    let clauses = [
        own.policy.as_ref().map(|clause| clause.range),
        own.clock.as_ref().map(|clause| clause.range),
        own.slice.as_ref().map(|clause| clause.range),
        own.windows.as_ref().map(|clause| clause.range),
    ];
    let clauses: String = clauses.into_iter().flatten().flat_map(|range| [" ", &text[range]]).collect();
    let name = format!("{}_{}", &text[own.name], resource.name);
    let line = format!("scheduler {name}{clauses} {{{routes} }}");
    Some((name, line))
}
