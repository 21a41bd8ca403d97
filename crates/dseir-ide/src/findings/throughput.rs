//! `property-fails` of a `throughput`.

use dseir_analysis::{Job, Run};
use dseir_model::system::{PropertyId, TaskId};
use dseir_model::{Code, Diagnostic};

use super::{Context, account, add_line, waits};
use crate::wording::{count, list};

pub(super) fn diagnostic(context: Context, id: PropertyId, task: TaskId, jobs: i64, run: Option<&Run>) -> Diagnostic {
    let (mapping, units, name) = (context.mapping, context.units, context.name(task));
    let within = mapping.system.properties[id].within().unwrap_or_default();
    let (number, limit) = (count(jobs.unsigned_abs(), "job"), units.time(within));
    let headline = format!("the throughput of {name} can fall below {number} every {limit} in {}", mapping.name);
    let mut diagnostic = Diagnostic::new(Code::PropertyFails, context.limit_span(id), headline);
    let Some((run, since)) = run.and_then(|run| Some((run, run.since?))) else { return diagnostic };

    let ends = run.counted_ends(task, jobs);
    let end = |job: usize| run.jobs[job].ended.unwrap_or(run.end);
    let followers = ends.get(1..).unwrap_or_default();
    let times = list(followers.iter().map(|&job| units.instant(end(job))));
    let start = match ends.first() {
        Some(&first) => format!("job {} ends at {}", run.jobs[first].number, units.instant(since)),
        None => format!("a job ends at {}", units.instant(since)),
    };
    if let Some(&last) = followers.last().filter(|_| followers.len() as i64 == jobs) {
        let (taken, verb) = (end(last) - since, if jobs == 1 { "it takes" } else { "they take" });
        diagnostic.message += &format!(": {verb} {}", units.time(taken));
        add_line(&mut diagnostic, format!("{} too long", units.time(taken.saturating_sub(within))));
        add_line(&mut diagnostic, format!("{start}, and the next at {times}"));
        if let Some(&[before, after]) = ends.array_windows().max_by_key(|&&[before, after]| end(after) - end(before)) {
            longest_gap(context, run, end(before), after, &mut diagnostic);
        }
        return diagnostic;
    }

    let for_ever = run.repeats_from.is_some();
    if ends.is_empty() && since == 0 && run.start == 0 {
        diagnostic.message += ": it never ends a job";
    } else {
        diagnostic.message += if for_ever { ": it stops" } else { ": it stalls" };
        let more = if followers.is_empty() { "none".to_owned() } else { format!("only {}", followers.len()) };
        let verb = if followers.len() > 1 { "follow" } else { "follows" };
        let span = if for_ever { String::new() } else { format!(" within {}", units.time(run.end - since)) };
        let at = if followers.is_empty() { String::new() } else { format!(", at {times}") };
        add_line(&mut diagnostic, format!("{start}, and {more} {verb}{span}{at}"));
    }
    let line = match waits::unfinished_job(context, run, task) {
        Some(held) => format!("its {held}"),
        None => format!("it waits for {}", trigger(context, task)),
    };
    add_line(&mut diagnostic, line);
    diagnostic.with_related(mapping.tasks[task].name_span, format!("the ends of {name} are counted"))
}

/// Tells of the time from an end at `from` to that of the job at `index`.
fn longest_gap(context: Context, run: &Run, from: i64, index: usize, diagnostic: &mut Diagnostic) {
    let (units, job @ &Job { task, arrival, .. }) = (context.units, &run.jobs[index]);
    let (gap, name) = (units.time(job.ended.unwrap_or(run.end) - from), account::job_name(context, job));
    add_line(diagnostic, format!("the longest gap is the {gap} until {name} ends"));
    if arrival > from {
        add_line(diagnostic, format!("it waits {} for {}", units.time(arrival - from), trigger(context, task)));
    }
    // What the job has waited for the one before lies outside the gap.
    account::tell_from(context, run, index, from, diagnostic);
}

/// What a job of `task` needs before it arrives.
fn trigger(context: Context, task: TaskId) -> String {
    let (info, task) = (&context.mapping.tasks[task], &context.mapping.system.tasks[task]);
    let ports = (!info.ports.is_empty()).then(|| {
        let names: Vec<_> = info.ports.iter().map(|port| port.name.as_str()).collect();
        format!("tokens in {}", names.join(" or "))
    });
    let others = [(task.timer.is_some(), "its timer"), (task.separation.is_some(), "its least separation")];
    let others = others.into_iter().chain([(task.guard.is_some(), "its guard")]);
    let needs = ports.into_iter().chain(others.filter(|(has, _)| *has).map(|(_, need)| need.to_owned()));
    needs.collect::<Vec<_>>().join(" or ")
}
