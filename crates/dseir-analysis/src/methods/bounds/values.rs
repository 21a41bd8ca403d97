//! What the bounds use of an expression. They know no variable.

pub(super) use dseir_model::intervals::estimate;
use dseir_model::intervals::non_negative;
use dseir_model::system::{Expr, Interval, Type};

/// The values of a load, time or count in a run that goes on.
pub(super) fn quantity(expr: &Expr) -> Interval {
    non_negative(estimate(expr).range)
}

pub(super) fn may_miss_array(index: &Expr, array: Type) -> bool {
    let index = estimate(index);
    index.may_fail || index.range.min < 0 || index.range.max >= array.width() as i64
}
