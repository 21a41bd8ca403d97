//! The change and its result, claiming only what the trial proved.

use dseir_analysis::{Answer, Outcome, Unbounded, Verdict, deadlines_steer};
use dseir_model::system::{Expr, Property};

use super::context::Context;
use super::search::Cure;
use super::trial::Trial;
use crate::wording::list;
use crate::{Subject, endless_name, fault_code};

pub(super) fn of(context: &Context, Cure { change, trial }: &Cure) -> String {
    let notes = if change.notes.is_empty() { String::new() } else { format!(" ({})", change.notes.join("; ")) };
    format!("{}{notes}: {}, {}", change.what, result(context, trial), rest(context, trial))
}

pub(super) fn exact_worst(answer: &Answer) -> Option<i64> {
    answer.worst_bound.filter(|_| answer.worst_bound == answer.worst_seen)
}

fn result(context: &Context, trial: &Trial) -> String {
    match context.subject {
        Subject::Task(task) => {
            let (before, after) = (&context.checked.report.tasks[task], &trial.report.tasks[task]);
            let deadline = trial.system.tasks[task].deadline.as_ref().and_then(Expr::constant);
            let exact =
                exact_worst(after).or_else(|| exact_worst(before).filter(|_| has_the_same_runs(context, trial)));
            figures(context, "response", exact, after.worst_bound, deadline)
                .unwrap_or_else(|| format!("{} meets its deadline", context.name(task)))
        }
        Subject::Property(id) => {
            let after = &trial.report.properties[id];
            let worst = match trial.system.properties[id] {
                Property::Latency { within, .. } => {
                    figures(context, "latency", exact_worst(after), after.worst_bound, Some(within))
                }
                Property::Eventually { within: within @ Some(_), .. } => {
                    figures(context, "wait", exact_worst(after), after.worst_bound, within)
                }
                Property::Chain(ref chain) => {
                    figures(context, chain.measure.keyword(), exact_worst(after), after.worst_bound, chain.within)
                }
                Property::Throughput { within, .. } => {
                    figures(context, "time", exact_worst(after), after.worst_bound, within)
                }
                _ => None,
            };
            worst.unwrap_or_else(|| "the assertion holds".to_owned())
        }
        Subject::Endless(Unbounded::Job(task)) => format!("every job of {} ends", context.name(task)),
        Subject::Endless(port) => format!("{} stays bounded", endless_name(context.mapping(), port)),
        Subject::Fault(_) | Subject::Mapping | Subject::Caveat => {
            format!("no {}", context.fault().map_or("fault", |fault| fault_code(fault).name()).replace('-', " "))
        }
    }
}

/// Whether only deadlines have changed, and they decide nothing.
fn has_the_same_runs(context: &Context, trial: &Trial) -> bool {
    let mut system = trial.system.clone();
    for (task, old) in system.tasks.iter_mut().zip(&context.system().tasks) {
        task.deadline.clone_from(&old.deadline);
    }
    system == *context.system() && !deadlines_steer(&system)
}

fn figures(
    context: &Context,
    noun: &str,
    exact: Option<i64>,
    bound: Option<i64>,
    limit: Option<i64>,
) -> Option<String> {
    let worst = exact.into_iter().chain(bound).chain(limit).min()?;
    let (at_most, at_least) = if exact.is_some() { ("", "") } else { ("at most ", "at least ") };
    let units = context.checked.units;
    let slack =
        limit.filter(|&limit| limit > worst).map(|limit| format!(", slack {at_least}{}", units.time(limit - worst)));
    Some(format!("worst {noun} {at_most}{}{}", units.time(worst), slack.unwrap_or_default()))
}

fn rest(context: &Context, trial: &Trial) -> String {
    let (mapping, before) = (&context.mapping().name, &context.checked.report);
    let late: Vec<_> =
        context.system().task_ids().filter(|&task| trial.report.tasks[task].outcome == Outcome::Fails).collect();
    let still = if late.iter().all(|&task| before.tasks[task].outcome == Outcome::Fails) { "still " } else { "" };
    let verb = if before.verdict == trial.report.verdict { "stays" } else { "becomes" };
    let fails = trial.report.properties.iter().any(|answer| answer.outcome == Outcome::Fails);
    let endless = list(trial.endless.iter().map(|&endless| endless_name(context.mapping(), endless)));
    match trial.report.verdict {
        Verdict::Schedulable | Verdict::Inconclusive if !endless.is_empty() => {
            format!("but {mapping} still fails, with no bound for {endless}")
        }
        Verdict::Inconclusive if fails => format!("but a property of {mapping} fails"),
        Verdict::Schedulable if !fails && matches!(context.subject, Subject::Endless(_)) => {
            format!("{mapping} is schedulable")
        }
        Verdict::Schedulable if fails => format!("{mapping} {verb} schedulable, but a property fails"),
        Verdict::Schedulable => format!("{mapping} {verb} schedulable"),
        Verdict::Unschedulable if late.is_empty() => format!("{mapping} {verb} unschedulable"),
        Verdict::Unschedulable => format!("{} can {still}be late", list(late.iter().map(|&task| context.name(task)))),
        Verdict::Inconclusive => format!("the rest of {mapping} is undecided"),
    }
}
