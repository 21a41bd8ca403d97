//! The static facts that let different states be encoded alike. Each is set only for features that its argument covers.

use dseir_model::system::{Expr, Features, Order, Overflow, Place, Protocol, Step, Task, Work};

use super::{Program, Rhythm};
use crate::semantics::uses;

/// With any other feature, nothing is merged: all tasks share one group, and every age counts in full.
pub(super) const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

pub(super) fn allow(program: &mut Program) {
    let Program { system, tasks, channels, .. } = program;
    let bars_starts = system.locks.iter().any(|lock| lock.protocol == Protocol::Stack);
    for (task, layout) in system.tasks.iter().zip(tasks) {
        // That a job has started shows only in its `start` block, its steps, its reads for chains, the `stack` rule, `llf` and `sched`.
        let is_plain = task.start.is_empty() && task.loads.iter().all(|load| matches!(load.work, Work::Plain(_)));
        layout.forgets_start = is_plain && !layout.jobs_sample && !bars_starts && !layout.worst_case_steers();

        // An unordered port offers every token, so their order shows only in which of them is dropped.
        for (port, channel) in task.ports.iter().zip(&mut channels[layout.channels.clone()]) {
            let drops_oldest = port.capacity.is_some() && port.overflow == Overflow::DropOldest;
            channel.sorted = port.order == Order::Unordered && !drops_oldest;
        }

        if !task.params.is_empty() {
            let live = params_read_after_release(task);
            let cells = |param: usize| layout.params[param]..layout.params[param] + task.params[param].width();
            layout.dead_cells = (0..task.params.len()).filter(|&param| !live[param]).flat_map(cells).collect();
        }
        layout.rhythm = Rhythm::of(system, task);
    }
}

/// Bindings, the guard, plain loads, the priority and the deadline are all evaluated at the release.
fn params_read_after_release(task: &Task) -> Vec<bool> {
    let mut exprs: Vec<&Expr> = Vec::new();
    Step::walk(task.steps(), &mut |step| match step {
        Step::Run(expr) | Step::Sleep(expr) | Step::Repeat(expr, _) | Step::If(expr, ..) => exprs.push(expr),
        Step::Wait(_) | Step::Send(_) | Step::Assign(_) | Step::Lock(..) | Step::Clear(_) | Step::WaitAny(_) => {}
    });
    exprs.extend(task.assigns().into_iter().flat_map(|assign| assign.index.iter().chain([&assign.value])));
    for message in task.messages() {
        exprs.extend(message.condition.iter().chain([&message.value]).chain(&message.count).chain(&message.delay));
        exprs.extend(message.handovers.iter().map(|handover| &handover.amount));
    }
    let mut live = vec![false; task.params.len()];
    for place in exprs.into_iter().flat_map(uses::reads) {
        if let Place::Param(param) = place {
            live[param] = true;
        }
    }
    live
}
