//! The greatest value that an expression of constants and choices really takes.
//!
//! `sched` counts a fresh job with it, so an interval that only encloses the values would change what a model means:
//! `(1..2) * 2 % 4` is never 3. Choices are independent, so the values of an operation are its results on all
//! combinations of the values of its operands.

use super::evaluate::estimate;
use crate::system::{BinaryOp, Expr, ExprKind};

/// The most combinations that one operation is tried on.
const MOST_COMBINATIONS: usize = 1 << 16;

/// Each value as its elements. An evaluation that fails has none.
type Values = Vec<Vec<i64>>;

/// `None` if it names a variable or a predicate, or always fails. With too many combinations to list, this is the upper
/// end of its interval. That is still exact for ranges under `+`, `-`, `*`, `min`, `max` and division by a constant.
pub fn greatest_value(expr: &Expr) -> Option<i64> {
    if expr.any(|part| matches!(part.kind, ExprKind::Read(_) | ExprKind::Predicate(_))) {
        return None;
    }
    if let Some(range) = expr.constant_range() {
        return Some(range.max);
    }
    if let ExprKind::Dist(options) = &expr.kind {
        return options.iter().filter_map(|(option, _)| greatest_value(option)).max();
    }
    match values(expr) {
        Some(values) => values.iter().map(|value| value[0]).max(),
        None => Some(estimate(expr).range.max),
    }
}

/// `None` if there are too many.
fn values(expr: &Expr) -> Option<Values> {
    let scalar = |value: Option<i64>| value.map(|value| vec![value]);
    let mut found: Values = match &expr.kind {
        ExprKind::Value(value) => vec![vec![*value]],
        ExprKind::Read(_) | ExprKind::Predicate(_) => return None,
        ExprKind::Array(elements) => elements.iter().try_fold(vec![Vec::new()], |before, element| {
            combine(&before, &values(element)?, |before, next| Some([before, next].concat()))
        })?,
        ExprKind::Index(parts) => combine(&values(&parts[0])?, &values(&parts[1])?, |array, index| {
            scalar(array.get(usize::try_from(index[0]).ok()?).copied())
        })?,
        ExprKind::Unary(op, operand) => values(operand)?.iter().filter_map(|it| scalar(op.apply(it[0]))).collect(),
        ExprKind::Binary(op, parts) => {
            // Where the left side of `&&` or `||` decides, the right one may fail unseen.
            let decides = |left: &Vec<i64>| matches!((op, left[0]), (BinaryOp::And, 0) | (BinaryOp::Or, 1));
            let (decided, open): (Values, Values) = values(&parts[0])?.into_iter().partition(decides);
            let results = combine(&open, &values(&parts[1])?, |left, right| match (left, right) {
                ([left], [right]) => scalar(op.apply(*left, *right)),
                _ => Some(vec![i64::from((left == right) == (*op == BinaryOp::Equal))]),
            })?;
            [decided, results].concat()
        }
        ExprKind::If(parts) => {
            any_of(values(&parts[0])?.iter().map(|truth| &parts[if truth[0] != 0 { 1 } else { 2 }]))?
        }
        ExprKind::Dist(options) => any_of(options.iter().map(|(option, _)| option))?,
        ExprKind::Range(ends) => match (values(&ends[0])?.first(), values(&ends[1])?.last()) {
            (Some(low), Some(high)) if high[0].saturating_sub(low[0]) >= MOST_COMBINATIONS as i64 => return None,
            (Some(low), Some(high)) => (low[0]..=high[0]).map(|value| vec![value]).collect(),
            (None, _) | (_, None) => Vec::new(),
        },
    };
    found.sort_unstable();
    found.dedup();
    Some(found)
}

fn any_of<'a>(options: impl Iterator<Item = &'a Expr>) -> Option<Values> {
    Some(options.map(values).collect::<Option<Vec<Values>>>()?.concat())
}

fn combine(left: &Values, right: &Values, apply: impl Fn(&[i64], &[i64]) -> Option<Vec<i64>>) -> Option<Values> {
    let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right)));
    let cells = left.len().saturating_mul(right.len()).saturating_mul(left.first().map_or(1, |it| it.len().max(1)));
    (cells <= MOST_COMBINATIONS).then(|| pairs.filter_map(|(left, right)| apply(left, right)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile_text;

    #[test]
    fn the_greatest_value_is_one_that_is_taken() {
        for (text, greatest) in [
            ("2..7", Some(7)),
            ("10 - (1..3)", Some(9)),
            ("(1..2) * 2 % 4", Some(2)),
            ("[1, 2, 9][0..1]", Some(2)),
            ("[1, 9, 2][dist(0: 1, 2: 1)]", Some(2)),
            ("if dist(1: 1, 3: 1) == 2 then 9 else 1", Some(1)),
            ("5 - abs(dist(-2: 1, 2: 1))", Some(3)),
            ("6 / (-2..2)", Some(6)),
            ("(1..1000000000) * 3", Some(3_000_000_000)),
            ("g + 1", None),
        ] {
            let compiled = compile_text(&format!(
                "application A {{ var g: int = 0; task T {{ once; end {{ g = {text}; }} }} }}
                 platform P {{}} mapping M of A on P {{}}"
            ));
            let expr = &compiled.mappings[0].system.tasks[0].end[0].value;
            assert_eq!(greatest_value(expr), greatest, "{text}");
            assert!(Some(estimate(expr).range.max) >= greatest, "{text}");
        }
    }
}
