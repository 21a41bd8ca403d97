//! Ports that nothing feeds, and tasks that can never be released.

use crate::lower::Application;
use crate::system::{Expr, Message, PortId, Target, Task, TaskId};
use crate::{Code, Diagnostic};

/// Returns, for each task, whether it may ever be released.
pub(super) fn check(application: &Application<'_>, found: &mut Vec<Diagnostic>) -> Vec<bool> {
    let tasks: Vec<&Task> = application.tasks.iter().map(|template| &template.task).collect();
    let started = || -> Vec<Vec<bool>> {
        tasks.iter().map(|task| task.ports.iter().map(|port| !port.init.is_empty()).collect()).collect()
    };
    let (mut fed, mut filled) = (started(), started());
    for (task, port) in tasks.iter().flat_map(|task| task.messages()).filter_map(address) {
        fed[task][port] = true;
    }
    let released = spread_tokens(&tasks, &mut filled);
    for (index, template) in application.tasks.iter().enumerate().filter(|&(index, _)| !released[index]) {
        let (name, ports) = (&template.info.name, &template.info.ports);
        for (port, _) in ports.iter().zip(&fed[index]).filter(|(_, fed)| !**fed) {
            let message = format!("nothing sends to `{name}.{}`, so `{name}` is never released", port.name);
            let hint = format!("add `edge {name}.{};` to another task, or give the port `init` tokens", port.name);
            found.push(Diagnostic::new(Code::UnfedPort, port.name_span, message).with_hint(hint));
        }
        let (cause, hint) = match ports.iter().zip(&filled[index]).find(|(_, filled)| !**filled) {
            _ if fed[index].contains(&false) => continue,
            Some((port, _)) => (
                format!("no token ever reaches its port `{}`", port.name),
                "check its senders; a cycle of tasks needs an `init` token to start it",
            ),
            None => ("its `when` is always false".to_owned(), "change the condition, or remove the task"),
        };
        let message = format!("`{name}` is never released: {cause}");
        found.push(Diagnostic::new(Code::NeverReleased, template.info.name_span, message).with_hint(hint));
    }
    released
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

/// Marks each port that a token may reach, taking every condition as true unless it is constant.
fn spread_tokens(tasks: &[&Task], filled: &mut [Vec<bool>]) -> Vec<bool> {
    let mut empty_ports: Vec<usize> =
        filled.iter().map(|ports| ports.iter().filter(|filled| !**filled).count()).collect();
    let mut ready: Vec<usize> = (0..tasks.len()).filter(|&index| empty_ports[index] == 0).collect();
    let mut released = vec![false; tasks.len()];
    while let Some(index) = ready.pop() {
        let task = tasks[index];
        if !may_hold(&task.guard) || !task.ports.iter().all(|port| may_hold(&port.condition)) {
            continue;
        }
        released[index] = true;
        for (task, port) in task.messages().into_iter().filter(|it| may_hold(&it.condition)).filter_map(address) {
            if !std::mem::replace(&mut filled[task.index()][port], true) {
                empty_ports[task] -= 1;
                ready.extend((empty_ports[task] == 0).then_some(task.index()));
            }
        }
    }
    released
}
