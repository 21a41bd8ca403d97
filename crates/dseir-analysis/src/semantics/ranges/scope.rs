//! What is known of the data at one point of a job, and so of an expression that is evaluated there.

use std::collections::BTreeMap;
use std::ops::Range;

use dseir_model::system::{BinaryOp, Expr, ExprKind, Interval, Predicate, Site, TaskId, Type, UnaryOp};

use super::cells::{Cell, Cells};
use super::interval::{self, EMPTY, NATURAL, Set, between, mirrored, opposite, satisfying};
use crate::semantics::budget::Effort;

/// What all scopes of one walk share.
pub(crate) struct Context<'a> {
    pub(crate) cells: &'a Cells,
    /// Each cell's values as a job finds them: those that only last within another job's step are not among them.
    resting: &'a [Interval],
    /// Where an evaluation may have failed since this was last taken.
    pub(super) failure: std::cell::Cell<Option<Site>>,
    pub(super) effort: std::cell::Cell<Effort>,
}

impl<'a> Context<'a> {
    pub(super) fn new(cells: &'a Cells, resting: &'a [Interval]) -> Self {
        Self { cells, resting, failure: None.into(), effort: 0.into() }
    }
}

#[derive(Clone)]
pub(crate) struct Scope<'a> {
    pub(crate) context: &'a Context<'a>,
    /// Of no account in a property or a global variable's initial value.
    pub(crate) task: TaskId,
    pub(super) facts: BTreeMap<Cell, Fact>,
}

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub(super) value: Interval,
    /// The part of `value` that this job has assigned, and that is not yet among the resting values.
    pub(super) written: Interval,
}

/// The scopes in which a condition is true and false; `None` where it cannot be.
pub(crate) type Split<'a> = (Option<Scope<'a>>, Option<Scope<'a>>);

const NODE_COST: Effort = 25;

impl<'a> Scope<'a> {
    pub(super) fn new(context: &'a Context<'a>, task: TaskId) -> Self {
        Self { context, task, facts: BTreeMap::new() }
    }

    pub(super) fn fact(&self, cell: Cell) -> Fact {
        self.spend(4);
        self.facts.get(&cell).copied().unwrap_or(Fact { value: self.context.resting[cell], written: EMPTY })
    }

    pub(crate) fn get(&self, cell: Cell) -> Interval {
        self.fact(cell).value
    }

    pub(crate) fn named(&self, expr: &Expr) -> Option<Range<Cell>> {
        self.context.cells.named(self.task, expr)
    }

    fn spend(&self, effort: Effort) {
        self.context.effort.set(self.context.effort.get() + effort);
    }

    pub(super) fn may_fail(&self, expr: &Expr, fails: bool) {
        if fails {
            self.context.failure.set(self.context.failure.get().or(Some(expr.site)));
        }
    }

    /// The values of a scalar expression.
    pub(crate) fn range(&self, expr: &Expr) -> Interval {
        self.spend(NODE_COST);
        let (range, fails) = match &expr.kind {
            ExprKind::Value(value) => (Interval::point(*value), false),
            ExprKind::Read(place) => (self.get(self.context.cells.at(self.task, *place).start), false),
            ExprKind::Predicate(Predicate::Tokens(..)) => (NATURAL, false),
            ExprKind::Predicate(_) => (Interval::new(0, 1), false),
            ExprKind::Index(parts) => (self.element(&parts[0], &parts[1]), false),
            ExprKind::Unary(op, operand) => interval::unary(*op, self.range(operand)),
            ExprKind::Binary(..) if expr.ty == Type::Bool => {
                let (yes, no) = self.split(expr);
                (between(no.is_none().into(), yes.is_some().into()), false)
            }
            ExprKind::Binary(op, parts) => interval::binary(*op, self.range(&parts[0]), self.range(&parts[1])),
            ExprKind::Range(ends) => {
                let (low, high) = (self.range(&ends[0]), self.range(&ends[1]));
                let is_empty = low.is_empty() || high.is_empty();
                (if is_empty { EMPTY } else { between(low.min.into(), high.max.into()) }, low.max > high.min)
            }
            ExprKind::Array(_) | ExprKind::If(_) | ExprKind::Dist(_) => (self.ranges(expr)[0], false),
        };
        self.may_fail(expr, fails);
        range
    }

    /// The values of each element of an expression of any type.
    pub(crate) fn ranges(&self, expr: &Expr) -> Vec<Interval> {
        let hull =
            |all: Vec<Interval>, more: Vec<Interval>| all.into_iter().zip(more).map(|(a, b)| a.hull(b)).collect();
        let none = || vec![EMPTY; expr.ty.width()];
        match &expr.kind {
            ExprKind::Read(place) => self.context.cells.at(self.task, *place).map(|cell| self.get(cell)).collect(),
            ExprKind::Array(elements) => elements.iter().map(|element| self.range(element)).collect(),
            ExprKind::If(parts) => {
                let (yes, no) = self.split(&parts[0]);
                let branches = [yes, no].into_iter().zip(&parts[1..]);
                branches.filter_map(|(scope, branch)| Some(scope?.ranges(branch))).fold(none(), hull)
            }
            ExprKind::Dist(options) => options.iter().map(|(value, _)| self.ranges(value)).fold(none(), hull),
            _ => vec![self.range(expr)],
        }
    }

