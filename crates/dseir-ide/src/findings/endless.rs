//! `job-never-ends` and `port-grows`. One finding tells of all that its run shows of the same cause.

use dseir_analysis::{Activity, Run, Unbounded, Witness};
use dseir_model::system::{PortId, Target, TaskId};
use dseir_model::{Code, Diagnostic, LintLevels, Mapping, Severity};

use super::{Context, Finding, Subject, account, add_line, waits};
use crate::Excerpt;
use crate::wording::{MAX_LISTED, count, list};

pub fn endless_code(endless: Unbounded) -> Code {
    match endless {
        Unbounded::Job(_) => Code::JobNeverEnds,
        Unbounded::Port(..) => Code::PortGrows,
    }
}

/// `Task` for a job, and `Task.port` for a port.
pub fn endless_name(mapping: &Mapping, endless: Unbounded) -> String {
    let task = &mapping.tasks[endless.task()];
    match endless {
        Unbounded::Job(_) => task.name.clone(),
        Unbounded::Port(_, port) => format!("{}.{}", task.name, task.ports[port].name),
    }
}

/// `None` if its lint is off, or allowed on the port, the task, its `map` line or the mapping.
pub(crate) fn endless_severity(levels: &LintLevels, mapping: &Mapping, endless: Unbounded) -> Option<Severity> {
    let task = &mapping.tasks[endless.task()];
    let own = match endless {
        Unbounded::Job(_) => task.name_span,
        Unbounded::Port(_, port) => task.ports[port].name_span,
    };
    levels.severity(endless_code(endless), &[own, task.name_span, task.map.unwrap_or(own), mapping.name_span])
}

/// Replays the run, with the job that never ends as its focus.
pub(crate) fn endless_run(endless: Unbounded, witness: &Witness) -> Run {
    let mut run = witness.run();
    run.focus = if let Unbounded::Job(task) = endless { endless_job(&run, task) } else { None };
    run.since = run.focus.map(|job| run.jobs[job].arrival);
    run
}

pub(super) fn findings(context: Context, may_replay: &dyn Fn() -> bool) -> Vec<Finding> {
    let with_severity = |(endless, witness): &'_ (Unbounded, Witness)| {
        Some((*endless, witness.clone(), endless_severity(context.levels, context.mapping, *endless)?))
    };
    let mut untold: Vec<_> = context.report.caveats.endless.iter().filter_map(with_severity).collect();
    // A job that never ends is why the ports of its task grow.
    untold.sort_by_key(|(endless, ..)| matches!(endless, Unbounded::Port(..)));
    let mut findings = Vec::new();
    while let Some((first, witness, _)) = untold.first() {
        let mut run = may_replay().then(|| endless_run(*first, witness));
        let cause = run.as_ref().map_or(0, |run| nearest_the_cause(run, untold.iter().map(|(endless, ..)| *endless)));
        let (endless, witness, severity) = untold.remove(cause);
        if cause > 0 {
            run = Some(endless_run(endless, &witness));
        }
        let is_alike = |other: Unbounded| match (&run, endless, other) {
            (None, ..) => endless_code(other) == endless_code(endless),
            (Some(run), Unbounded::Job(_), _) => endless_job(run, other.task()).is_some(),
            (Some(run), Unbounded::Port(..), Unbounded::Port(task, port)) => {
                Flow::of(context, run, task, port).is_some()
            }
            (Some(_), Unbounded::Port(..), Unbounded::Job(_)) => false,
        };
        let alike: Vec<_> = untold.extract_if(.., |(other, ..)| is_alike(*other)).map(|(other, ..)| other).collect();
        let mut diagnostic = match endless {
            Unbounded::Job(task) => job(context, task, run.as_ref()),
            Unbounded::Port(task, id) => port(context, task, id, run.as_ref()),
        };
        tell_of_others(context, &alike, &mut diagnostic);
        if let Some(line) = run.as_ref().and_then(|run| repetition(context, run)) {
            add_line(&mut diagnostic, line);
        }
        let (diagnostic, excerpt) = (Diagnostic { severity, ..diagnostic }, run.as_ref().map(Excerpt::new));
        findings.push(Finding { subject: Subject::Endless(endless), diagnostic, excerpt });
    }
    findings
}

/// The job of `task` that is under way for all of the stretch that repeats.
fn endless_job(run: &Run, task: TaskId) -> Option<usize> {
    let from = run.repeats_from?;
    run.jobs.iter().position(|job| job.task == task && job.ended.is_none() && job.released.is_some_and(|at| at <= from))
}

