//! Fills in what a table leaves open, and says so.

use std::collections::BTreeMap;

use super::chains::Link;
use super::options::{Policy, TableOptions};
use super::report::{Report, list, quoted};
use super::schedule::{Processor, Schedule, ranking_time};
use super::task::Task;
use crate::import::Time;

pub(super) fn fill(
    tasks: &mut [Task],
    links: &[Link],
    schedule: &Schedule,
    options: &TableOptions,
    report: &mut Report,
) {
    deadlines_from_chains(tasks, links, report);
    announce(tasks, links, options, report);
    doubt_best_cases_and_phases(tasks, links, schedule, options, report);
    doubt_ties(tasks, links, schedule, report);
    for task in tasks {
        task.is_preemptive.get_or_insert(!options.non_preemptive);
        let share = |percent: u8| task.wcet.0 / Time::NS.0 * u128::from(percent.min(100)) / 100 * Time::NS.0;
        task.bcet = task.bcet.or(options.bcet_percent.map(share).map(Time));
    }
}

/// The first task of a chain would otherwise have to end within its period, which the table does not ask.
fn deadlines_from_chains(tasks: &mut [Task], links: &[Link], report: &mut Report) {
    let mut allowed: Vec<Option<Time>> = vec![None; tasks.len()];
    for (task, link) in tasks.iter().zip(links) {
        for &source in &link.sources {
            allowed[source] = allowed[source].into_iter().chain(task.end_to_end).min();
        }
    }
    let heirs = tasks.iter().zip(&allowed).filter(|(task, allowed)| task.deadline.is_none() && allowed.is_some());
    report.assume_of(
        heirs.map(|it| it.0.name.as_str()),
        tasks.len(),
        "The deadline is the chain's end-to-end deadline",
    );
    for (task, allowed) in tasks.iter_mut().zip(allowed).filter(|(_, allowed)| allowed.is_some()) {
        task.deadline = task.deadline.or(allowed).into_iter().chain(task.end_to_end).min();
    }
}

fn announce(tasks: &[Task], links: &[Link], options: &TableOptions, report: &mut Report) {
    let mut say = |test: &dyn Fn(&Task, bool) -> bool, text: &str| {
        let chosen = tasks.iter().zip(links).filter(|(task, link)| test(task, link.before.is_empty()));
        report.assume_of(chosen.map(|(task, _)| task.name.as_str()), tasks.len(), text);
    };
    let preemption = if options.non_preemptive { "Scheduling is non-preemptive" } else { "Scheduling is preemptive" };
    say(&|task, _| task.is_preemptive.is_none(), preemption);
    say(&|task, is_timed| is_timed && task.deadline.is_none(), "The deadline is the period");
    let is_periodic = |task: &Task| task.gap.is_some_and(|gap| gap.most.is_some());
    let phase =
        if options.any_phase { "The offset is any time within the period" } else { "The offset is 0 (--any-phase)" };
    say(&|task, is_timed| is_timed && is_periodic(task) && task.offset.is_none(), phase);
    let best_case = match options.bcet_percent {
        Some(percent) => format!("A job takes at least {percent}% of its WCET"),
        None => "A job takes exactly its WCET".to_owned(),
    };
    say(&|task, _| task.bcet.is_none(), &best_case);
    say(&|_, is_timed| !is_timed, "A job is released each time that all its predecessors have ended");
    say(
        &|task, is_timed| !is_timed && task.deadline.is_some(),
        "The deadline counts from that release, not from the chain's start",
    );
    say(&|task, is_timed| !is_timed && task.deadline.or(task.end_to_end).is_none(), "There is no deadline");
    say(&|task, _| !task.locks.is_empty(), "A job holds its locks for its whole execution, with no locking protocol");
}

/// For independent, preemptive tasks of distinct priorities the worst case is that all start together and take their
/// WCET. For others it need not be.
fn doubt_best_cases_and_phases(
    tasks: &[Task],
    links: &[Link],
    schedule: &Schedule,
    options: &TableOptions,
    report: &mut Report,
) {
    let blocks = |&task: &usize| !tasks[task].is_preemptive.unwrap_or(!options.non_preemptive);
    let has_anomalies = links.iter().any(|link| !link.before.is_empty())
        || tasks.iter().filter(|task| !task.locks.is_empty()).count() > 1
        || schedule.processors.iter().any(|it| it.tasks.len() > 1 && it.tasks.iter().any(blocks));
    if has_anomalies && options.bcet_percent.is_none() && tasks.iter().any(|task| task.bcet.is_none()) {
        report.doubt(
            "Jobs without a BCET take exactly their WCET, though in this design a shorter one could make another late. \
             --bcet 0 covers all lengths.",
        );
    }
    let is_periodic = |task: &Task| task.gap.is_some_and(|gap| gap.most.is_some());
    let timed = || tasks.iter().zip(links).filter(|(_, link)| link.before.is_empty()).map(|(task, _)| task);
    let is_open = timed().count() > 1 && timed().any(|task| is_periodic(task) && task.offset.is_none());
    let has_offsets = tasks.iter().any(|task| task.offset > Some(Time::ZERO));
    if (has_anomalies || has_offsets) && is_open && !options.any_phase {
        report.doubt(
            "Tasks without an offset start together at 0, though in this design another phase could make one late. \
             --any-phase covers all phases.",
        );
    }
}

/// Among tasks of equal priority the order of the rows decides, which matters unless their timing is alike.
fn doubt_ties(tasks: &[Task], links: &[Link], schedule: &Schedule, report: &mut Report) {
    for Processor { tasks: own, policy, .. } in &schedule.processors {
        let mut levels = BTreeMap::<_, Vec<_>>::new();
        for &task in
            own.iter().filter(|&&task| !matches!(policy, Policy::Edf | Policy::Llf) && links[task].before.is_empty())
        {
            let level = (schedule.priorities[task], ranking_time(*policy, &tasks[task], &links[task]));
            levels.entry(level).or_default().push(&tasks[task]);
        }
        let timing = |task: &Task| task.gap.map(|gap| (gap.least, task.deadline.unwrap_or(gap.least)));
        for level in levels.values().filter(|level| level.iter().any(|task| timing(task) != timing(level[0]))) {
            let names = list(level.iter().map(|task| quoted(&task.name)));
            report.doubt(format!(
                "{names} have equal priority. Of jobs that arrive together, the one that is listed first runs first; \
                 another order could make one late."
            ));
        }
    }
}
