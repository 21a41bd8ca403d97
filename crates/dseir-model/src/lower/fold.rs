//! Constant folding.

use crate::system::{BinaryOp, Expr, ExprKind, Site};

/// Whether `kind` is a value, or an array of values.
pub(super) fn is_constant(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Value(_) => true,
        ExprKind::Array(elements) => elements.iter().all(|element| element.constant().is_some()),
        _ => false,
    }
}

fn values(array: &Expr) -> Option<impl Iterator<Item = Option<i64>>> {
    match &array.kind {
        ExprKind::Array(elements) if is_constant(&array.kind) => Some(elements.iter().map(Expr::constant)),
        _ => None,
    }
}

/// The value of an operation whose parts are already folded, if it has one.
pub(super) fn value(kind: &ExprKind) -> Option<i64> {
    match kind {
        ExprKind::Unary(op, operand) => op.apply(operand.constant()?),
        ExprKind::Index(parts) => values(&parts[0])?.nth(usize::try_from(parts[1].constant()?).ok()?)?,
        ExprKind::Binary(op, parts) => match (op, parts[0].constant()) {
            (BinaryOp::And, Some(0)) => Some(0),
            (BinaryOp::Or, Some(1)) => Some(1),
            (_, Some(left)) => op.apply(left, parts[1].constant()?),
            (_, None) => Some(i64::from(values(&parts[0])?.eq(values(&parts[1])?) == (*op == BinaryOp::Equal))),
        },
        _ => None,
    }
}

/// The first operation on constants that has no value, and why.
pub(super) fn failure(expr: &Expr) -> Option<(Site, &'static str)> {
    let mut found = None;
    expr.walk(&mut |part| {
        let cause = match &part.kind {
            ExprKind::Unary(_, operand) if is_constant(&operand.kind) => "this overflows a 64-bit integer",
            ExprKind::Index(parts) if parts.iter().all(|part| is_constant(&part.kind)) => "this index is out of bounds",
            ExprKind::Binary(op, parts) => match (op, parts[0].constant(), parts[1].constant()) {
                (BinaryOp::Divide | BinaryOp::Remainder, Some(_), Some(0)) => "this divides by zero",
                (_, Some(_), Some(_)) => "this overflows a 64-bit integer",
                _ => return,
            },
            _ => return,
        };
        found.get_or_insert((part.site, cause));
    });
    found
}
