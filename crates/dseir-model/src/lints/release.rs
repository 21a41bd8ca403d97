//! Ports that nothing feeds, and tasks that can never be released.

use crate::lower::Application;
use crate::system::{Arrivals, Expr, Message, Port, PortId, Target, Task, TaskId};
use crate::{Code, Diagnostic};

/// Returns, for each task, whether it may ever be released.
pub(super) fn check(application: &Application<'_>, found: &mut Vec<Diagnostic>) -> Vec<bool> {
    let tasks: Vec<&Task> = application.tasks.iter().map(|template| &template.task).collect();
    let mut fed = for_each_port(&tasks, |port| !port.init.is_empty());
    let mut lacking = for_each_port(&tasks, |port| port.takes - port.init.len() as i64);
    for (task, port) in tasks.iter().flat_map(|task| task.messages()).filter_map(address) {
        fed[task][port] = true;
    }
    let released = spread_tokens(&tasks, &mut lacking);
    for (index, template) in application.tasks.iter().enumerate().filter(|&(index, _)| !released[index]) {
        let (name, ports) = (&template.info.name, &template.info.ports);
        for (port, _) in ports.iter().zip(&fed[index]).filter(|(_, fed)| !**fed) {
            let message = format!("nothing sends to `{name}.{}`, so `{name}` is never released", port.name);
            let hint = format!("add `edge {name}.{};` to another task, or give the port `init` tokens", port.name);
            found.push(Diagnostic::new(Code::UnfedPort, port.name_span, message).with_hint(hint));
        }
        let (cause, hint) = match lacking[index].iter().position(|&lacking| lacking > 0) {
            _ if fed[index].contains(&false) => continue,
            Some(port) if lacking[index][port] < tasks[index].ports[port].takes => (
                format!(
                    "its port `{}` never gets the {} tokens that a job takes",
                    ports[port].name, tasks[index].ports[port].takes
                ),
                "send more tokens, start the port with more, or take fewer",
            ),
            Some(port) => (
                format!("no token ever reaches its port `{}`", ports[port].name),
                "check its senders; a cycle of tasks needs an `init` token to start it",
            ),
            None => ("its `when` is always false".to_owned(), "change the condition, or remove the task"),
        };
        let message = format!("`{name}` is never released: {cause}");
        found.push(Diagnostic::new(Code::NeverReleased, template.info.name_span, message).with_hint(hint));
    }
    released
}

fn for_each_port<T>(tasks: &[&Task], value: fn(&Port) -> T) -> Vec<Vec<T>> {
    tasks.iter().map(|task| task.ports.iter().map(value).collect()).collect()
}

fn address(message: &Message) -> Option<(TaskId, PortId)> {
    match message.target {
        Target::Port(port) => Some((message.task, port)),
        Target::Event(_) => None,
    }
}

fn may_hold(condition: &Option<Expr>) -> bool {
    condition.as_ref().and_then(Expr::constant) != Some(0)
}

/// The most tokens that `message` can send in a whole run. Only an edge of a task with one job has a limit.
fn most_sent(sender: &Task, message: &Message) -> i64 {
    let each = message.count.as_ref().map_or(1, |count| count.constant_range().map_or(i64::MAX, |it| it.max.max(0)));
    let has_one_job = sender.timer.as_ref().is_some_and(|timer| timer.arrivals == Arrivals::Once);
    let is_edge = sender.edges.as_ptr_range().contains(&std::ptr::from_ref(message));
    if each == 0 || (has_one_job && is_edge) { each } else { i64::MAX }
}

/// Takes from `lacking`, the tokens that each port needs for a first job, those that may reach it. Every condition
/// counts as true unless it is constant.
fn spread_tokens(tasks: &[&Task], lacking: &mut [Vec<i64>]) -> Vec<bool> {
    let mut short_ports: Vec<usize> = lacking.iter().map(|ports| ports.iter().filter(|it| **it > 0).count()).collect();
    let mut ready: Vec<usize> = (0..tasks.len()).filter(|&index| short_ports[index] == 0).collect();
    let mut released = vec![false; tasks.len()];
    while let Some(index) = ready.pop() {
        let sender = tasks[index];
        if !may_hold(&sender.guard) || !sender.ports.iter().all(|port| may_hold(&port.condition)) {
            continue;
        }
        released[index] = true;
        for message in sender.messages().into_iter().filter(|it| may_hold(&it.condition)) {
            let Some((task, port)) = address(message).filter(|&(task, port)| lacking[task.index()][port] > 0) else {
                continue;
            };
            lacking[task.index()][port] -= most_sent(sender, message);
            if lacking[task.index()][port] <= 0 {
                short_ports[task] -= 1;
                ready.extend((short_ports[task] == 0).then_some(task.index()));
            }
        }
    }
    released
}
