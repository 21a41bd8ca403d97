//! Makes loads on processors longer.

use dseir_model::system::{BinaryOp, Expr, ExprKind, Policy, Predicate, ResourceId, Step, System, Task, TaskId, Work};

#[derive(Clone, Copy)]
pub(super) enum Growth {
    By(i64),
    Percent(i64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// The design in which the greatest value of each load has grown. A range keeps its lower end.
    Point,
    /// A design that has the runs of all those from the written one to that.
    Interval,
}

/// Grows the loads that are `chosen`. `None` if a number overflows, or there is no design with that reach.
pub(super) fn loads(
    system: &mut System,
    chosen: impl Fn(TaskId, ResourceId) -> bool,
    growth: Growth,
    reach: Reach,
) -> Option<()> {
    if reach == Reach::Interval && heeds_worst_cases(system) {
        return None;
    }
    for (index, task) in system.tasks.iter_mut().enumerate() {
        let on_processors = task.loads.iter_mut().filter(|load| !system.resources[load.resource].is_store());
        for load in on_processors.filter(|load| chosen(TaskId::new(index), load.resource)) {
            match &mut load.work {
                Work::Plain(amount) => grow(amount, growth, reach)?,
                Work::Steps(steps) => grow_steps(steps, growth, reach)?,
            }
        }
    }
    Some(())
}

/// `llf` and `sched` look at the upper end of a load, so there a wide range does not behave as the narrower ones do.
fn heeds_worst_cases(system: &System) -> bool {
    let asks_sched = |expr: &Expr| {
        has_part(expr, |kind| matches!(kind, ExprKind::Predicate(Predicate::Sched { .. } | Predicate::SchedAll { .. })))
    };
    let is_asserted = system.properties.iter().any(|property| {
        use dseir_model::system::Property::{Always, Eventually, Latency, Possible};
        match property {
            Always(condition) | Possible(condition) => asks_sched(condition) || matches!(property, Possible(_)),
            Eventually { trigger, goal, .. } => trigger.iter().chain([goal]).any(asks_sched),
            Latency { .. } => false,
        }
    });
    // Nor does a `possible` that holds in the wide design hold in each narrow one.
    is_asserted
        || system.tasks.iter().any(|task| system.policy(task) == Policy::Llf)
        || system.tasks.iter().flat_map(Task::exprs).any(asks_sched)
}

fn has_part(expr: &Expr, is_wanted: impl Fn(&ExprKind) -> bool) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= is_wanted(&part.kind));
    found
}

fn grow_steps(steps: &mut [Step], growth: Growth, reach: Reach) -> Option<()> {
    steps.iter_mut().try_for_each(|step| match step {
        Step::Run(amount) => grow(amount, growth, reach),
        Step::Lock(_, body) | Step::Repeat(_, body) => grow_steps(body, growth, reach),
        Step::If(_, then, otherwise) => grow_steps(then, growth, reach).and(grow_steps(otherwise, growth, reach)),
        Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Assign(_) => Some(()),
    })
}

fn grow(amount: &mut Expr, growth: Growth, reach: Reach) -> Option<()> {
    let has_choice = |expr: &Expr| has_part(expr, |kind| matches!(kind, ExprKind::Range(_) | ExprKind::Dist(_)));
    let is_chosen = has_choice(amount);
    match &mut amount.kind {
        ExprKind::If(parts) => return parts[1..].iter_mut().try_for_each(|branch| grow(branch, growth, reach)),
        ExprKind::Dist(options) => return options.iter_mut().try_for_each(|(option, _)| grow(option, growth, reach)),
        ExprKind::Range(ends) => ends[1] = grown(&ends[1], growth)?,
        _ if reach == Reach::Point => *amount = grown(amount, growth)?,
        _ if is_chosen => return None,
        _ => amount.kind = ExprKind::Range(Box::new([amount.clone(), grown(amount, growth)?])),
    }
    Some(())
}

fn grown(amount: &Expr, growth: Growth) -> Option<Expr> {
    let like = |kind| Expr { kind, ty: amount.ty, site: amount.site };
    let apply = |left: Expr, (op, right): (BinaryOp, i64)| {
        Some(like(match left.constant() {
            Some(left) => ExprKind::Value(op.apply(left, right)?),
            None => ExprKind::Binary(op, Box::new([left, like(ExprKind::Value(right))])),
        }))
    };
    match growth {
        Growth::By(units) => apply(amount.clone(), (BinaryOp::Add, units)),
        Growth::Percent(percent) => [(BinaryOp::Multiply, 100 + percent), (BinaryOp::Add, 99), (BinaryOp::Divide, 100)]
            .into_iter()
            .try_fold(amount.clone(), apply),
    }
}
