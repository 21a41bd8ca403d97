//! A latency measures only the tokens that arrive, so one whose tokens can be dropped is no reaction time.

use crate::system::{Overflow, PortId, Property, System, Target, TaskId};
use crate::{Code, Diagnostic, Mapping};

/// A way for tokens: the sender, the receiver and its port.
type Link = (TaskId, TaskId, PortId);

pub(super) fn check(mapping: &Mapping, found: &mut Vec<Diagnostic>) {
    let system = &mapping.system;
    let links = if system.properties.is_empty() { Vec::new() } else { links(system) };
    let can_drop = |&&(_, task, port): &&Link| {
        let port = &system.tasks[task].ports[port];
        port.capacity.is_some() && port.overflow != Overflow::Error
    };
    let lossy: Vec<Link> = links.iter().filter(can_drop).copied().collect();
    if lossy.is_empty() {
        return;
    }
    let (mut receivers, mut senders) = (vec![Vec::new(); system.tasks.len()], vec![Vec::new(); system.tasks.len()]);
    for &(sender, receiver, _) in &links {
        receivers[sender].push(receiver);
        senders[receiver].push(sender);
    }
    for (property, info) in system.properties.iter().zip(&mapping.properties) {
        let Property::Latency { from, to, .. } = *property else { continue };
        let (after_first, before_last) = (reached(&receivers, from, to), reached(&senders, to, from));
        let is_crossed = |&&(sender, receiver, _): &&Link| after_first[sender] && before_last[receiver];
        let Some(&(_, task, port)) = lossy.iter().find(is_crossed) else { continue };
        let (name, port) = (&mapping.tasks[task].name, &mapping.tasks[task].ports[port]);
        let message = format!(
            "this latency is no reaction time: `{name}.{}` can drop tokens, and those are not measured",
            port.name
        );
        let hint = "the effect of a dropped token comes later, with another; a `reaction` counts that wait";
        let diagnostic = Diagnostic::new(Code::LossyLatency, info.span, message).with_hint(hint);
        found.push(diagnostic.with_related(port.name_span, "this port drops a token when it is full"));
    }
}

fn links(system: &System) -> Vec<Link> {
    let of_task = |sender: TaskId| {
        system.tasks[sender].messages().into_iter().filter_map(move |message| match message.target {
            Target::Port(port) => Some((sender, message.task, port)),
            Target::Event(_) => None,
        })
    };
    system.task_ids().flat_map(of_task).collect()
}

/// The tasks that `start` leads to, itself included, short of the chain's other `end`.
fn reached(neighbours: &[Vec<TaskId>], start: TaskId, end: TaskId) -> Vec<bool> {
    let (mut reached, mut waiting) = (vec![false; neighbours.len()], vec![start]);
    while let Some(task) = waiting.pop() {
        if task != end && !std::mem::replace(&mut reached[task], true) {
            waiting.extend(&neighbours[task.index()]);
        }
    }
    reached
}