/// Of the jobs that never end in `run`, the one that is least likely to be waiting for another of them.
fn nearest_the_cause(run: &Run, candidates: impl Iterator<Item = Unbounded>) -> usize {
    let distance = |(place, endless): (usize, Unbounded)| {
        let Unbounded::Job(task) = endless else { return None };
        endless_job(run, task)?;
        let distance = match waits::last_activity(run, task) {
            Some(Activity::Waiting(_)) => 0,
            Some(Activity::Blocked { .. }) => 2,
            _ => 1,
        };
        Some((distance, place))
    };
    candidates.enumerate().filter_map(distance).min().map_or(0, |(_, place)| place)
}

fn job(context: Context, task: TaskId, run: Option<&Run>) -> Diagnostic {
    let (info, mapping) = (&context.mapping.tasks[task], context.mapping);
    let headline = format!("{} can wait for ever in {}", info.name, mapping.name);
    let mut diagnostic = Diagnostic::new(Code::JobNeverEnds, info.name_span, headline).with_hint(
        "see that it gets what it waits for; if it is meant to wait, say so with `// dseir: allow(job-never-ends)`",
    );
    if let Some((run, focus, from)) = run.and_then(|run| Some((run, run.focus?, run.repeats_from?))) {
        let job = &run.jobs[focus];
        let release = context.units.instant(job.released.unwrap_or(job.arrival));
        diagnostic.message += &format!(": {}, released at {release}, never ends", account::job_name(context, job));
        waits::tell(context, run, from, task, &mut diagnostic);
    }
    context.in_root(diagnostic, Some(task), "a job of this task never ends")
}

/// What comes to a port and leaves it in the stretch that repeats.
struct Flow {
    sent: u64,
    taken: u64,
    senders: Vec<TaskId>,
    length: i64,
}

impl Flow {
    /// `None` unless the run shows the port to grow.
    fn of(context: Context, run: &Run, task: TaskId, port: PortId) -> Option<Self> {
        let from = run.repeats_from.filter(|&from| from >= run.start)?;
        let is_within = |tick: i64| from < tick && tick <= run.end;
        let tokens = run.tokens.iter().filter(|it| it.receiver == task && it.target == Target::Port(port));
        let mut senders: Vec<_> = tokens.filter(|token| is_within(token.sent)).map(|token| token.sender).collect();
        let sent = senders.len() as u64;
        let jobs = run.jobs.iter().filter(|job| job.task == task && job.released.is_some_and(is_within)).count() as u64;
        let taken = jobs * context.mapping.system.tasks[task].ports[port].takes.unsigned_abs();
        senders.sort_unstable();
        senders.dedup();
        (sent > taken).then_some(Self { sent, taken, senders, length: run.end - from })
    }
}

fn port(context: Context, task: TaskId, port: PortId, run: Option<&Run>) -> Diagnostic {
    let (mapping, name) = (context.mapping, context.name(task));
    let headline = format!(
        "tokens can pile up for ever in {} in {}",
        endless_name(mapping, Unbounded::Port(task, port)),
        mapping.name
    );
    let mut diagnostic = Diagnostic::new(Code::PortGrows, mapping.tasks[task].ports[port].name_span, headline)
        .with_hint(format!(
            "let {name} keep up with what is sent, or give the port a `capacity` and an `overflow` rule"
        ));
    if let Some(Flow { sent, taken, senders, length }) = run.and_then(|run| Flow::of(context, run, task, port)) {
        let length = context.units.time(length);
        diagnostic.message += &format!(": {} more every {length}", sent - taken);
        let taken = if taken == 0 { "none".to_owned() } else { taken.to_string() };
        let names = list(senders.iter().map(|&sender| context.name(sender)));
        add_line(
            &mut diagnostic,
            format!("in that time it gets {} from {names}, and {name} takes {taken}", count(sent, "token")),
        );
        for sender in senders.into_iter().filter(|&sender| sender != task).take(MAX_LISTED) {
            let message = format!("{} sends to it", context.name(sender));
            diagnostic = diagnostic.with_related(mapping.tasks[sender].name_span, message);
        }
    }
    context.in_root(diagnostic, Some(task), "this port grows")
}

fn tell_of_others(context: Context, others: &[Unbounded], diagnostic: &mut Diagnostic) {
    for (code, what) in [(Code::JobNeverEnds, "also waiting for ever"), (Code::PortGrows, "also growing")] {
        let names = others.iter().filter(|&&other| endless_code(other) == code);
        let names = list(names.map(|&other| endless_name(context.mapping, other)));
        if !names.is_empty() {
            add_line(diagnostic, format!("{what}: {names}"));
        }
    }
}

fn repetition(context: Context, run: &Run) -> Option<String> {
    let (from, units) = (run.repeats_from?, context.units);
    Some(if from < run.end {
        format!("from {} on, the run repeats every {}", units.instant(from), units.time(run.end - from))
    } else {
        format!("from {} on, nothing changes for it", units.instant(from))
    })
}
