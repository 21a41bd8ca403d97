//! The automaton that goes through the phases of an instant, and the tables that it works from.

use dseir_model::limits::{UPPAAL_INTEGER, UPPAAL_TICKS};

use super::automaton::{Route, Template};
use super::function;
use super::plan::{Plan, TaskPlan};

const QUEUE_BOUND: usize = 32;

pub(super) fn constants(plan: &Plan<'_>) -> String {
    // An array cannot be empty.
    let (tasks, alarms) = (plan.tasks.len().max(1), plan.alarms.max(1));
    let table = |head: &str, padding: &str, cell: &dyn Fn(&TaskPlan<'_>) -> String| {
        let mut cells: Vec<String> = plan.tasks.iter().map(cell).collect();
        cells.resize(tasks, padding.to_owned());
        format!("const {head}[TASKS] = {{{}}};\n", cells.join(", "))
    };
    let mut priorities: Vec<_> = plan.tasks.iter().map(|it| it.task.priority.constant()).collect();
    priorities.sort_unstable();
    priorities.dedup();
    let rank = |it: &TaskPlan<'_>| priorities.partition_point(|&lower| lower < it.task.priority.constant()).to_string();
    let unit = plan.mapping.tick_ns.map(|ns| format!(" of {ns} ns")).unwrap_or_default();
    let (name, longest) = (&plan.mapping.name, UPPAAL_TICKS - 1);
    let mut text = format!(
        "// The DSEIR mapping {name}. A unit of time is one tick{unit}.

typedef int[-{UPPAAL_INTEGER},{UPPAAL_INTEGER}] Value;
// The longest time that may be computed from data.
const Value LONGEST_TIME = {longest};
typedef int[0,LONGEST_TIME] Time;

// The most arrivals that wait for a task, and the most tokens that a port without a capacity gains.
// Raise it if the query on OUT_OF_BOUNDS fails.
const Value QUEUE_BOUND = {QUEUE_BOUND};

const Value TASKS = {tasks}, ALARMS = {alarms};
"
    );
    for (index, it) in plan.tasks.iter().enumerate() {
        let priority = it.task.priority.constant().unwrap_or(0);
        text += &format!("const Value {} = {index}; // priority {priority}\n", it.id());
    }
    text + "// The place of each priority among the others. The higher is more urgent.\n"
        + &table("Value RANK", "0", &rank)
        + &table("bool HAS_LOAD", "false", &|it| (!it.task.loads.is_empty()).to_string())
        + &table("bool HAS_DEADLINE", "false", &|it| it.task.deadline.is_some().to_string())
        + &format!("// How many tasks have yet to be set up.\nint[0,TASKS] unprepared = {};\n", plan.tasks.len())
}

/// Whether a task has all that a release takes, its guard apart.
pub(super) fn readiness(plan: &Plan<'_>) -> String {
    let case = |it: &TaskPlan<'_>| {
        let mut needs: Vec<String> = it.ports.iter().map(|port| format!("tokens_{} > 0", port.name)).collect();
        needs.extend(it.task.timer.as_ref().map(|_| "due[t] > 0".to_owned()));
        needs.extend(it.task.separation.map(|_| format!("!armed[{}]", it.alarm)));
        format!("if (t == {}) return {};", it.id(), needs.join(" && "))
    };
    let body: Vec<String> = plan.tasks.iter().map(case).chain(["return false;".to_owned()]).collect();
    function("bool hasInput(TaskId t)", &body)
}

/// The language also goes back from Dispatch to Advance after a `start` block, and this automaton does not. In what
/// is exported, that second pass would change nothing:
///
/// - There are no global variables, so `start` assigns only its own task's. Only that task's guard reads them, and
///   the task has a job, so no release becomes possible.
/// - `start` sends nothing and ends no work, so there is nothing new to advance or deliver.
/// - Priorities are constant, so the same jobs are dispatched in the same order. Those that ran all fitted at once,
///   and fit again. One that was passed over finds no more free than before.
pub(super) fn template() -> Template {
    let notes = "// Goes through the phases of an instant. Time passes only in Wait.\n\
                 // The time since the last instant.\nclock x;\n";
    let mut kernel = Template::new("Kernel".to_owned(), notes.to_owned());
    let names = ["Setup", "Advance", "Deliver", "Release", "Control", "Dispatch", "Observe"];
    let [setup, advance, deliver, release, control, dispatch, observe] =
        std::array::from_fn(|row| kernel.committed(names[row], (0, 170 * row as i32)));
    let wait = kernel.location("Wait", (0, 1190), "");
    let halt = kernel.committed("Halt", (400, 1190));

    let mut call = |from, to, route, next: &str, channel: &str, update: &str| {
        let edge = kernel.edge(from, to, route).select("t : TaskId").guard(format!("t == {next}"));
        edge.sync(format!("{channel}[t]!")).update(update);
    };
    let aside = Route::Right(260);
    call(setup, setup, aside, "TASKS - unprepared && unprepared > 0", "setup", "unprepared--");
    call(advance, advance, aside, "nextToAdvance()", "advance", "mayEnd[t] = false");
    call(release, release, aside, "nextToRelease()", "release", "");
    call(control, deliver, Route::Left(120), "nextWithoutLoad()", "conclude", "");
    call(dispatch, dispatch, aside, "nextToTurn()", "turn", "");
    call(observe, observe, Route::Left(120), "nextToObserve()", "observe", "");
    let ring = kernel.edge(deliver, deliver, aside).select("a : AlarmId").guard("a == nextToRing()");
    ring.sync("ring[a]!").update("mayRing[a] = false");

    for (from, to, route, guard, update) in [
        (setup, advance, Route::Straight, "unprepared == 0", "beginInstant()"),
        (advance, deliver, Route::Straight, "nextToAdvance() == NOBODY", ""),
        (deliver, release, Route::Straight, "nextToRing() == ALARMS", ""),
        (release, control, Route::Straight, "nextToRelease() == NOBODY", "endRelease()"),
        (control, dispatch, Route::Straight, "nextWithoutLoad() == NOBODY", "dispatch()"),
        (dispatch, advance, Route::Left(360), "nextToTurn() == NOBODY &&\n!isSettled()", ""),
        (dispatch, observe, Route::Straight, "nextToTurn() == NOBODY &&\nisSettled()", ""),
        (observe, wait, Route::Straight, "fault == NONE &&\nnextToObserve() == NOBODY", "endInstant(), x = 0"),
        (observe, halt, Route::Right(400), "fault != NONE", ""),
    ] {
        kernel.edge(from, to, route).guard(guard).update(update);
    }
    kernel.edge(wait, advance, Route::Left(600)).guard("x > 0").sync("wake?").update("beginInstant()");
    kernel
}
