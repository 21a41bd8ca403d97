//! `from arrival` and `let`, which change where a task's measurements begin and end.

use dseir_syntax::ast;

use super::Context;
use crate::system::{Arrivals, Expr, Task};
use crate::{Code, TaskInfo};

pub(super) fn lower(cx: &mut Context<'_>, task: &mut Task, info: &TaskInfo, line: &ast::Map) {
    let name = &info.name;
    if let Some(clause) = &line.from_arrival {
        task.from_arrival = task.timer.is_none();
        if task.timer.is_some() {
            let message = format!("`{name}` has a timer, so its response time already starts at the timer's arrival");
            cx.error(Code::InvalidFromArrival, clause.range, message, "remove `from arrival`");
        }
    }
    if let Some(word) = line.logical_execution_time {
        match unfit_for_let(task) {
            Some((lack, hint)) => cx.error(Code::InvalidLet, word.range, format!("`let` needs {lack}"), hint),
            None => task.logical_execution_time = true,
        }
    }
}

/// What is lacking, and a hint.
fn unfit_for_let(task: &Task) -> Option<(String, &'static str)> {
    let Some(Arrivals::Periodic(period)) = task.timer.as_ref().map(|timer| timer.arrivals) else {
        return Some(("a task with a `period`".to_owned(), "give the task a `period`, or remove `let`"));
    };
    let deadline = task.deadline.as_ref().and_then(Expr::constant)?;
    if !task.ports.is_empty() {
        Some(("a task without ports".to_owned(), "pass its data with `~>` in place of tokens, or remove `let`"))
    } else if task.guard.is_some() {
        Some(("a task without a guard".to_owned(), "move the condition into an `if` step, or remove `let`"))
    } else if !(1..=period.min).contains(&deadline) {
        let lack = format!("a deadline from 1 tick to the period of {}, but this one is {deadline}", period.min);
        Some((lack, "the task writes at its deadline, which must come no later than its next read"))
    } else {
        None
    }
}
