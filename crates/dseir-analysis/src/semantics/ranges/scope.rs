//! What is known of the data at one point of a job, and so of an expression that is evaluated there.

use std::collections::BTreeMap;
use std::ops::Range;

use dseir_model::intervals::{EMPTY, Evaluator, Set, between};
use dseir_model::system::{BinaryOp, Expr, ExprKind, Interval, Place, Site, TaskId};

use super::cells::{Cell, Cells};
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

    pub(crate) fn restrict(mut self, cell: Cell, values: Interval) -> Option<Self> {
        let known = self.fact(cell);
        let fact = Fact { value: known.value.meet(values), written: known.written.meet(values) };
        if fact.value != known.value {
            self.facts.insert(cell, fact);
        }
        (!fact.value.is_empty()).then_some(self)
    }
}

impl Evaluator for Scope<'_> {
    fn read(&self, place: Place, elements: Range<usize>) -> Interval {
        let first = self.context.cells.at(self.task, place).start;
        elements.map(|element| self.get(first + element)).fold(EMPTY, Set::hull)
    }

    fn note_failure(&self, part: &Expr) {
        self.context.failure.set(self.context.failure.get().or(Some(part.site)));
    }

    fn note_work(&self, is_split: bool) {
        self.spend(NODE_COST * if is_split { 2 + self.facts.len() as Effort } else { 1 });
    }

    /// Only a cell, or a cell plus a constant, is narrowed. Evaluating a condition changes no cell.
    fn assume(self, expr: &Expr, values: Interval) -> Option<Self> {
        if values.is_empty() {
            return None;
        }
        match (self.named(expr), offset(expr)) {
            (Some(cells), _) => self.restrict(cells.start, values),
            (None, Some((base, by))) => self.assume(base, between(values.min as i128 - by, values.max as i128 - by)),
            (None, None) => Some(self),
        }
    }

    fn join(first: Option<Self>, second: Option<Self>) -> Option<Self> {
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
