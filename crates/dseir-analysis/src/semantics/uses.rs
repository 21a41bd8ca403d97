//! Small questions about what a system's parts mention.

use dseir_model::system::{
    Arrivals, Expr, ExprKind, GlobalId, Pattern, Place, Predicate, Property, System, Target, Task, TaskId,
};

pub(crate) fn reads(expr: &Expr) -> Vec<Place> {
    let mut places = Vec::new();
    expr.walk(&mut |part| {
        if let ExprKind::Read(place) = part.kind {
            places.push(place);
        }
    });
    places
}

pub(crate) fn predicates(expr: &Expr) -> Vec<Predicate> {
    let mut found = Vec::new();
    expr.walk(&mut |part| {
        if let ExprKind::Predicate(predicate) = part.kind {
            found.push(predicate);
        }
    });
    found
}

pub(crate) fn asks_sched(expr: &Expr) -> bool {
    predicates(expr).iter().any(|predicate| matches!(predicate, Predicate::Sched { .. } | Predicate::SchedAll { .. }))
}

/// The global variables that a task's bindings, port conditions and guard read, each once.
pub(crate) fn admission_globals(task: &Task) -> Vec<GlobalId> {
    let compared = task.ports.iter().flat_map(|port| &port.pattern).filter_map(|part| match part {
        Pattern::Equal(value) => Some(value),
        Pattern::Bind(_) => None,
    });
    let conditions = task.ports.iter().filter_map(|port| port.condition.as_ref()).chain(&task.guard);
    let global = |place| if let Place::Global(global) = place { Some(global) } else { None };
    let mut globals: Vec<_> = compared.chain(conditions).flat_map(reads).filter_map(global).collect();
    globals.sort_unstable();
    globals.dedup();
    globals
}

pub(crate) fn property_exprs(property: &Property) -> Vec<&Expr> {
    match property {
        Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => Vec::new(),
        Property::Always(condition) | Property::Possible(condition) => vec![condition],
        Property::Eventually { trigger, goal, .. } => trigger.iter().chain([goal]).collect(),
    }
}

/// Windows count too, since they open and close for ever.
pub(crate) fn has_endless_timer(system: &System) -> bool {
    system.schedulers.iter().any(|scheduler| scheduler.windows.is_some())
        || system.tasks.iter().filter_map(|task| task.timer.as_ref()).any(|timer| timer.arrivals != Arrivals::Once)
}

/// The tasks on some path of tokens from `from` to `to`, those two included.
pub(crate) fn tasks_between(system: &System, from: TaskId, to: TaskId) -> Vec<TaskId> {
    let mut successors = vec![Vec::new(); system.tasks.len()];
    let mut predecessors = successors.clone();
    for sender in system.task_ids() {
        for message in system.tasks[sender].messages() {
            if matches!(message.target, Target::Port(_)) {
                successors[sender].push(message.task.index());
                predecessors[message.task].push(sender.index());
            }
        }
    }
    let (after, before) = (reachable(&successors, [from.index()]), reachable(&predecessors, [to.index()]));
    system.task_ids().filter(|&task| after[task] && before[task]).collect()
}

/// Marks the nodes of a graph that can be reached from `roots`, those included.
pub(crate) fn reachable(edges: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut seen = vec![false; edges.len()];
    let mut stack: Vec<usize> = roots.into_iter().collect();
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            stack.extend(&edges[node]);
        }
    }
    seen
}

/// The tasks that a predicate names, or ranges over.
pub(crate) fn subjects(system: &System, predicate: Predicate) -> Vec<TaskId> {
    match predicate {
        Predicate::InQueue(task)
        | Predicate::Running(task)
        | Predicate::Blocked(task)
        | Predicate::Finished(task)
        | Predicate::Holds(task, _)
        | Predicate::Tokens(task, _) => vec![task],
        Predicate::Sched { task, with } => [task].into_iter().chain(with).collect(),
        Predicate::SchedAll { with } => {
            system.task_ids().filter(|&task| system.tasks[task].deadline.is_some()).chain(with).collect()
        }
        Predicate::Locked(_) => Vec::new(),
        // Its units are held by the jobs that load it, and by the tokens and jobs that they are handed to.
        Predicate::Used(resource) => {
            let loading =
                system.task_ids().filter(|&task| system.tasks[task].loads.iter().any(|it| it.resource == resource));
            let edges = system.tasks.iter().flat_map(|task| &task.edges);
            let handing = edges.filter(|edge| edge.handovers.iter().any(|handover| handover.store == resource));
            loading.chain(handing.map(|edge| edge.task)).collect()
        }
    }
}
