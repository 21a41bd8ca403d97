//! Walks a system's parts in order to change them.

use dseir_model::system::{Assign, Expr, ExprKind, Message, Pattern, Property, Step, Task, TaskId, Work};

/// The operands of an expression.
pub(crate) fn operands(expr: &mut Expr) -> Vec<&mut Expr> {
    match &mut expr.kind {
        ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Predicate(_) => Vec::new(),
        ExprKind::Array(parts) => parts.iter_mut().collect(),
        ExprKind::Unary(_, operand) => vec![operand],
        ExprKind::Index(parts) | ExprKind::Binary(_, parts) | ExprKind::Range(parts) => parts.iter_mut().collect(),
        ExprKind::If(parts) => parts.iter_mut().collect(),
        ExprKind::Dist(options) => options.iter_mut().map(|(value, _)| value).collect(),
    }
}

/// Calls `visit` on everything inside an expression, and then on the expression.
pub(crate) fn each_part(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    operands(expr).into_iter().for_each(|operand| each_part(operand, visit));
    visit(expr);
}

pub(crate) fn each_step(task: &mut Task, visit: &mut impl FnMut(&mut Step)) {
    fn walk(steps: &mut [Step], visit: &mut impl FnMut(&mut Step)) {
        for step in steps {
            visit(step);
            match step {
                Step::Lock(_, body) | Step::Repeat(_, body) => walk(body, visit),
                Step::If(_, then, otherwise) => [then, otherwise].into_iter().for_each(|body| walk(body, visit)),
                Step::WaitAny(alternatives) => alternatives.iter_mut().for_each(|(_, steps)| walk(steps, visit)),
                Step::Run(_) | Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Assign(_) | Step::Clear(_) => {}
            }
        }
    }
    for load in &mut task.loads {
        if let Work::Steps(steps) = &mut load.work {
            walk(steps, visit);
        }
    }
}

pub(crate) fn each_message(task: &mut Task, visit: &mut impl FnMut(&mut Message)) {
    each_step(task, &mut |step| {
        if let Step::Send(message) = step {
            visit(message);
        }
    });
    task.edges.iter_mut().for_each(visit);
}

pub(crate) fn each_assign(task: &mut Task, visit: &mut impl FnMut(&mut Assign)) {
    each_step(task, &mut |step| {
        if let Step::Assign(assign) = step {
            visit(assign);
        }
    });
    task.start.iter_mut().chain(&mut task.end).for_each(visit);
}

/// Calls `visit` on every outermost expression of a task.
pub(crate) fn each_expr(task: &mut Task, visit: &mut impl FnMut(&mut Expr)) {
    task.locals.iter_mut().for_each(|local| visit(&mut local.initial));
    task.timer.iter_mut().for_each(|timer| visit(&mut timer.offset));
    for port in &mut task.ports {
        for part in &mut port.pattern {
            if let Pattern::Equal(value) = part {
                visit(value);
            }
        }
        port.condition.iter_mut().chain(&mut port.init).for_each(&mut *visit);
    }
    task.guard.iter_mut().chain([&mut task.priority]).chain(&mut task.deadline).for_each(&mut *visit);
    for load in &mut task.loads {
        if let Work::Plain(amount) = &mut load.work {
            visit(amount);
        }
    }
    each_step(task, &mut |step| {
        if let Step::Run(expr) | Step::Sleep(expr) | Step::Repeat(expr, _) | Step::If(expr, ..) = step {
            visit(expr);
        }
    });
    each_assign(task, &mut |assign| assign.index.iter_mut().chain([&mut assign.value]).for_each(&mut *visit));
    each_message(task, &mut |message| {
        message
            .condition
            .iter_mut()
            .chain([&mut message.value])
            .chain(&mut message.count)
            .chain(&mut message.delay)
            .for_each(&mut *visit);
        message.handovers.iter_mut().for_each(|handover| visit(&mut handover.amount));
    });
}

pub(crate) fn property_tasks(property: &mut Property) -> Vec<&mut TaskId> {
    match property {
        Property::Latency { from, to, .. } => vec![from, to],
        Property::Chain(chain) => chain.tasks.iter_mut().collect(),
        Property::Throughput { task, .. } => vec![task],
        Property::Always(_) | Property::Possible(_) | Property::Eventually { .. } => Vec::new(),
    }
}

pub(crate) fn property_exprs(property: &mut Property) -> Vec<&mut Expr> {
    match property {
        Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => Vec::new(),
        Property::Always(condition) | Property::Possible(condition) => vec![condition],
        Property::Eventually { trigger, goal, .. } => trigger.iter_mut().chain([goal]).collect(),
    }
}
