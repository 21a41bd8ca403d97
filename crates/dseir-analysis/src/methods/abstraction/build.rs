//! Makes the expressions that an abstraction adds.

use dseir_model::intervals::{Set, opposite};
use dseir_model::system::{BinaryOp, Expr, ExprKind, Interval, Site, Type};

/// Marks an expression that is not in the real system.
pub(super) const INVENTED: Site = Site(u32::MAX);

pub(super) fn invented(kind: ExprKind, ty: Type) -> Expr {
    Expr { kind, ty, site: INVENTED }
}

pub(super) fn int(value: i64) -> Expr {
    Expr::int(value, INVENTED)
}

pub(super) fn truth(value: bool) -> Expr {
    invented(ExprKind::Value(value.into()), Type::Bool)
}

pub(super) fn zero(ty: Type) -> Expr {
    invented(if let Type::Array(_) = ty { ExprKind::Array(vec![int(0); ty.width()]) } else { ExprKind::Value(0) }, ty)
}

/// Folds constants.
pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let is_condition = matches!(op, BinaryOp::And | BinaryOp::Or) || opposite(op).is_some();
    let ty = if is_condition { Type::Bool } else { Type::Int };
    match (op, left.constant(), right.constant()) {
        (_, Some(a), Some(b)) if let Some(value) = op.apply(a, b) => invented(ExprKind::Value(value), ty),
        (BinaryOp::And, Some(1), _) | (BinaryOp::Or | BinaryOp::Add, Some(0), _) => right,
        (BinaryOp::And | BinaryOp::Multiply, _, Some(1)) | (BinaryOp::Or | BinaryOp::Add, _, Some(0)) => left,
        _ => invented(ExprKind::Binary(op, Box::new([left, right])), ty),
    }
}

pub(super) fn branch(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let ty = then.ty;
    match condition.constant() {
        Some(0) => otherwise,
        None if then != otherwise && is_any_bool(&condition) => one_of([Expr { site: INVENTED, ..then }, otherwise]),
        None if then != otherwise => invented(ExprKind::If(Box::new([condition, then, otherwise])), ty),
        _ => then,
    }
}

pub(super) fn range(low: Expr, high: Expr) -> Expr {
    invented(ExprKind::Range(Box::new([low, high])), Type::Int)
}

/// Any of some values; 0 if there is none.
pub(super) fn any(values: Interval, ty: Type) -> Expr {
    match values.size() {
        0 => zero(ty),
        1 => invented(ExprKind::Value(values.min), ty),
        _ if ty == Type::Bool => any_bool(),
        _ => range(int(values.min), int(values.max)),
    }
}

pub(super) fn any_bool() -> Expr {
    one_of([truth(false), truth(true)])
}

pub(super) fn is_any_bool(expr: &Expr) -> bool {
    expr.ty == Type::Bool && *expr == any_bool()
}

/// Any of at least one option.
pub(super) fn one_of(options: impl IntoIterator<Item = Expr>) -> Expr {
    let mut options: Vec<(Expr, i64)> = options.into_iter().map(|option| (option, 1)).collect();
    let ty = options[0].0.ty;
    if options.len() == 1 { options.swap_remove(0).0 } else { invented(ExprKind::Dist(options), ty) }
}

/// The same values, but chosen when it is evaluated: a load that is a range would leave the choice to the scheduler,
/// which then takes its upper end as the worst case.
pub(super) fn chosen_at_once(expr: Expr) -> Expr {
    let mut is_open = false;
    let mut expr = expr;
    each_outcome(&mut expr, &mut |outcome| is_open |= matches!(outcome.kind, ExprKind::Range(_)));
    if is_open { invented(ExprKind::Binary(BinaryOp::Add, Box::new([expr, int(0)])), Type::Int) } else { expr }
}

/// Visits the branches of every `if` and `dist` at the top of an expression.
pub(super) fn each_outcome(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    match &mut expr.kind {
        ExprKind::If(parts) => parts[1..].iter_mut().for_each(|branch| each_outcome(branch, visit)),
        ExprKind::Dist(options) => options.iter_mut().for_each(|(option, _)| each_outcome(option, visit)),
        _ => visit(expr),
    }
}
