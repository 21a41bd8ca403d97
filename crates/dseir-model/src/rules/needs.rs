//! What a job asks of resources must be there to have.

use super::mapped_at;
use crate::system::{Load, Resource, ResourceId, Task, Work};
use crate::{Code, Diagnostic, Mapping, TaskInfo};

pub(super) fn check(mapping: &Mapping, errors: &mut Vec<Diagnostic>) {
    let mut needs: Vec<i64> = vec![0; mapping.system.resources.len()];
    for (task, info) in mapping.system.tasks.iter().zip(&mapping.tasks) {
        if let Some(error) = misplaced_steps(mapping, task, info) {
            errors.push(error);
            continue;
        }
        for load in &task.loads {
            let need = constant_need(load, mapping.system.resources[load.resource]);
            needs[load.resource] = needs[load.resource].saturating_add(need);
        }
        for load in &task.loads {
            errors.extend(excess(mapping, info, load.resource, std::mem::take(&mut needs[load.resource])));
        }
    }
}

/// 0 where it is not constant.
fn constant_need(load: &Load, resource: Resource) -> i64 {
    match (load.amount, &load.work) {
        (Some(amount), _) => amount,
        (None, Work::Plain(units)) if resource.is_store() => units.constant().unwrap_or(0).max(0),
        (None, _) => 1,
    }
}

fn excess(mapping: &Mapping, task: &TaskInfo, id: ResourceId, need: i64) -> Option<Diagnostic> {
    let (capacity, resource) = (mapping.system.resources[id].capacity, &mapping.resources[id]);
    (need > capacity).then(|| {
        let message =
            format!("`{}` needs {need} units of `{}` at once, but it has {capacity}", task.name, resource.name);
        Diagnostic::new(Code::CapacityExceeded, mapped_at(task), message)
            .with_hint(format!(
                "give `{}` `capacity {need}`, or ask for less; needs on one resource add up",
                resource.name
            ))
            .with_related(resource.span, "the resource")
    })
}

fn misplaced_steps(mapping: &Mapping, task: &Task, info: &TaskInfo) -> Option<Diagnostic> {
    let has_steps = |load: &Load| matches!(load.work, Work::Steps(_));
    task.loads.iter().find(|load| has_steps(load))?;
    let on_store = |load: &Load| mapping.system.resources[load.resource].is_store();
    let (load, written) = task.loads.iter().zip(&info.loads).find(|(load, _)| has_steps(load) == on_store(load))?;
    let (task, resource) = (&info.name, &mapping.resources[load.resource].name);
    let (message, hint) = match has_steps(load) {
        true => (format!("the steps of `{task}` are routed to the store `{resource}`"), "route them to a processor"),
        false => (
            format!("`{task}` has steps, so its other loads must be on stores, but `{resource}` is a processor"),
            "move that load to a task of its own",
        ),
    };
    let diagnostic = Diagnostic::new(Code::InvalidSteps, mapped_at(info), message);
    Some(diagnostic.with_hint(hint).with_related(written.name_span, "the load"))
}
