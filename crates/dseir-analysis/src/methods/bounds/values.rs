//! What can be said of an expression without knowing any variable. Every fact that the bounds use of an expression
//! comes through [`estimate`].

use dseir_model::system::{BinaryOp, Expr, ExprKind, Interval, Predicate, Type, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Estimate {
    /// Holds its value, or each element of it, whenever it does not fail.
    pub(super) range: Interval,
    pub(super) may_fail: bool,
}

const ANY: Interval = Interval::new(i64::MIN, i64::MAX);
const TRUTH: Interval = Interval::new(0, 1);

impl Estimate {
    const fn safe(range: Interval) -> Self {
        Self { range, may_fail: false }
    }

    fn or(self, other: Self) -> Self {
        Self { range: hull(self.range, other.range), may_fail: self.may_fail || other.may_fail }
    }

    fn failing_if(self, may_fail: bool) -> Self {
        Self { may_fail: self.may_fail || may_fail, ..self }
    }

    fn any_of(options: impl IntoIterator<Item = Self>) -> Self {
        options.into_iter().reduce(Self::or).unwrap_or(Self::safe(ANY))
    }

    fn of_result(result: Option<i64>) -> Self {
        Self { range: result.map_or(ANY, Interval::point), may_fail: result.is_none() }
    }
}

pub(super) fn hull(first: Interval, second: Interval) -> Interval {
    Interval::new(first.min.min(second.min), first.max.max(second.max))
}

/// The values of a load, time or count in a run that goes on: a negative one is a fault.
pub(super) fn quantity(expr: &Expr) -> Interval {
    let range = estimate(expr).range;
    Interval::new(range.min.max(0), range.max.max(0))
}

pub(super) fn may_miss_array(index: &Expr, array: Type) -> bool {
    let Estimate { range, may_fail } = estimate(index);
    may_fail || range.min < 0 || range.max >= array.width() as i64
}

pub(super) fn estimate(expr: &Expr) -> Estimate {
    match &expr.kind {
        ExprKind::Value(value) => Estimate::safe(Interval::point(*value)),
        ExprKind::Predicate(Predicate::Tokens(..)) => Estimate::safe(Interval::new(0, i64::MAX)),
        ExprKind::Read(_) | ExprKind::Predicate(_) => Estimate::safe(if expr.ty == Type::Bool { TRUTH } else { ANY }),
        ExprKind::Array(elements) => Estimate::any_of(elements.iter().map(estimate)),
        ExprKind::Dist(options) => Estimate::any_of(options.iter().map(|(value, _)| estimate(value))),
        ExprKind::If(parts) => estimate(&parts[1]).or(estimate(&parts[2])).failing_if(estimate(&parts[0]).may_fail),
        ExprKind::Index(parts) => estimate(&parts[0]).failing_if(may_miss_array(&parts[1], parts[0].ty)),
        ExprKind::Range(ends) => {
            let (low, high) = (estimate(&ends[0]), estimate(&ends[1]));
            let range = Interval::new(low.range.min, high.range.max.max(low.range.min));
            Estimate { range, may_fail: low.may_fail || high.may_fail || low.range.max > high.range.min }
        }
        ExprKind::Unary(op, operand) => {
            let Estimate { range, may_fail } = estimate(operand);
            let zero = (*op != UnaryOp::Negate).then(|| 0.clamp(range.min, range.max));
            let turning_points = [range.min, range.max].into_iter().chain(zero);
            Estimate::any_of(turning_points.map(|value| Estimate::of_result(op.apply(value)))).failing_if(may_fail)
        }
        ExprKind::Binary(op, operands) => {
            let (left, right) = (estimate(&operands[0]), estimate(&operands[1]));
            let result =
                if expr.ty == Type::Bool { Estimate::safe(TRUTH) } else { apply(*op, left.range, right.range) };
            result.failing_if(left.may_fail || right.may_fail)
        }
    }
}

fn apply(op: BinaryOp, left: Interval, right: Interval) -> Estimate {
    let may_be_zero = right.min <= 0 && 0 <= right.max;
    match op {
        BinaryOp::Remainder => {
            let most = right.min.saturating_add(1).saturating_neg().max(right.max.saturating_sub(1)).max(0);
            Estimate { range: Interval::new(left.min.clamp(-most, 0), left.max.clamp(0, most)), may_fail: may_be_zero }
        }
        BinaryOp::Divide if may_be_zero => Estimate::of_result(None),
        _ => {
            let corners = [(left.min, right.min), (left.min, right.max), (left.max, right.min), (left.max, right.max)];
            Estimate::any_of(corners.map(|(left, right)| Estimate::of_result(op.apply(left, right))))
        }
    }
}
