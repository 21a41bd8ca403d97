//! Expressions and assignments.

use dseir_model::system::{Assign, BinaryOp, Expr, ExprKind, Interval, Place, ResourceId, TaskId};

use super::state::Value;
use super::{RUNTIME_ERROR, Run, Step};

/// The scope of an expression that names nothing of any task.
pub(super) const NO_TASK: TaskId = TaskId(u32::MAX);

impl Run<'_, '_> {
    pub(super) fn value(&mut self, task: TaskId, expr: &Expr) -> Step<Value> {
        let scalar = match &expr.kind {
            ExprKind::Value(value) => Some(*value),
            ExprKind::Read(place) => return Ok(self.variable(task, *place).clone()),
            ExprKind::Array(parts) => return parts.iter().map(|part| self.int(task, part)).collect(),
            ExprKind::Index(parts) => {
                let (array, index) = (self.value(task, &parts[0])?, self.count(task, &parts[1])?);
                array.get(index as usize).copied()
            }
            ExprKind::Unary(operator, operand) => operator.apply(self.int(task, operand)?),
            ExprKind::Binary(operator, parts) => match (operator, self.value(task, &parts[0])?) {
                (BinaryOp::And, left) if left == [0] => Some(0),
                (BinaryOp::Or, left) if left == [1] => Some(1),
                (BinaryOp::Equal, left) => Some(i64::from(left == self.value(task, &parts[1])?)),
                (BinaryOp::NotEqual, left) => Some(i64::from(left != self.value(task, &parts[1])?)),
                (_, left) => operator.apply(left[0], self.int(task, &parts[1])?),
            },
            ExprKind::If(_) | ExprKind::Dist(_) => {
                let branch = self.branch(task, expr)?;
                return self.value(task, branch);
            }
            ExprKind::Range(_) => {
                let range = self.range(task, expr)?;
                Some(self.choices.between(range.min, range.max))
            }
            ExprKind::Predicate(predicate) => Some(self.predicate(*predicate)?),
        };
        scalar.map(|scalar| vec![scalar]).ok_or(RUNTIME_ERROR)
    }

    /// What is left of `expr` when its outer `if` and `dist` have been decided.
    fn branch<'e>(&mut self, task: TaskId, expr: &'e Expr) -> Step<&'e Expr> {
        let chosen = match &expr.kind {
            ExprKind::If(parts) => &parts[if self.holds(task, Some(&parts[0]))? { 1 } else { 2 }],
            ExprKind::Dist(options) => &options[self.choices.index(options.len())].0,
            _ => return Ok(expr),
        };
        self.branch(task, chosen)
    }

    fn range(&mut self, task: TaskId, expr: &Expr) -> Step<Interval> {
        let expr = self.branch(task, expr)?;
        let ExprKind::Range(ends) = &expr.kind else { return self.int(task, expr).map(Interval::point) };
        let range = Interval::new(self.int(task, &ends[0])?, self.int(task, &ends[1])?);
        if range.min <= range.max { Ok(range) } else { Err(RUNTIME_ERROR) }
    }

    /// The ticks that a load takes on a processor.
    pub(super) fn duration(&mut self, task: TaskId, load: &Expr, processor: ResourceId) -> Step<Interval> {
        let (load, time) = (self.range(task, load)?, self.system.resources[processor].time);
        let longest = load.max.checked_mul(time.max).filter(|_| load.min >= 0).ok_or(RUNTIME_ERROR)?;
        Ok(Interval::new(load.min * time.min, longest))
    }

    pub(super) fn int(&mut self, task: TaskId, expr: &Expr) -> Step<i64> {
        if let ExprKind::Value(value) = expr.kind { Ok(value) } else { Ok(self.value(task, expr)?[0]) }
    }

    /// A number that must not be negative.
    pub(super) fn count(&mut self, task: TaskId, expr: &Expr) -> Step<i64> {
        Some(self.int(task, expr)?).filter(|&count| count >= 0).ok_or(RUNTIME_ERROR)
    }

    /// A condition that is not written holds.
    pub(super) fn holds(&mut self, task: TaskId, condition: Option<&Expr>) -> Step<bool> {
        condition.map_or(Ok(true), |condition| Ok(self.int(task, condition)? != 0))
    }

    fn variable(&mut self, task: TaskId, place: Place) -> &mut Value {
        match place {
            Place::Param(param) => &mut self.state.tasks[task].params[param],
            Place::Local(local) => &mut self.state.tasks[task].locals[local],
            Place::Global(global) => &mut self.state.globals[global],
        }
    }

    pub(super) fn assign(&mut self, task: TaskId, assign: &Assign) -> Step {
        let index = assign.index.as_ref().map(|index| self.count(task, index)).transpose()?;
        let value = self.value(task, &assign.value)?;
        let variable = self.variable(task, assign.place);
        match index {
            Some(index) => *variable.get_mut(index as usize).ok_or(RUNTIME_ERROR)? = value[0],
            None => *variable = value,
        }
        Ok(())
    }
}
