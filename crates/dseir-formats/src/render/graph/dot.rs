//! A mapping in Graphviz's language.

use dseir_model::system::{ResourceId, TaskId};

use super::Graph;
use super::edges::{Edge, Kind};

pub(super) fn write(graph: &Graph) -> String {
    let mapping = graph.mapping;
    let mut lines = vec![
        format!("graph [label={}, labelloc=t, rankdir=LR, fontname=\"sans-serif\"]", quoted(graph.title)),
        "node [fontname=\"sans-serif\", fontsize=11]".to_owned(),
        "edge [fontname=\"sans-serif\", fontsize=10]".to_owned(),
    ];
    // A task, a resource and a lock may have the same name.
    let node = |kind: &str, name: &str| quoted(&format!("{kind} {name}"));
    let task = |id: TaskId| node("task", &mapping.tasks[id].name);
    for id in mapping.system.task_ids() {
        let label = [vec![mapping.tasks[id].name.clone()], graph.task_lines(id)].concat().join("\n");
        let late = if graph.is_late(id) { ", color=\"#c4182b\", penwidth=2, peripheries=2" } else { "" };
        lines.push(format!("{} [label={}, shape=box, style=rounded{late}]", task(id), quoted(&label)));
    }
    for (index, resource) in mapping.resources.iter().enumerate() {
        let label = format!("{}\n{}", resource.name, graph.resource_line(ResourceId::new(index)));
        let shape = if mapping.system.resources[index].is_store() { "cylinder" } else { "box3d" };
        lines.push(format!("{} [label={}, shape={shape}]", node("resource", &resource.name), quoted(&label)));
    }
    for lock in &mapping.locks {
        lines.push(format!(
            "{} [label={}, shape=hexagon]",
            node("lock", &lock.name),
            quoted(&format!("{}\nlock", lock.name))
        ));
    }
    for id in graph.drawn_schedulers() {
        let name = &mapping.schedulers[id].name;
        let label = [vec![name.clone()], graph.scheduler_lines(id)].concat().join("\n");
        lines.push(format!("{} [label={}, shape=note]", node("scheduler", name), quoted(&label)));
    }
    for Edge { from, to, kind, label, .. } in graph.edges() {
        let head = match kind {
            Kind::Tokens => "",
            Kind::Event => ", style=dashed",
            Kind::Sampled => ", color=\"#00776e\", arrowhead=empty",
        };
        lines.push(format!("{} -> {} [label={}, weight=10{head}]", task(from), task(to), quoted(&label)));
    }
    for id in mapping.system.task_ids() {
        let resources = graph.resources(id).into_iter().map(|it| node("resource", &mapping.resources[it].name));
        let locks = mapping.system.tasks[id].locks().into_iter().map(|it| node("lock", &mapping.locks[it].name));
        let scheduler = graph.drawn_scheduler_of(id).map(|it| node("scheduler", &mapping.schedulers[it].name));
        lines.extend(
            resources
                .chain(locks)
                .chain(scheduler)
                .map(|used| format!("{} -> {used} [style=dotted, arrowhead=none]", task(id))),
        );
    }
    format!("digraph {} {{\n  {};\n}}\n", quoted(&mapping.name), lines.join(";\n  "))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
