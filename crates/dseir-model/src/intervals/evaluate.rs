//! Evaluates an expression over intervals.
//!
//! A result holds the value of every evaluation that does not fail, under every choice, and may hold more. Every place
//! at which an evaluation can fail is noted. Both follow by induction from the same two facts about each operator.

use std::cell::Cell;
use std::ops::Range;

use super::arithmetic::{self, ALL, EMPTY, NATURAL, Set, between, mirrored, opposite, satisfying};
use crate::system::{BinaryOp, Expr, ExprKind, Interval, Place, Predicate, Type, UnaryOp};

const TRUTH: Interval = Interval::new(0, 1);

/// What is known where a condition is true, and where it is false; `None` where it cannot be.
pub type Split<T> = (Option<T>, Option<T>);

/// What is known of the variables. Only [`Self::read`] is needed; the next four methods let an analysis see more.
pub trait Evaluator: Clone {
    /// Holds the values of some elements of a variable or parameter. A scalar is element 0.
    fn read(&self, place: Place, elements: Range<usize>) -> Interval;

    /// What is known, given that a scalar expression has one of `values`.
    fn assume(self, _expr: &Expr, values: Interval) -> Option<Self> {
        (!values.is_empty()).then_some(self)
    }

    /// What is known in both cases. It must be overridden along with [`Self::assume`].
    fn join(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        first.or(second)
    }

    /// Hears of each part whose evaluation may fail.
    fn note_failure(&self, _part: &Expr) {}

    /// Hears of each part that is evaluated, or split as a condition.
    fn note_work(&self, _is_split: bool) {}

    /// The values of a scalar expression.
    fn range(&self, expr: &Expr) -> Interval {
        self.note_work(false);
        let (range, may_fail) = match &expr.kind {
            ExprKind::Value(value) => (Interval::point(*value), false),
            ExprKind::Read(place) => (self.read(*place, 0..1).meet(expr.ty.values()), false),
            ExprKind::Predicate(predicate) => (predicate_values(*predicate), false),
            ExprKind::Index(parts) => (element(self, &parts[0], &parts[1]), false),
            ExprKind::Unary(op, operand) => arithmetic::unary(*op, self.range(operand)),
            ExprKind::Binary(..) if expr.ty == Type::Bool => {
                let (yes, no) = self.split(expr);
                (between(no.is_none().into(), yes.is_some().into()), false)
            }
            ExprKind::Binary(op, parts) => arithmetic::binary(*op, self.range(&parts[0]), self.range(&parts[1])),
            ExprKind::Range(ends) => {
                let (low, high) = (self.range(&ends[0]), self.range(&ends[1]));
                let is_empty = low.is_empty() || high.is_empty();
                (if is_empty { EMPTY } else { between(low.min.into(), high.max.into()) }, low.max > high.min)
            }
            ExprKind::Array(_) | ExprKind::If(_) | ExprKind::Dist(_) => (self.ranges(expr)[0], false),
        };
        if may_fail {
            self.note_failure(expr);
        }
        range
    }

    /// The values of each element of an expression of any type.
    fn ranges(&self, expr: &Expr) -> Vec<Interval> {
        let hull =
            |all: Vec<Interval>, more: Vec<Interval>| all.into_iter().zip(more).map(|(a, b)| a.hull(b)).collect();
        let none = || vec![EMPTY; expr.ty.width()];
        match &expr.kind {
            ExprKind::Read(place) => {
                (0..expr.ty.width()).map(|at| self.read(*place, at..at + 1).meet(expr.ty.values())).collect()
            }
            ExprKind::Array(elements) => elements.iter().map(|element| self.range(element)).collect(),
            ExprKind::If(parts) => {
                let (yes, no) = self.split(&parts[0]);
                let branches = [yes, no].into_iter().zip(&parts[1..]);
                branches.filter_map(|(known, branch)| Some(known?.ranges(branch))).fold(none(), hull)
            }
            ExprKind::Dist(options) => options.iter().map(|(value, _)| self.ranges(value)).fold(none(), hull),
            ExprKind::Value(_)
            | ExprKind::Index(_)
            | ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Range(_)
            | ExprKind::Predicate(_) => vec![self.range(expr)],
        }
    }

