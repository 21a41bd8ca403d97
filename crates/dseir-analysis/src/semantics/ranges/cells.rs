//! Numbers every integer that a system's data can hold.

use std::ops::Range;

use dseir_model::system::{
    Expr, ExprKind, GlobalId, LocalId, ParamId, Pattern, Place, Port, PortId, System, TaskId, Type,
};

use crate::semantics::uses;

pub(crate) type Cell = usize;

/// Something that holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    Global(GlobalId),
    Local(TaskId, LocalId),
    Param(TaskId, ParamId),
    /// Any token of this port.
    Port(TaskId, PortId),
}

impl Holder {
    pub fn ty(self, system: &System) -> Type {
        match self {
            Self::Global(global) => system.globals[global].ty,
            Self::Local(task, local) => system.tasks[task].locals[local].ty,
            Self::Param(task, param) => system.tasks[task].params[param],
            Self::Port(task, port) => system.tasks[task].ports[port].ty,
        }
    }
}

/// A parameter has no cells of its own: it shares those of the port that binds it.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    globals: Vec<Range<Cell>>,
    tasks: Vec<TaskCells>,
    /// For each cell.
    pub(crate) holders: Vec<Holder>,
    /// For each global variable.
    pub(super) readers: Vec<Vec<TaskId>>,
    pub(super) writers: Vec<Vec<TaskId>>,
}

#[derive(Debug, Default)]
struct TaskCells {
    locals: Vec<Range<Cell>>,
    ports: Vec<Range<Cell>>,
    params: Vec<Range<Cell>>,
}

impl Cells {
    pub(crate) fn new(system: &System) -> Self {
        let no_users = vec![Vec::new(); system.globals.len()];
        let mut cells = Self { readers: no_users.clone(), writers: no_users, ..Self::default() };
        for (index, global) in system.globals.iter().enumerate() {
            let taken = cells.take(Holder::Global(GlobalId::new(index)), global.ty);
            cells.globals.push(taken);
        }
        for (id, task) in system.task_ids().zip(&system.tasks) {
            let mut own = TaskCells { params: vec![0..0; task.params.len()], ..TaskCells::default() };
            for (index, local) in task.locals.iter().enumerate() {
                own.locals.push(cells.take(Holder::Local(id, LocalId::new(index)), local.ty));
            }
            for (index, port) in task.ports.iter().enumerate() {
                let token = cells.take(Holder::Port(id, PortId::new(index)), port.ty);
                for (position, part) in port.pattern.iter().enumerate() {
                    if let Pattern::Bind(param) = *part {
                        own.params[param] = part_of(port, token.start, position);
                    }
                }
                own.ports.push(token);
            }
            cells.tasks.push(own);
            if !system.globals.is_empty() {
                note_user(&mut cells.readers, id, task.exprs().into_iter().flat_map(uses::reads));
                note_user(&mut cells.writers, id, task.assigns().into_iter().map(|assign| assign.place));
            }
        }
        cells
    }

    fn take(&mut self, holder: Holder, ty: Type) -> Range<Cell> {
        let first = self.holders.len();
        self.holders.resize(first + ty.width(), holder);
        first..self.holders.len()
    }

    pub(crate) fn count(&self) -> usize {
        self.holders.len()
    }

    pub(crate) fn of(&self, holder: Holder) -> Range<Cell> {
        match holder {
            Holder::Global(global) => self.globals[global].clone(),
            Holder::Local(task, local) => self.tasks[task].locals[local].clone(),
            Holder::Param(task, param) => self.tasks[task].params[param].clone(),
            Holder::Port(task, port) => self.tasks[task].ports[port].clone(),
        }
    }

    pub(crate) fn at(&self, task: TaskId, place: Place) -> Range<Cell> {
        self.of(match place {
            Place::Global(global) => Holder::Global(global),
            Place::Local(local) => Holder::Local(task, local),
            Place::Param(param) => Holder::Param(task, param),
        })
    }

    /// The cells that a name stands for, or an array's name with a constant index.
    pub(crate) fn named(&self, task: TaskId, expr: &Expr) -> Option<Range<Cell>> {
        match &expr.kind {
            ExprKind::Read(place) => Some(self.at(task, *place)),
            ExprKind::Index(parts) => element(&self.named(task, &parts[0])?, &parts[1]),
            _ => None,
        }
    }
}

/// The cell that a constant index picks.
pub(crate) fn element(array: &Range<Cell>, index: &Expr) -> Option<Range<Cell>> {
    let cell = array.clone().nth(usize::try_from(index.constant()?).ok()?)?;
    Some(cell..cell + 1)
}

/// The cells of a token that one part of the port's pattern covers.
pub(crate) fn part_of(port: &Port, first: Cell, position: usize) -> Range<Cell> {
    let width = if port.pattern.len() == 1 { port.ty.width() } else { 1 };
    first + position..first + position + width
}

fn note_user(users: &mut [Vec<TaskId>], task: TaskId, places: impl Iterator<Item = Place>) {
    for place in places {
        if let Place::Global(global) = place
            && users[global.index()].last() != Some(&task)
        {
            users[global.index()].push(task);
        }
    }
}
