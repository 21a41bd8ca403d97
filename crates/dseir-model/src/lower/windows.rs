//! A scheduler's windows, and what they and slices ask of its routes.

use dseir_syntax::{TextRange, ast};

use super::Context;
use super::expr::Lowerer;
use super::position::Position;
use crate::system::{Type, Windows};
use crate::{Code, Diagnostic, Span, limits};

pub(super) fn lower(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Windows) -> Option<Windows> {
    let period = lowerer.count(&syntax.every.value, 1, "the period of windows");
    let span = lowerer.cx.span(syntax.every.value.range);
    let period = period.filter(|&period| fits_a_clock(lowerer.cx, span, period, "the period of windows"));
    let slots: Vec<_> = syntax.slots.iter().map(|slot| window(lowerer, slot, period)).collect();
    Some(Windows::new(slots.into_iter().collect::<Option<_>>()?, period?))
}

fn window(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Expr, period: Option<i64>) -> Option<std::ops::Range<i64>> {
    let written = lowerer.evaluated(syntax, Some(Type::Int), Position::initial("a window"))?;
    let Some(slot) = written.constant_range().filter(|slot| !slot.is_point()) else {
        let hint = "write when it opens and when it closes: `0..4` holds 4 ticks of work";
        return lowerer.cx.refuse(Code::InvalidWindows, syntax.range, "a window must close after it opens", hint);
    };
    if slot.min < 0 {
        let message = format!("this window opens at tick {}, before the start of its period", slot.min);
        let hint = "write a window that begins in the period before as two: one from 0, and one up to the end";
        return lowerer.cx.refuse(Code::InvalidWindows, syntax.range, message, hint);
    }
    if let Some(period) = period.filter(|&period| slot.max > period) {
        let message = format!("this window closes at tick {}, after the end of its period of {period}", slot.max);
        let hint = "write a window that runs on into the next period as two: one up to the end, and one from 0";
        return lowerer.cx.refuse(Code::InvalidWindows, syntax.range, message, hint);
    }
    Some(slot.min..slot.max)
}

/// Reports a time that is too long to be moved by a phase.
pub(super) fn fits_a_clock(cx: &mut Context<'_>, span: Span, ticks: i64, what: &str) -> bool {
    if ticks > limits::CLOCK_TICKS {
        let message = format!("{what} can be at most {} ticks, but this is {ticks}", limits::CLOCK_TICKS);
        cx.report(Diagnostic::new(Code::LimitExceeded, span, message).with_hint("use a longer tick"));
    }
    ticks <= limits::CLOCK_TICKS
}

/// Reports a route to a processor without `preemptive`, if its scheduler has to interrupt jobs.
pub(super) fn refuse_nonpreemptive(cx: &mut Context<'_>, scheduler: &ast::Scheduler, route: &ast::Node<ast::Route>) {
    let windows = scheduler.windows.as_ref().map(|clause| (clause.range, "a window closes"));
    let Some((clause, when)) = windows.or(scheduler.slice.as_ref().map(|clause| (clause.range, "a slice ends"))) else {
        return;
    };
    let (resource, end) = (cx.text(route.kind.resource), route.kind.resource.end);
    let message = format!("a job must give up `{resource}` when {when}, but this route is not preemptive");
    let diagnostic = Diagnostic::new(Code::InvalidRoute, cx.span(route.range), message)
        .with_hint("add `preemptive`")
        .with_suggestion(cx.span(TextRange::new(end, end)), " preemptive")
        .with_related(cx.span(clause), "this interrupts jobs");
    cx.report(diagnostic);
}
