//! The abstraction without data, in a form that the language can write.

use dseir_model::system::{
    Assign, BinaryOp, Expr, ExprKind, Features, LocalId, Message, Place, PortId, Step, System, Target, Task, Type,
    Variable, Work,
};

use super::build::{self, int, invented};
use super::plan::{self, Level, Precision};
use super::transform::transform;
use crate::reduce::rewrite;
use crate::semantics::program::Program;
use crate::semantics::ranges::cells::{Cells, Holder};

/// A system that has every run of another, with choices in place of its data.
#[derive(Clone, Debug)]
pub struct DataFree {
    /// Declarations keep their ids. Variables that hold a drawn choice are added, a parameter may be left without a
    /// port that binds it, and a dropped variable is mentioned nowhere.
    pub system: System,
    /// What had to stay, since a binding, a guard or a property depends on it and can hold no choice.
    pub kept: Vec<Holder>,
    /// Whether the dropped data might be a runtime error. A last global variable then stands for it, whose initial value
    /// may divide by zero.
    pub hides_failure: bool,
}

/// A system with a feature that the abstraction does not understand keeps all its data.
pub fn data_free(system: &System) -> DataFree {
    data_free_within(system, super::UNDERSTANDS)
}

pub(super) fn data_free_within(system: &System, understood: Features) -> DataFree {
    if !system.features().is_within(understood) {
        let mut kept = Cells::new(system).holders;
        kept.dedup();
        return DataFree { system: system.clone(), kept, hides_failure: false };
    }
    let program = Program::new(system.clone(), false);
    let cells = &program.ranges().cells;
    let (precisions, _) = plan::plan(system, program.ranges(), Level::Written);
    let abstraction = transform(&program, &precisions, Level::Written);
    let holders = cells.holders.iter().zip(&precisions).filter(|(_, precision)| **precision != Precision::Dropped);
    let mut kept: Vec<Holder> = holders.map(|(holder, _)| *holder).collect();
    kept.dedup();
    let is_dropped = |holder: Holder| precisions[cells.of(holder)].iter().all(|it| *it == Precision::Dropped);
    let mut written = abstraction.system;
    for (id, task) in system.task_ids().zip(&mut written.tasks) {
        for (_, port) in (0..).map(PortId).zip(&mut task.ports).filter(|(port, _)| is_dropped(Holder::Port(id, *port)))
        {
            (port.ty, port.pattern) = (Type::Int, Vec::new());
            port.init.fill(int(0));
        }
        rewrite::each_message(task, &mut |message| {
            if matches!(message.target, Target::Port(port) if is_dropped(Holder::Port(message.task, port))) {
                message.value = int(0);
            }
        });
        hide_excess(task, system);
        draw_choices_first(task);
    }
    if abstraction.hides_failure {
        let initial = build::binary(BinaryOp::Divide, int(1), build::range(int(0), int(1)));
        written.globals.push(Variable { ty: Type::Int, initial });
    }
    DataFree { system: written, kept, hides_failure: abstraction.hides_failure }
}

/// A constant need beyond a store's capacity is an error in the text, where the real one is a job that waits. Written
/// as a range of one value, it is that again.
fn hide_excess(task: &mut Task, system: &System) {
    let mut free: Vec<i64> = system.resources.iter().map(|resource| resource.capacity).collect();
    task.loads.iter().for_each(|load| free[load.resource] -= load.amount.unwrap_or(0));
    for load in task.loads.iter_mut().filter(|load| system.resources[load.resource].is_store()) {
        if let (Work::Plain(units), None) = (&mut load.work, load.amount) {
            match units.constant().map(|need| need.max(0)) {
                Some(need) if need > free[load.resource] => *units = build::range(int(need), int(need)),
                need => free[load.resource] -= need.unwrap_or(0),
            }
        }
    }
}

/// Moves the choices out of the priority and the conditions of messages, into variables that are assigned just before.
fn draw_choices_first(task: &mut Task) {
    let locals = &mut task.locals;
    for load in &mut task.loads {
        if let Work::Steps(steps) = &mut load.work {
            draw_in_steps(steps, locals);
        }
    }
    task.end.extend(task.edges.iter_mut().flat_map(|edge| draw_for(edge, locals)));
    // The next job's priority is drawn when this one ends, and the first job's at the start.
    for assign in draw(&mut task.priority, locals) {
        if let Place::Local(local) = assign.place {
            locals[local].initial = assign.value.clone();
        }
        task.end.push(assign);
    }
}

fn draw_in_steps(steps: &mut Vec<Step>, locals: &mut Vec<Variable>) {
    for mut step in std::mem::take(steps) {
        match &mut step {
            Step::Send(message) => steps.extend(draw_for(message, locals).into_iter().map(Step::Assign)),
            Step::Lock(_, body) | Step::Repeat(_, body) => draw_in_steps(body, locals),
            Step::If(_, then, otherwise) => [then, otherwise].into_iter().for_each(|body| draw_in_steps(body, locals)),
            Step::WaitAny(alternatives) => alternatives.iter_mut().for_each(|(_, steps)| draw_in_steps(steps, locals)),
            Step::Run(_) | Step::Sleep(_) | Step::Wait(_) | Step::Assign(_) | Step::Clear(_) => {}
        }
        steps.push(step);
    }
}

fn draw_for(message: &mut Message, locals: &mut Vec<Variable>) -> Vec<Assign> {
    message.condition.as_mut().map(|condition| draw(condition, locals)).unwrap_or_default()
}

/// Each assigned value names no variable, so it may be evaluated at any time.
fn draw(expr: &mut Expr, locals: &mut Vec<Variable>) -> Vec<Assign> {
    let mut assigns = Vec::new();
    let mut variable_for = |value: Expr| {
        let (place, ty) = (Place::Local(LocalId::new(locals.len())), value.ty);
        locals.push(Variable { ty, initial: build::zero(ty) });
        assigns.push(Assign { place, index: None, value });
        invented(ExprKind::Read(place), ty)
    };
    rewrite::each_part(expr, &mut |part| match &part.kind {
        ExprKind::Dist(options) if options.iter().any(|(option, _)| option.constant().is_none()) => {
            let options = options.iter().map(|(option, _)| option.clone());
            let chain =
                options.rev().reduce(|rest, option| build::branch(variable_for(build::any_bool()), option, rest));
            *part = chain.unwrap_or_else(|| build::zero(part.ty));
        }
        ExprKind::Dist(_) | ExprKind::Range(_) => *part = variable_for(part.clone()),
        _ => {}
    });
    assigns
}
