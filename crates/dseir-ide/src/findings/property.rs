//! `property-fails`.

use dseir_analysis::Run;
use dseir_model::system::{Chain, Measure, Property, PropertyId, TaskId};
use dseir_model::{Code, Diagnostic, Mapping};

use super::{Context, account, add_line, chain, throughput};
use crate::wording::count;

/// What a property measures, to follow `the`; `None` for an assertion without a limit.
pub(crate) fn measured_name(mapping: &Mapping, id: PropertyId) -> Option<String> {
    let (property, name) = (&mapping.system.properties[id], |task: TaskId| &mapping.tasks[task].name);
    let ends = || {
        property.tasks().first().zip(property.tasks().last()).map(|(&a, &b)| format!("from {} to {}", name(a), name(b)))
    };
    Some(match *property {
        Property::Latency { .. } => format!("latency {}", ends()?),
        Property::Chain(Chain { measure: Measure::Age, .. }) => format!("age of data {}", ends()?),
        Property::Chain(_) => format!("reaction time {}", ends()?),
        Property::Throughput { task, jobs, .. } => {
            format!("time for {} of {}", count(jobs.unsigned_abs(), "job"), name(task))
        }
        Property::Eventually { within: Some(_), .. } => "wait for the assertion".to_owned(),
        Property::Eventually { .. } | Property::Always(_) | Property::Possible(_) => return None,
    })
}

/// A chain or a throughput is about no single job, and need not end with one.
pub(crate) fn property_run(run: Run, property: &Property) -> Run {
    let has_focus = !matches!(property, Property::Chain(_) | Property::Throughput { .. });
    Run { focus: run.focus.filter(|_| has_focus), ..run }
}

pub(super) fn diagnostic(context: Context, id: PropertyId, run: Option<&Run>) -> Diagnostic {
    let (info, mapping, units) = (&context.mapping.properties[id], &context.mapping.name, context.units);
    let fails = |message: String| Diagnostic::new(Code::PropertyFails, info.span, message);
    let assertion = |what: Option<String>| {
        fails(format!(
            "this assertion can fail in {mapping}{}",
            what.map(|what| format!(": {what}")).unwrap_or_default()
        ))
    };
    match context.mapping.system.properties[id] {
        Property::Latency { from, to, within } => latency(context, id, (from, to), within, run),
        Property::Chain(ref it) => chain::diagnostic(context, id, it, run),
        Property::Throughput { task, jobs, .. } => throughput::diagnostic(context, id, task, jobs, run),
        Property::Possible(_) => {
            fails(format!("this assertion fails in {mapping}: no run ever makes its condition true"))
        }
        Property::Always(_) => {
            assertion(run.map(|run| format!("its condition is false at {}", units.instant(run.end))))
        }
        Property::Eventually { within, .. } => {
            let mut diagnostic = assertion(run.map(|run| {
                let since = units.instant(run.since.unwrap_or(0));
                match within {
                    Some(within) => format!("what is awaited from {since} does not come within {}", units.time(within)),
                    None => format!("what is awaited from {since} never comes"),
                }
            }));
            if let Some(line) = within.and_then(|within| longest_wait(context, id, within)) {
                add_line(&mut diagnostic, line);
            }
            diagnostic
        }
    }
}

/// Only waits that end are measured. If none of those is too long, the failure is one that was not seen to end.
fn longest_wait(context: Context, id: PropertyId, within: i64) -> Option<String> {
    let (answer, units) = (&context.report.properties[id], context.units);
    let seen = answer.worst_seen.filter(|&seen| seen > within)?;
    let what = if answer.worst_bound == Some(seen) { "the longest wait takes" } else { "a wait can take" };
    Some(format!("{what} {}, {} too long", units.time(seen), units.time(seen.saturating_sub(within))))
}

fn latency(
    context: Context,
    id: PropertyId,
    (from, to): (TaskId, TaskId),
    within: i64,
    run: Option<&Run>,
) -> Diagnostic {
    let units = context.units;
    let (first, last, mapping) = (context.name(from), context.name(to), &context.mapping.name);
    let headline = format!("the latency from {first} to {last} can exceed {} in {mapping}", units.time(within));
    let mut diagnostic = Diagnostic::new(Code::PropertyFails, context.limit_span(id), headline);
    let Some((run, focus, since)) = run.and_then(|run| Some((run, run.focus?, run.since?))) else { return diagnostic };

    let job = &run.jobs[focus];
    let (name, start) = (account::job_name(context, job), units.instant(since));
    if let Some(end) = job.ended {
        diagnostic.message += &format!(": it takes {}", units.time(end - since));
        add_line(&mut diagnostic, format!("{} too long", units.time((end - since).saturating_sub(within))));
    } else {
        diagnostic.message += &format!(": {name} of {last} does not end in time");
        add_line(&mut diagnostic, format!("unfinished after {}", units.time(run.end - since)));
    }
    let release = units.instant(job.released.unwrap_or(job.arrival));
    add_line(
        &mut diagnostic,
        format!("{first} starts the chain at {start}, and {name} of {last} takes it up at {release}"),
    );
    account::tell(context, run, focus, &mut diagnostic);
    diagnostic
}
