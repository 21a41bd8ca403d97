//! Evaluates expressions and assignments.

use dseir_model::system::{Assign, BinaryOp, Expr, ExprKind, Interval, Place, TaskId, Type};

use super::{Choice, Faultable, Kind, Machine, World};
use crate::semantics::fault::{Fault, Owner, RuntimeError};

#[cold]
pub(super) fn fault(owner: Owner, expr: &Expr, error: RuntimeError) -> Box<Fault> {
    Box::new(Fault::Runtime { error, owner, site: expr.site })
}

fn data_choice(owner: Owner) -> Choice {
    match owner {
        Owner::Task(task) => Kind::Data.of(task),
        Owner::Global(global) => Choice { owner: global.0, kind: Kind::Initial },
        Owner::Property(_) => unreachable!("a property holds no choice"),
    }
}

impl<W: World> Machine<'_, W> {
    #[inline]
    fn cell(&self, owner: Owner, place: Place) -> usize {
        match (place, owner) {
            (Place::Global(global), _) => self.program.globals[global],
            (Place::Local(local), Owner::Task(task)) => self.program.tasks[task].locals[local],
            (Place::Param(param), Owner::Task(task)) => self.program.tasks[task].params[param],
            _ => unreachable!("only a task has parameters and variables of its own"),
        }
    }

    #[inline]
    pub(super) fn scalar(&mut self, owner: Owner, expr: &Expr) -> Faultable<i64> {
        match expr.kind {
            ExprKind::Value(value) => Ok(value),
            ExprKind::Read(place) => Ok(self.state.memory[self.cell(owner, place)]),
            _ => self.compound(owner, expr),
        }
    }

    /// A condition that was not written holds.
    #[inline]
    pub(super) fn holds(&mut self, owner: Owner, condition: Option<&Expr>) -> Faultable<bool> {
        condition.map_or(Ok(true), |condition| Ok(self.scalar(owner, condition)? != 0))
    }

    fn compound(&mut self, owner: Owner, expr: &Expr) -> Faultable<i64> {
        match &expr.kind {
            ExprKind::Value(_) | ExprKind::Read(_) => self.scalar(owner, expr),
            ExprKind::Array(_) => unreachable!("an array is no scalar"),
            ExprKind::Index(parts) => self.element(owner, &parts[0], &parts[1]),
            ExprKind::Unary(op, operand) => {
                op.apply(self.scalar(owner, operand)?).ok_or_else(|| fault(owner, expr, RuntimeError::Overflow))
            }
            ExprKind::Binary(op, operands) if matches!(operands[0].ty, Type::Array(_)) => {
                let first = self.push(owner, &operands[0])?;
                let second = self.push(owner, &operands[1])?;
                let equal = self.scratch.values[first..second] == self.scratch.values[second..];
                self.scratch.values.truncate(first);
                Ok(i64::from(equal == (*op == BinaryOp::Equal)))
            }
            ExprKind::Binary(op, operands) => {
                let left = self.scalar(owner, &operands[0])?;
                if matches!((op, left), (BinaryOp::And, 0) | (BinaryOp::Or, 1)) {
                    return Ok(left);
                }
                let right = self.scalar(owner, &operands[1])?;
                let error = if right == 0 { RuntimeError::DivisionByZero } else { RuntimeError::Overflow };
                op.apply(left, right).ok_or_else(|| fault(owner, expr, error))
            }
            ExprKind::If(_) | ExprKind::Dist(_) => {
                let branch = self.branch(owner, expr)?;
                self.scalar(owner, branch)
            }
            ExprKind::Range(_) => {
                let range = self.range(owner, expr)?;
                Ok(self.world.pick(data_choice(owner), range))
            }
            ExprKind::Predicate(predicate) => Ok(self.predicate(*predicate)),
        }
    }

    /// Goes into the chosen branch of every `if` and `dist` at the top of `expr`.
    #[inline]
    fn branch<'e>(&mut self, owner: Owner, mut expr: &'e Expr) -> Faultable<&'e Expr> {
        loop {
            expr = match &expr.kind {
                ExprKind::If(parts) => &parts[if self.scalar(owner, &parts[0])? != 0 { 1 } else { 2 }],
                ExprKind::Dist(options) => &options[self.world.pick_option(data_choice(owner), options)].0,
                _ => return Ok(expr),
            };
        }
    }

    /// The values of a range, or the one value of anything else.
    fn range(&mut self, owner: Owner, expr: &Expr) -> Faultable<Interval> {
        let ExprKind::Range(ends) = &expr.kind else { return Ok(Interval::point(self.scalar(owner, expr)?)) };
        let (min, max) = (self.scalar(owner, &ends[0])?, self.scalar(owner, &ends[1])?);
        if min > max {
            return Err(fault(owner, expr, RuntimeError::EmptyRange { min, max }));
        }
        Ok(Interval::new(min, max))
    }

    /// A load or a time, leaving the choice within a range to the caller.
    pub(super) fn span(&mut self, task: TaskId, expr: &Expr) -> Faultable<Interval> {
        let owner = Owner::Task(task);
        let branch = self.branch(owner, expr)?;
        let range = self.range(owner, branch)?;
        if range.min < 0 { Err(fault(owner, branch, RuntimeError::Negative(range.min))) } else { Ok(range) }
    }

    #[inline]
    pub(super) fn count(&mut self, task: TaskId, expr: &Expr) -> Faultable<i64> {
        let value = self.scalar(Owner::Task(task), expr)?;
        if value < 0 { Err(fault(Owner::Task(task), expr, RuntimeError::Negative(value))) } else { Ok(value) }
    }

    fn index(&mut self, owner: Owner, index: &Expr, length: usize) -> Faultable<usize> {
        let value = self.scalar(owner, index)?;
        let valid = usize::try_from(value).ok().filter(|&value| value < length);
        valid.ok_or_else(|| fault(owner, index, RuntimeError::BadIndex { index: value, length }))
    }

    fn element(&mut self, owner: Owner, array: &Expr, index: &Expr) -> Faultable<i64> {
        if let ExprKind::Read(place) = array.kind {
            let index = self.index(owner, index, array.ty.width())?;
            return Ok(self.state.memory[self.cell(owner, place) + index]);
        }
        let first = self.push(owner, array)?;
        let index = self.index(owner, index, array.ty.width())?;
        let element = self.scratch.values[first + index];
        self.scratch.values.truncate(first);
        Ok(element)
    }

    /// Puts a value of any type on the scratch stack, and returns where it starts.
    pub(super) fn push(&mut self, owner: Owner, expr: &Expr) -> Faultable<usize> {
        let first = self.scratch.values.len();
        let expr = self.branch(owner, expr)?;
        match &expr.kind {
            ExprKind::Read(place) => {
                let cell = self.cell(owner, *place);
                self.scratch.values.extend_from_slice(&self.state.memory[cell..cell + expr.ty.width()]);
            }
            ExprKind::Array(elements) => {
                for element in elements {
                    let value = self.scalar(owner, element)?;
                    self.scratch.values.push(value);
                }
            }
            _ => {
                let value = self.scalar(owner, expr)?;
                self.scratch.values.push(value);
            }
        }
        Ok(first)
    }

    pub(super) fn store(&mut self, owner: Owner, value: &Expr, cell: usize) -> Faultable {
        let first = self.push(owner, value)?;
        self.state.memory[cell..cell + value.ty.width()].copy_from_slice(&self.scratch.values[first..]);
        self.scratch.values.truncate(first);
        Ok(())
    }

    pub(super) fn assign(&mut self, task: TaskId, assign: &Assign) -> Faultable {
        let (owner, system) = (Owner::Task(task), &self.program.system);
        let mut cell = self.cell(owner, assign.place);
        if let Some(index) = &assign.index {
            let ty = match assign.place {
                Place::Global(global) => system.globals[global].ty,
                Place::Local(local) => system.tasks[task].locals[local].ty,
                Place::Param(param) => system.tasks[task].params[param],
            };
            cell += self.index(owner, index, ty.width())?;
        }
        if let Place::Global(global) = assign.place {
            self.program.global_readers[global].iter().for_each(|reader| self.state.releasable.insert(reader.index()));
        }
        self.store(owner, &assign.value, cell)
    }
}
