//! The automaton that reaches `Stop` if a task can miss its deadline.
//!
//! It watches one response time of its own choosing, so one clock is enough however many arrivals wait.

use dseir_model::system::Expr;

use super::automaton::{Route, Template};
use super::function;
use super::plan::{Plan, TaskPlan};

const CHANNEL: &str = "observe[me]?";

fn fixed_deadline(deadline: &Expr) -> Option<i64> {
    deadline.constant().filter(|&ticks| ticks >= 0)
}

/// A deadline that is evaluated at each release.
pub(super) fn varying_deadline<'a>(it: &TaskPlan<'a>) -> Option<&'a Expr> {
    it.task.deadline.as_ref().filter(|deadline| fixed_deadline(deadline).is_none())
}

pub(super) fn declarations(plan: &Plan<'_>) -> String {
    let varying = plan.tasks.iter().filter(|it| varying_deadline(it).is_some());
    varying.map(|it| format!("// The deadline of the job of {}.\nTime deadline_{};\n", it.info.name, it.name)).collect()
}

pub(super) fn template(it: &TaskPlan<'_>) -> Option<Template> {
    let fixed = fixed_deadline(it.task.deadline.as_ref()?);
    let mut watching = vec!["watched = me;\nahead = unfinished[me];\njustBegun[me] = false;".to_owned()];
    let mut leaving = vec!["watched = NOBODY;\nahead = 0;\nskipped = false;".to_owned()];
    let limit = fixed.map_or("Time limit;".to_owned(), |ticks| format!("const Value limit = {ticks};"));
    if fixed.is_none() {
        watching.push(format!("limit = deadline_{};", it.name));
        leaving.push("limit = 0;".to_owned());
    }
    let declarations = format!(
        "// The deadline of {}.\nconst TaskId me = {};\n// The response time so far.\nclock x;\n{limit}\n\n{}\n{}",
        it.info.name,
        it.id(),
        function("void watch()", &watching),
        function("void leave()", &leaving),
    );
    let mut monitor = Template::new(format!("Monitor_{}", it.name), declarations);
    let idle = monitor.location("Idle", (0, 0), "");
    // A clock that is compared with a variable must not grow for ever.
    let watch = monitor.location("Watch", (400, 0), if fixed.is_none() { "x <= limit + 1" } else { "" });
    let stop = monitor.location("Stop", (900, 0), "");
    monitor.edge(idle, idle, Route::Above(80)).sync(CHANNEL).update("justBegun[me] = false");
    monitor.edge(idle, watch, Route::Straight).sync(CHANNEL).update("watch(), x = 0");
    monitor.edge(watch, idle, Route::Below(90)).sync(CHANNEL).update("leave()");
    let miss = "leave(), missed = true";
    if it.task.guard.is_some() && it.ports.is_empty() {
        // An arrival that the guard may yet skip is nobody's job.
        let is_released = "x > limit && ahead == 1 &&\nstatus[me] != IDLE";
        monitor.edge(watch, stop, Route::Straight).guard(is_released).update(miss);
        monitor.edge(watch, stop, Route::Below(90)).guard("x > limit && !skipped").sync(CHANNEL).update(miss);
    } else {
        monitor.edge(watch, stop, Route::Straight).guard("x > limit").update(miss);
    }
    Some(monitor)
}
