//! `1..5ms`, whose lower end is one tick.

use dseir_syntax::ast::{Expr, ExprKind};

use crate::{Code, Diagnostic, FileId, Span};

/// Looks at the two ends of a range.
pub(crate) fn mixed_units(file: FileId, text: &str, [low, high]: &[Expr; 2]) -> Option<Diagnostic> {
    let (bare, timed) = match (&low.kind, &high.kind) {
        (ExprKind::Int, ExprKind::Duration) => (low.range, high.range),
        (ExprKind::Duration, ExprKind::Int) => (high.range, low.range),
        _ => return None,
    };
    let (number, unit) = (&text[bare], text[timed].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.'));
    // Zero is zero in any unit.
    number.bytes().any(|digit| digit != b'0').then(|| {
        let message = format!("`{number}` counts ticks here: the `{unit}` belongs to the other end alone");
        Diagnostic::new(Code::MixedUnits, Span::new(file, low.range.to(high.range)), message)
            .with_hint(format!("write `{number}{unit}` if that is what you mean"))
            .with_suggestion(Span::new(file, bare), format!("{number}{unit}"))
    })
}