    /// The valid values of an index.
    pub(super) fn positions(&self, index: &Expr, length: usize) -> Range<usize> {
        let range = self.range(index);
        let valid = range.meet(Interval::new(0, length as i64 - 1));
        self.may_fail(index, valid != range);
        if valid.is_empty() { 0..0 } else { valid.min as usize..valid.max as usize + 1 }
    }

    fn element(&self, array: &Expr, index: &Expr) -> Interval {
        let positions = self.positions(index, array.ty.width());
        match self.named(array) {
            Some(cells) => positions.map(|position| self.get(cells.start + position)).fold(EMPTY, Set::hull),
            None => self.ranges(array)[positions].iter().copied().fold(EMPTY, Set::hull),
        }
    }

    pub(crate) fn split(&self, condition: &Expr) -> Split<'a> {
        self.spend(NODE_COST * (2 + self.facts.len() as Effort));
        let further = |scope: Option<Self>, condition: &Expr| scope.map_or((None, None), |it| it.split(condition));
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let (yes, no) = self.split(operand);
                (no, yes)
            }
            ExprKind::Binary(BinaryOp::And, parts) => {
                let (yes, no) = self.split(&parts[0]);
                let (both, only_first) = further(yes, &parts[1]);
                (both, Self::join(no, only_first))
            }
            ExprKind::Binary(BinaryOp::Or, parts) => {
                let (yes, no) = self.split(&parts[0]);
                let (only_second, neither) = further(no, &parts[1]);
                (Self::join(yes, only_second), neither)
            }
            ExprKind::Binary(op, parts) if matches!(parts[0].ty, Type::Array(_)) => {
                let pairs: Vec<_> = self.ranges(&parts[0]).into_iter().zip(self.ranges(&parts[1])).collect();
                let can_match = pairs.iter().all(|(a, b)| !a.meet(*b).is_empty());
                let can_differ = pairs.iter().any(|(a, b)| a != b || !a.is_point());
                let (same, different) = (can_match.then(|| self.clone()), can_differ.then(|| self.clone()));
                if *op == BinaryOp::Equal { (same, different) } else { (different, same) }
            }
            ExprKind::Binary(op, parts) => {
                let (left, right) = (self.range(&parts[0]), self.range(&parts[1]));
                let given = |op: BinaryOp| {
                    let scope = self.clone().assume(&parts[0], satisfying(op, left, right))?;
                    scope.assume(&parts[1], satisfying(mirrored(op), right, left))
                };
                (given(*op), opposite(*op).and_then(given))
            }
            _ => {
                let range = self.range(condition);
                let given = |truth: i64| self.clone().assume(condition, range.meet(Interval::point(truth)));
                (given(1), given(0))
            }
        }
    }

    /// This scope, given that a scalar expression has one of `values`.
    pub(super) fn assume(self, expr: &Expr, values: Interval) -> Option<Self> {
        if values.is_empty() {
            return None;
        }
        match (self.named(expr), offset(expr)) {
            (Some(cells), _) => self.restrict(cells.start, values),
            (None, Some((base, by))) => self.assume(base, between(values.min as i128 - by, values.max as i128 - by)),
            (None, None) => Some(self),
        }
    }

    pub(crate) fn restrict(mut self, cell: Cell, values: Interval) -> Option<Self> {
        let known = self.fact(cell);
        let fact = Fact { value: known.value.meet(values), written: known.written.meet(values) };
        if fact.value != known.value {
            self.facts.insert(cell, fact);
        }
        (!fact.value.is_empty()).then_some(self)
    }

    pub(super) fn join(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        let (Some(first), Some(second)) = (&first, &second) else { return first.or(second) };
        let joined = |&cell: &Cell| {
            let (a, b) = (first.fact(cell), second.fact(cell));
            let fact = Fact { value: a.value.hull(b.value), written: a.written.hull(b.written) };
            (!fact.written.is_empty() || fact.value != first.context.resting[cell]).then_some((cell, fact))
        };
        let facts = first.facts.keys().chain(second.facts.keys()).filter_map(joined).collect();
        Some(Self { facts, ..*first })
    }
}

/// Takes apart an expression that adds a constant to another.
pub(crate) fn offset(expr: &Expr) -> Option<(&Expr, i128)> {
    let ExprKind::Binary(op, parts) = &expr.kind else { return None };
    match (op, parts[0].constant(), parts[1].constant()) {
        (BinaryOp::Add, _, Some(by)) => Some((&parts[0], by.into())),
        (BinaryOp::Add, Some(by), _) => Some((&parts[1], by.into())),
        (BinaryOp::Subtract, _, Some(by)) => Some((&parts[0], -i128::from(by))),
        _ => None,
    }
}
