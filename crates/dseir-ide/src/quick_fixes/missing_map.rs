//! Maps tasks to the schedulers that route what they need.

use dseir_model::SymbolId;
use dseir_syntax::ast::{Mapping, MappingItem, Node};

use super::QuickFix;
use super::missing_route::MAX_CHOICES;
use super::scene::{Scene, insert};
use crate::wording::list;

/// A task with the services that it needs, or a scheduler with those that it routes.
type Party<'a> = (&'a str, Vec<SymbolId>);

pub(super) fn add(scene: &Scene<'_>) -> Option<Vec<QuickFix>> {
    let mapping = scene.mapping_at(scene.range.start)?;
    let party = |(id, symbol)| (scene.name(id), scene.services(symbol));
    // The diagnostic is on a `map` line without `to`, or else on the mapping, and lists the tasks.
    let has_line = scene.range != mapping.name;
    let tasks: Vec<Party<'_>> = if has_line {
        vec![party(scene.symbol(scene.range)?)]
    } else {
        scene.diagnostic.related.iter().filter_map(|task| scene.resolve(task.span)).map(party).collect()
    };
    let declared = mapping.body.nodes.iter().filter_map(|node| match &node.kind {
        MappingItem::Scheduler(scheduler) => scene.symbol(scheduler.name).map(party),
        _ => None,
    });
    let schedulers: Vec<Party<'_>> = declared.collect();
    let names = list(tasks.iter().map(|(name, _)| format!("`{name}`")));

    let edits = |chosen: &[&str], new_scheduler: Option<String>| {
        let follows = |node: &Node<_>| !matches!(node.kind, MappingItem::Property(_));
        if has_line {
            let declaration = new_scheduler.map(|line| scene.add(&mapping.body, |_| false, &[line]));
            return declaration.into_iter().chain([insert(scene.range.end, format!(" to {}", chosen[0]))]).collect();
        }
        let lines = tasks.iter().zip(chosen).map(|((task, _), scheduler)| format!("map {task} to {scheduler};"));
        vec![scene.add(&mapping.body, follows, &new_scheduler.into_iter().chain(lines).collect::<Vec<_>>())]
    };
    if schedulers.is_empty() {
        let edits = edits(&vec!["os"; tasks.len()], Some(scheduler_for(scene, mapping, &tasks)?));
        return Some(vec![QuickFix::new(format!("Map {names} to a new, non-preemptive scheduler"), edits)]);
    }
    let fixes = choices(&tasks, &schedulers).into_iter().map(|chosen| {
        let used = schedulers.iter().filter(|(name, _)| chosen.contains(name)).map(|(name, _)| format!("`{name}`"));
        QuickFix::new(format!("Map {names} to {}", list(used)), edits(&chosen, None))
    });
    Some(fixes.collect())
}

/// Each choice has a scheduler for every task: its favourite where that suits, or else the first that does.
fn choices<'a>(tasks: &[Party<'a>], schedulers: &[Party<'a>]) -> Vec<Vec<&'a str>> {
    let mut choices = Vec::new();
    for favourite in schedulers {
        let choose = |(_, needs): &Party<'_>| {
            let suits = |(_, routed): &&Party<'_>| needs.iter().all(|service| routed.contains(service));
            [favourite].into_iter().chain(schedulers).find(suits).unwrap_or(favourite).0
        };
        let chosen: Vec<_> = tasks.iter().map(choose).collect();
        if !choices.contains(&chosen) {
            choices.push(chosen);
        }
        if choices.len() == MAX_CHOICES {
            break;
        }
    }
    choices
}

fn scheduler_for(scene: &Scene<'_>, mapping: &Mapping, tasks: &[Party<'_>]) -> Option<String> {
    let mut services: Vec<_> = tasks.iter().flat_map(|(_, needs)| needs).copied().collect();
    services.sort_unstable();
    services.dedup();
    let route = |service| Some(format!("{} on {}; ", scene.name(service), scene.providers(mapping, service).first()?));
    Some(format!("scheduler os {{ {}}}", services.into_iter().map(route).collect::<Option<String>>()?))
}