    /// The valid values of an index.
    fn positions(&self, index: &Expr, length: usize) -> Range<usize> {
        let range = self.range(index);
        let valid = range.meet(Interval::new(0, length as i64 - 1));
        if valid != range {
            self.note_failure(index);
        }
        if valid.is_empty() { 0..0 } else { valid.min as usize..valid.max as usize + 1 }
    }

    fn split(&self, condition: &Expr) -> Split<Self> {
        self.note_work(true);
        let further = |known: Option<Self>, condition: &Expr| known.map_or((None, None), |it| it.split(condition));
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
            // Any other operator that gives a `bool` is a comparison.
            ExprKind::Binary(op, parts) => {
                let (left, right) = (self.range(&parts[0]), self.range(&parts[1]));
                let given = |op: BinaryOp| {
                    let known = self.clone().assume(&parts[0], satisfying(op, left, right))?;
                    known.assume(&parts[1], satisfying(mirrored(op), right, left))
                };
                (given(*op), given(opposite(*op).unwrap_or(*op)))
            }
            ExprKind::Value(_)
            | ExprKind::Read(_)
            | ExprKind::Array(_)
            | ExprKind::Index(_)
            | ExprKind::Unary(UnaryOp::Negate | UnaryOp::Abs, _)
            | ExprKind::If(_)
            | ExprKind::Range(_)
            | ExprKind::Dist(_)
            | ExprKind::Predicate(_) => {
                let range = self.range(condition);
                let given = |truth: i64| self.clone().assume(condition, range.meet(Interval::point(truth)));
                (given(1), given(0))
            }
        }
    }
}

impl Type {
    /// All that a value of this type, or an element of one, can be.
    pub const fn values(self) -> Interval {
        match self {
            Self::Bool => TRUTH,
            Self::Int | Self::Array(_) => ALL,
        }
    }
}

fn element(known: &impl Evaluator, array: &Expr, index: &Expr) -> Interval {
    let positions = known.positions(index, array.ty.width());
    if let ExprKind::Read(place) = array.kind {
        return known.read(place, positions);
    }
    known.ranges(array)[positions].iter().copied().fold(EMPTY, Set::hull)
}

fn predicate_values(predicate: Predicate) -> Interval {
    match predicate {
        Predicate::Tokens(..) | Predicate::Used(_) => NATURAL,
        Predicate::InQueue(_)
        | Predicate::Sched { .. }
        | Predicate::SchedAll { .. }
        | Predicate::Running(_)
        | Predicate::Blocked(_)
        | Predicate::Finished(_)
        | Predicate::Holds(..)
        | Predicate::Locked(_) => TRUTH,
    }
}

/// What can be said of an expression without knowing any variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimate {
    /// Holds its value, or each element of it, whenever it does not fail. Never empty.
    pub range: Interval,
    pub may_fail: bool,
}

#[derive(Clone, Copy)]
struct NothingKnown<'a> {
    may_fail: &'a Cell<bool>,
}

impl Evaluator for NothingKnown<'_> {
    fn read(&self, _: Place, _: Range<usize>) -> Interval {
        ALL
    }

    fn note_failure(&self, _: &Expr) {
        self.may_fail.set(true);
    }
}

pub fn estimate(expr: &Expr) -> Estimate {
    let known = NothingKnown { may_fail: &Cell::new(false) };
    let range = match expr.ty {
        Type::Int | Type::Bool => known.range(expr),
        Type::Array(_) => known.ranges(expr).into_iter().fold(EMPTY, Set::hull),
    };
    Estimate { range: if range.is_empty() { expr.ty.values() } else { range }, may_fail: known.may_fail.get() }
}
