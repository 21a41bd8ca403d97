//! `deadline-miss`.

use dseir_analysis::{Answer, Fault, Job, Reason, Run};
use dseir_model::system::{Expr, TaskId};
use dseir_model::{Code, Diagnostic};

use super::{Context, account, add_line};

/// Without a worst case, the slowest job is only where the search stopped. The first late one shows the cause.
pub(crate) fn refocus(mut run: Run, task: TaskId, answer: &Answer) -> Run {
    let is_late = |job: &Job| job.ended.zip(job.deadline).is_some_and(|(end, deadline)| end - job.arrival > deadline);
    if answer.worst_bound.is_none()
        && run.focus.is_some_and(|focus| run.jobs[focus].ended.is_some())
        && let Some(first) = run.jobs.iter().position(|job| job.task == task && is_late(job))
    {
        (run.focus, run.since) = (Some(first), Some(run.jobs[first].arrival));
    }
    run
}

pub(super) fn diagnostic(context: Context, task: TaskId, run: Option<&Run>) -> Diagnostic {
    let (info, answer, units) = (&context.mapping.tasks[task], &context.report.tasks[task], context.units);
    let headline = format!("{} can miss its deadline in {}", info.name, context.mapping.name);
    let mut diagnostic = Diagnostic::new(Code::DeadlineMiss, info.deadline_span(), headline);

    let mut shown = None;
    if let Some((run, focus)) = run.and_then(|run| Some((run, run.focus?))) {
        let job = &run.jobs[focus];
        let (outcome, response) = lateness(context, run, job);
        let start = match (job.released == Some(job.arrival), context.mapping.system.tasks[task].from_arrival) {
            (true, _) => "released",
            (false, true) => "queued",
            (false, false) => "due",
        };
        let (name, arrival) = (account::job_name(context, job), units.instant(job.arrival));
        diagnostic.message += &format!(": {name}, {start} at {arrival}, {outcome}");
        add_line(&mut diagnostic, format!("{response}, {}", allowance(context, task, job.deadline)));
        account::tell(context, run, focus, &mut diagnostic);
        shown = job.ended.map(|end| end - job.arrival);
    } else {
        let deadline = context.mapping.system.tasks[task].deadline.as_ref().and_then(Expr::constant);
        if let Some(seen) = answer.worst_seen.filter(|&seen| deadline.is_some_and(|deadline| seen > deadline)) {
            diagnostic.message += &format!(": a job ends {} late", units.time(seen - deadline.unwrap_or_default()));
            add_line(&mut diagnostic, format!("takes {}, {}", units.time(seen), allowance(context, task, deadline)));
            shown = Some(seen);
        }
    }

    if context.report.reason == Some(Reason::BacklogGrows(task)) {
        add_line(&mut diagnostic, "later jobs fall ever further behind");
    } else if let Some(worst) = answer.worst_seen.filter(|&worst| shown.is_some_and(|shown| worst > shown)) {
        add_line(&mut diagnostic, format!("another job takes {}", units.time(worst)));
    }
    context.in_root(diagnostic, Some(task), "this timer implies the deadline")
}

/// How the job turns out, for the headline, and its response time.
fn lateness(context: Context, run: &Run, job: &Job) -> (String, String) {
    let taken = job.ended.unwrap_or(run.end) - job.arrival;
    let (time, late) = (context.units.time(taken), context.units.time(taken.saturating_sub(job.deadline.unwrap_or(0))));
    let for_ever = run
        .repeats_from
        .is_some_and(|from| job.released.is_some_and(|released| released <= from) || never_released(run, job, from))
        || match &run.fault {
            Some(Fault::Stuck(_)) => true,
            Some(Fault::LockCycle(cycle)) => cycle.iter().any(|&(task, _)| task == job.task),
            _ => false,
        };
    let overdue = job.deadline.is_some_and(|deadline| taken > deadline);
    let outcome = match (job.ended, job.released) {
        (Some(_), _) => return (format!("ends {late} late"), format!("takes {time}")),
        (None, None) if for_ever => "is never released".to_owned(),
        (None, Some(_)) if for_ever => "never ends".to_owned(),
        (None, _) if overdue => format!("is at least {late} late"),
        (None, _) => "does not end in time".to_owned(),
    };
    (outcome, if for_ever { "waits for ever".to_owned() } else { format!("is unfinished after {time}") })
}

/// Whether the job waits through a whole repetition in which its task releases none.
fn never_released(run: &Run, job: &Job, repeats_from: i64) -> bool {
    let is_new =
        |other: &Job| other.task == job.task && other.released.is_some_and(|released| released >= repeats_from);
    job.released.is_none() && !run.jobs.iter().any(is_new)
}

fn allowance(context: Context, task: TaskId, deadline: Option<i64>) -> String {
    let Some(deadline) = deadline.map(|deadline| context.units.time(deadline)) else {
        return "past its deadline".to_owned();
    };
    match context.mapping.tasks[task].deadline {
        Some(_) => format!("but the deadline is {deadline}"),
        None => format!("but the timer allows {deadline}"),
    }
}
