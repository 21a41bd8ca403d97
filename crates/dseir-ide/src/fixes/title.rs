//! The change and its result, claiming only what the trial proved.

use dseir_analysis::{Answer, Outcome, Verdict};
use dseir_model::system::{Expr, Property};

use super::bench::Bench;
use super::search::Cure;
use super::trial::{Trial, deadlines_steer};
use crate::wording::list;
use crate::{Subject, fault_code};

pub(super) fn of(bench: &Bench, Cure { change, trial }: &Cure) -> String {
    let notes = if change.notes.is_empty() { String::new() } else { format!(" ({})", change.notes.join("; ")) };
    format!("{}{notes}: {}, {}", change.what, result(bench, trial), rest(bench, trial))
}

pub(super) fn exact_worst(answer: &Answer) -> Option<i64> {
    answer.worst_bound.filter(|_| answer.worst_bound == answer.worst_seen)
}

fn result(bench: &Bench, trial: &Trial) -> String {
    match bench.subject {
        Subject::Task(task) => {
            let (before, after) = (&bench.checked.report.tasks[task], &trial.report.tasks[task]);
            let deadline = trial.system.tasks[task].deadline.as_ref().and_then(Expr::constant);
            let exact = exact_worst(after).or_else(|| exact_worst(before).filter(|_| has_the_same_runs(bench, trial)));
            figures(bench, "response", exact, after.worst_bound, deadline)
                .unwrap_or_else(|| format!("{} meets its deadline", bench.name(task)))
        }
        Subject::Property(id) => {
            let after = &trial.report.properties[id];
            let worst = match trial.system.properties[id] {
                Property::Latency { within, .. } => {
                    figures(bench, "latency", exact_worst(after), after.worst_bound, Some(within))
                }
                Property::Eventually { within: within @ Some(_), .. } => {
                    figures(bench, "wait", exact_worst(after), after.worst_bound, within)
                }
                _ => None,
            };
            worst.unwrap_or_else(|| "the assertion holds".to_owned())
        }
        Subject::Fault(_) | Subject::Mapping => {
            format!("no {}", bench.fault().map_or("fault", |fault| fault_code(fault).name()).replace('-', " "))
        }
    }
}

/// Whether only deadlines have changed, and they decide nothing.
fn has_the_same_runs(bench: &Bench, trial: &Trial) -> bool {
    let mut system = trial.system.clone();
    for (task, old) in system.tasks.iter_mut().zip(&bench.system().tasks) {
        task.deadline.clone_from(&old.deadline);
    }
    system == *bench.system() && !deadlines_steer(&system)
}

fn figures(bench: &Bench, noun: &str, exact: Option<i64>, bound: Option<i64>, limit: Option<i64>) -> Option<String> {
    let worst = exact.into_iter().chain(bound).chain(limit).min()?;
    let (at_most, at_least) = if exact.is_some() { ("", "") } else { ("at most ", "at least ") };
    let units = bench.checked.units;
    let slack =
        limit.filter(|&limit| limit > worst).map(|limit| format!(", slack {at_least}{}", units.time(limit - worst)));
    Some(format!("worst {noun} {at_most}{}{}", units.time(worst), slack.unwrap_or_default()))
}

fn rest(bench: &Bench, trial: &Trial) -> String {
    let (mapping, before) = (&bench.mapping().name, &bench.checked.report);
    let late: Vec<_> =
        bench.system().task_ids().filter(|&task| trial.report.tasks[task].outcome == Outcome::Fails).collect();
    let still = if late.iter().all(|&task| before.tasks[task].outcome == Outcome::Fails) { "still " } else { "" };
    let verb = if before.verdict == trial.report.verdict { "stays" } else { "becomes" };
    let fails = trial.report.properties.iter().any(|answer| answer.outcome == Outcome::Fails);
    match trial.report.verdict {
        Verdict::Schedulable if fails => format!("{mapping} {verb} schedulable, but a property fails"),
        Verdict::Schedulable => format!("{mapping} {verb} schedulable"),
        Verdict::Unschedulable if late.is_empty() => format!("{mapping} {verb} unschedulable"),
        Verdict::Unschedulable => format!("{} can {still}be late", list(late.iter().map(|&task| bench.name(task)))),
        Verdict::Inconclusive => format!("the rest of {mapping} is undecided"),
    }
}
