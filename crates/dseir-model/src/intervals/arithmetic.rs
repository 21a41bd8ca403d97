//! Arithmetic on intervals. A result holds the values of the evaluations that do not fail.

use crate::system::BinaryOp::{
    self, Add, And, Divide, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Max, Min, Multiply, NotEqual, Or,
    Remainder, Subtract,
};
use crate::system::{Interval, UnaryOp};

pub const EMPTY: Interval = Interval::new(i64::MAX, i64::MIN);
pub const ALL: Interval = Interval::new(i64::MIN, i64::MAX);
pub const NATURAL: Interval = Interval::new(0, i64::MAX);

/// An interval as a set. [`EMPTY`] is the only empty one.
pub trait Set: Sized {
    fn is_empty(&self) -> bool;
    fn hull(self, other: Self) -> Self;
    fn meet(self, other: Self) -> Self;
    fn within(self, other: Self) -> bool;
    /// How many values it has, or `u64::MAX` if that is fewer.
    fn size(self) -> u64;
}

impl Set for Interval {
    fn is_empty(&self) -> bool {
        self.min > self.max
    }

    fn hull(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    fn meet(self, other: Self) -> Self {
        between(self.min.max(other.min).into(), self.max.min(other.max).into())
    }

    fn within(self, other: Self) -> bool {
        self.meet(other) == self
    }

    fn size(self) -> u64 {
        if self.is_empty() { 0 } else { self.max.abs_diff(self.min).saturating_add(1) }
    }
}

/// The 64-bit integers from `min` to `max`.
pub fn between(min: i128, max: i128) -> Interval {
    let (min, max) = (min.max(i64::MIN.into()), max.min(i64::MAX.into()));
    if min > max { EMPTY } else { Interval::new(min as i64, max as i64) }
}

fn ends(range: Interval) -> (i128, i128) {
    (range.min.into(), range.max.into())
}

/// With whether some value does not fit.
fn fitted(min: i128, max: i128) -> (Interval, bool) {
    (between(min, max), min < i64::MIN.into() || max > i64::MAX.into())
}

/// For an operation that is monotonic in each operand while the other stays as it is.
fn corners(left: Interval, right: Interval, apply: fn(i128, i128) -> i128) -> (Interval, bool) {
    if right.is_empty() {
        return (EMPTY, false);
    }
    let ((a, b), (c, d)) = (ends(left), ends(right));
    let values = [apply(a, c), apply(a, d), apply(b, c), apply(b, d)];
    fitted(values.into_iter().fold(i128::MAX, i128::min), values.into_iter().fold(i128::MIN, i128::max))
}

/// The results, and whether it can fail.
pub(super) fn unary(op: UnaryOp, operand: Interval) -> (Interval, bool) {
    let (min, max) = ends(operand);
    match op {
        _ if operand.is_empty() => (EMPTY, false),
        UnaryOp::Not => fitted(1 - max, 1 - min),
        UnaryOp::Negate => fitted(-max, -min),
        UnaryOp::Abs => fitted(0.clamp(min, max).abs(), max.max(-min)),
    }
}

/// The results, and whether it can fail. Any condition gives both truth values.
pub(super) fn binary(op: BinaryOp, left: Interval, right: Interval) -> (Interval, bool) {
    let has_zero = Interval::point(0).within(right);
    match op {
        _ if left.is_empty() || right.is_empty() => (EMPTY, false),
        Add => corners(left, right, |a, b| a + b),
        Subtract => corners(left, right, |a, b| a - b),
        Multiply => corners(left, right, |a, b| a * b),
        Min => corners(left, right, i128::min),
        Max => corners(left, right, i128::max),
        Divide => {
            let (below, overflows) = corners(left, right.meet(Interval::new(i64::MIN, -1)), |a, b| a / b);
            let (above, _) = corners(left, right.meet(Interval::new(1, i64::MAX)), |a, b| a / b);
            (below.hull(above), has_zero || overflows)
        }
        Remainder => (remainder(left, right), has_zero),
        Or | And | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => (Interval::new(0, 1), false),
    }
}

fn remainder(left: Interval, right: Interval) -> Interval {
    let ((min, max), (low, high)) = (ends(left), ends(right));
    let divisor = low.abs().max(high.abs());
    match divisor {
        0 => EMPTY,
        _ if right.is_point() && min / divisor == max / divisor => between(min % divisor, max % divisor),
        _ => between(min.min(0).max(1 - divisor), max.max(0).min(divisor - 1)),
    }
}

/// The values of `left` for which the comparison holds with some value of `right`.
pub(super) fn satisfying(op: BinaryOp, left: Interval, right: Interval) -> Interval {
    let ((min, max), (low, high)) = (ends(left), ends(right));
    left.meet(match op {
        _ if right.is_empty() => EMPTY,
        Equal => right,
        NotEqual if low == high => between(min + i128::from(min == low), max - i128::from(max == low)),
        Less => between(min, high - 1),
        LessOrEqual => between(min, high),
        Greater => between(low + 1, max),
        GreaterOrEqual => between(low, max),
        NotEqual | Or | And | Add | Subtract | Multiply | Divide | Remainder | Min | Max => ALL,
    })
}

/// The comparison that holds when this one does not; `None` for any other operator.
pub fn opposite(op: BinaryOp) -> Option<BinaryOp> {
    let pairs = [(Equal, NotEqual), (Less, GreaterOrEqual), (Greater, LessOrEqual)];
    pairs.into_iter().find_map(|(a, b)| (op == a).then_some(b).or((op == b).then_some(a)))
}

/// The same comparison with its sides exchanged.
pub fn mirrored(op: BinaryOp) -> BinaryOp {
    match op {
        Less => Greater,
        LessOrEqual => GreaterOrEqual,
        Greater => Less,
        GreaterOrEqual => LessOrEqual,
        Equal | NotEqual | Or | And | Add | Subtract | Multiply | Divide | Remainder | Min | Max => op,
    }
}
