//! `inconclusive`: why, and what is known so far.

use std::any::Any;

use dseir_analysis::{Answer, Options, Outcome, Reason, Verdict};
use dseir_model::{Code, Diagnostic, Mapping, Severity, Span};

use super::{Context, add_line};
use crate::wording::{MAX_LISTED, count, list};

/// Its name in reports.
pub fn reason_name(reason: Reason) -> &'static str {
    match reason {
        Reason::Timeout => "timeout",
        Reason::Memory => "memory",
        Reason::Cancelled => "cancelled",
        Reason::Fault => "fault",
        Reason::AlreadyUnschedulable => "already-unschedulable",
        Reason::PortGrows(..) => "port-grows",
        Reason::BacklogGrows(_) => "backlog-grows",
        Reason::EndlessInstant => "endless-instant",
        Reason::TimeOverflow => "time-overflow",
        Reason::InternalError => "internal-error",
    }
}

pub(crate) fn reason_text(reason: Reason, mapping: &Mapping, budget: &Options) -> String {
    match reason {
        Reason::Timeout => format!("the time budget of {} s ran out", budget.timeout.as_secs_f64()),
        Reason::Memory => format!("the memory budget of {} MB ran out", budget.memory_bytes >> 20),
        Reason::Cancelled => "the check was stopped".to_owned(),
        Reason::Fault => "a fault stops some runs early".to_owned(),
        Reason::AlreadyUnschedulable => "the check stopped once it had its verdict".to_owned(),
        Reason::PortGrows(task, port) => {
            format!("tokens pile up in {}.{} for ever", mapping.tasks[task].name, mapping.tasks[task].ports[port].name)
        }
        Reason::BacklogGrows(task) => format!("{} falls ever further behind its timer", mapping.tasks[task].name),
        Reason::EndlessInstant => "one instant outlasted the budget".to_owned(),
        Reason::TimeOverflow => "a run goes beyond the last tick that can be counted".to_owned(),
        Reason::InternalError => "the checker has a bug".to_owned(),
    }
}

/// `None` if everything is decided.
pub(super) fn diagnostic(context: Context, reason: Option<&str>) -> Option<Diagnostic> {
    let Context { mapping, report, .. } = context;
    let is_open = |(_, answer): &(_, &Answer)| answer.outcome == Outcome::Inconclusive;
    let tasks: Vec<_> = report.tasks.iter().enumerate().filter(is_open).collect();
    let properties: Vec<_> = report.properties.iter().enumerate().filter(is_open).collect();

    let headline = if report.verdict == Verdict::Inconclusive {
        format!("{} is neither proved nor refuted", mapping.name)
    } else if (tasks.is_empty() && properties.is_empty()) || report.reason == Some(Reason::Fault) {
        // A fault has a diagnostic of its own.
        return None;
    } else {
        let open = [(tasks.len(), "deadline"), (properties.len(), "property")];
        let open = open.into_iter().filter(|&(number, _)| number > 0).map(|(number, noun)| count(number as u64, noun));
        format!("{} leaves {} undecided", mapping.name, list(open))
    };
    let message = reason.map_or_else(|| headline.clone(), |reason| format!("{headline}: {reason}"));
    let mut diagnostic = Diagnostic::new(Code::Inconclusive, mapping.name_span, message);
    add_line(&mut diagnostic, format!("stopped after {}", count(report.states, "state")));

    for &(index, answer) in tasks.iter().take(MAX_LISTED) {
        add_line(&mut diagnostic, format!("{}: {}", mapping.tasks[index].name, bounds(context, answer)));
    }
    if tasks.len() > MAX_LISTED {
        add_line(&mut diagnostic, format!("and {}", count((tasks.len() - MAX_LISTED) as u64, "more task")));
    }
    for &(index, answer) in properties.iter().take(MAX_LISTED) {
        let known = answer.worst_seen.or(answer.worst_bound).map(|_| format!(": {}", bounds(context, answer)));
        let message = format!("undecided{}", known.unwrap_or_default());
        diagnostic = diagnostic.with_related(mapping.properties[index].span, message);
    }
    Some(advise(diagnostic, context))
}

fn bounds(context: Context, answer: &Answer) -> String {
    let time = |ticks: i64| context.units.time(ticks);
    match (answer.worst_seen, answer.worst_bound) {
        (Some(seen), Some(bound)) => format!("the worst case is between {} and {}", time(seen), time(bound)),
        (Some(seen), None) => format!("the worst case is at least {}", time(seen)),
        (None, Some(bound)) => format!("the worst case is at most {}", time(bound)),
        (None, None) => "nothing is known of the worst case".to_owned(),
    }
}

fn advise(diagnostic: Diagnostic, context: Context) -> Diagnostic {
    match context.report.reason {
        Some(Reason::Timeout) => diagnostic.with_hint("allow more time with `--timeout`, or `timeout` in dseir.toml"),
        Some(Reason::Memory) => diagnostic.with_hint("allow more memory with `--memory`, or `memory` in dseir.toml"),
        Some(Reason::AlreadyUnschedulable) => diagnostic.with_hint("cure what fails, or go on with `--exact`"),
        Some(Reason::PortGrows(task, port)) => diagnostic
            .with_related(context.mapping.tasks[task].ports[port].name_span, "this port grows for ever")
            .with_hint("give the port a `capacity`, or let its task keep up with what is sent"),
        _ => diagnostic,
    }
}

/// Reports a panic while `subject` was being checked.
pub(crate) fn crash(span: Span, subject: &str, panic: &(dyn Any + Send)) -> Diagnostic {
    let cause = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
    let message =
        format!("{subject} could not be checked, because of a bug in dseir-lsp: {}", cause.unwrap_or("a panic"));
    Diagnostic { severity: Severity::Warning, ..Diagnostic::new(Code::Inconclusive, span, message) }
        .with_hint("please report it, with this model")
}
