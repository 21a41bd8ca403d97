//! The questions for Uppaal's verifier. Each is satisfied if all is well.

use dseir_model::Compiled;
use dseir_model::system::{Expr, ExprKind, Overflow, Predicate, Property};

use super::expr::Coder;
use super::function;
use super::plan::{Plan, TaskPlan};

/// The conditions of a property, each with the start of its function's name.
fn conditions(property: &Property) -> Vec<(&'static str, &Expr)> {
    match property {
        Property::Always(claim) | Property::Possible(claim) => vec![("holds", claim)],
        Property::Eventually { trigger, goal, .. } => {
            trigger.iter().map(|trigger| ("triggers", trigger)).chain([("holds", goal)]).collect()
        }
        Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => Vec::new(),
    }
}

pub(super) fn asks_if_finished(plan: &Plan<'_>, it: &TaskPlan<'_>) -> bool {
    let mut asks = false;
    for (_, condition) in plan.mapping.system.properties.iter().flat_map(conditions) {
        condition.walk(&mut |part| {
            if let ExprKind::Predicate(Predicate::Finished(task)) = part.kind {
                asks |= plan.tasks[task].name == it.name;
            }
        });
    }
    asks
}

pub(super) fn declarations(plan: &Plan<'_>) -> String {
    let asked = plan.tasks.iter().filter(|it| asks_if_finished(plan, it));
    let flags: String = asked.map(|it| format!("bool finished_{};\n", it.name)).collect();
    let (mut coder, mut functions) = (Coder::new(plan, None), String::new());
    for (number, property) in (1..).zip(&plan.mapping.system.properties) {
        for (name, condition) in conditions(property) {
            functions +=
                &function(&format!("bool {name}{number}()"), &[format!("return {};", coder.scalar(condition))]);
        }
    }
    flags + &coder.helpers() + &functions
}

/// Each formula with its comment.
pub(super) fn all(plan: &Plan<'_>, compiled: &Compiled) -> Vec<(String, String)> {
    let mut ports = plan.tasks.iter().flat_map(|it| &it.task.ports);
    let can_overflow = ports.any(|port| port.capacity.is_some() && port.overflow == Overflow::Error);
    let general = [
        Some(("A[] fault != OUT_OF_BOUNDS", "Queues and times stay within this network. If not, it lacks some runs.")),
        Some(("A[] fault != RUNTIME_ERROR", "No amount is negative, no range empty, and no handover too large.")),
        can_overflow.then_some(("A[] fault != PORT_OVERFLOW", "No port overflows.")),
        Some(("A[] not (Kernel.Wait && isStuck())", "No deadlock leaves a job unfinished.")),
        Some(("Kernel.Deliver --> (Kernel.Wait || Kernel.Halt)", "Each instant comes to an end.")),
        Some(("A[] not missed", "Every deadline is met.")),
    ];
    let mut queries: Vec<_> =
        general.into_iter().flatten().map(|(formula, it)| (formula.to_owned(), it.to_owned())).collect();
    for it in plan.tasks.iter().filter(|it| it.task.deadline.is_some()) {
        queries.push((format!("A[] not Monitor_{}.Stop", it.name), format!("{} meets its deadline.", it.info.name)));
    }
    // Assertions are tested only when time is about to pass.
    for ((number, property), info) in (1..).zip(&plan.mapping.system.properties).zip(&plan.mapping.properties) {
        let reached = format!("(Kernel.Halt || (Kernel.Wait && holds{number}()))");
        let formula = match property {
            Property::Always(_) => format!("A[] (Kernel.Wait imply holds{number}())"),
            Property::Possible(_) => format!("E<> (Kernel.Wait && holds{number}())"),
            Property::Eventually { trigger: None, .. } => format!("A<> {reached}"),
            Property::Eventually { .. } => format!("(Kernel.Wait && triggers{number}()) --> {reached}"),
            Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => {
                unreachable!("what is measured is refused")
            }
        };
        queries.push((formula, compiled.text(info.span).to_owned()));
    }
    queries
}
