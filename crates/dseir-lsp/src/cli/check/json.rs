//! The report for programs. `docs/command-line.md` describes it, and it only ever gains fields.

use std::collections::HashMap;
use std::io;

use dseir_analysis::{Activity, Answer, Method, Unbounded};
use dseir_ide::{Checked, Excerpt, Subject, endless_code, fault_code, reason_name};
use dseir_model::system::{EventId, Expr, PropertyId, TaskId};
use dseir_model::{Diagnostic, FileId, Mapping};
use serde::Serialize;

use super::FileReport;
use super::places::{Place, Places};
use crate::workspace::words::{property_outcome, task_outcome, verdict};

const FORMAT: u32 = 1;

pub(super) fn report(reports: &[FileReport], errors: &[String]) -> io::Result<Vec<u8>> {
    let mut text =
        serde_json::to_vec_pretty(&Report { format: FORMAT, files: reports.iter().map(file).collect(), errors })?;
    text.push(b'\n');
    Ok(text)
}

#[derive(Serialize)]
struct Report<'a> {
    format: u32,
    files: Vec<File<'a>>,
    errors: &'a [String],
}

#[derive(Serialize)]
struct File<'a> {
    path: String,
    diagnostics: Vec<Message<'a>>,
    mappings: Vec<Design<'a>>,
}

#[derive(Serialize)]
struct Message<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    #[serde(flatten)]
    place: Place,
    hint: Option<&'a str>,
    related: Vec<Related<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    path: String,
    message: &'a str,
    #[serde(flatten)]
    place: Place,
}

#[derive(Serialize)]
struct Design<'a> {
    name: &'a str,
    verdict: &'static str,
    outcome: &'static str,
    tick_ns: Option<u64>,
    methods: Vec<&'static str>,
    states: u64,
    elapsed_ms: f64,
    reason: Option<&'static str>,
    reason_text: Option<&'a str>,
    tasks: Vec<Task<'a>>,
    properties: Vec<Property<'a>>,
    faults: Vec<Fault<'a>>,
    endless: Vec<JobOrPort<'a>>,
    unproved: Vec<JobOrPort<'a>>,
}

#[derive(Serialize)]
struct JobOrPort<'a> {
    code: &'static str,
    task: &'a str,
    port: Option<&'a str>,
    allowed: bool,
    run: Option<Run<'a>>,
}

#[derive(Serialize)]
struct Task<'a> {
    name: &'a str,
    verdict: &'static str,
    deadline: Option<i64>,
    #[serde(flatten)]
    evidence: Evidence<'a>,
}

#[derive(Serialize)]
struct Property<'a> {
    line: usize,
    verdict: &'static str,
    #[serde(flatten)]
    evidence: Evidence<'a>,
}

#[derive(Serialize)]
struct Evidence<'a> {
    worst_seen: Option<i64>,
    worst_bound: Option<i64>,
    method: Option<&'static str>,
    run: Option<Run<'a>>,
}

#[derive(Serialize)]
struct Fault<'a> {
    code: &'static str,
    run: Option<Run<'a>>,
}

#[derive(Serialize)]
struct Run<'a> {
    from: i64,
    to: i64,
    truncated: bool,
    repeats_from: Option<i64>,
    focus: Option<usize>,
    jobs: Vec<Job<'a>>,
    segments: Vec<Segment<'a>>,
    since: Option<i64>,
    hops: Vec<Hop<'a>>,
}

#[derive(Serialize)]
struct Hop<'a> {
    task: &'a str,
    read: i64,
    written: Option<i64>,
}

#[derive(Serialize)]
struct Job<'a> {
    task: &'a str,
    number: u64,
    arrival: i64,
    released: Option<i64>,
    ended: Option<i64>,
    deadline: Option<i64>,
    arguments: &'a [i64],
}

#[derive(Serialize)]
struct Segment<'a> {
    job: usize,
    from: i64,
    to: i64,
    #[serde(flatten)]
    activity: Doing<'a>,
}

#[derive(Serialize)]
#[serde(tag = "activity", rename_all = "lowercase")]
enum Doing<'a> {
    Running,
    Ready,
    Blocked {
        lock: &'a str,
        by: &'a str,
    },
    Sleeping,
    #[serde(rename = "outside-window")]
    OutsideWindow,
    Waiting {
        event: &'a str,
        events: Vec<&'a str>,
    },
}

fn file(report: &FileReport) -> File<'_> {
    let places = Places::new(report);
    File {
        path: report.name(FileId::ROOT),
        diagnostics: report.diagnosis.diagnostics.iter().map(|diagnostic| message(diagnostic, &places)).collect(),
        mappings: report.mappings().map(|(mapping, checked)| design(mapping, checked, &places)).collect(),
    }
}

fn message<'a>(diagnostic: &'a Diagnostic, places: &Places) -> Message<'a> {
    let related = diagnostic.related.iter().map(|related| Related {
        path: places.report.name(related.span.file),
        message: &related.message,
        place: places.of(related.span),
    });
    Message {
        code: diagnostic.code.name(),
        severity: diagnostic.severity.name(),
        message: &diagnostic.message,
        place: places.of(diagnostic.span),
        hint: diagnostic.hint.as_deref(),
        related: related.collect(),
    }
}

fn design<'a>(mapping: &'a Mapping, checked: &'a Checked, places: &Places) -> Design<'a> {
    let report = &checked.report;
    let excerpts: HashMap<Subject, &Excerpt> =
        checked.findings.iter().filter_map(|finding| Some((finding.subject, finding.excerpt.as_ref()?))).collect();
    let run_of = |subject| excerpts.get(&subject).map(|excerpt| run(mapping, excerpt));
    let evidence = |answer: &Answer, subject| Evidence {
        worst_seen: answer.worst_seen,
        worst_bound: answer.worst_bound,
        method: answer.method.map(Method::name),
        run: run_of(subject),
    };
    let task = |id: TaskId| Task {
        name: &mapping.tasks[id].name,
        verdict: task_outcome(report.tasks[id].outcome),
        deadline: mapping.system.tasks[id].deadline.as_ref().and_then(Expr::constant),
        evidence: evidence(&report.tasks[id], Subject::Task(id)),
    };
    let property = |id: PropertyId| Property {
        line: places.of(mapping.properties[id].span).line,
        verdict: property_outcome(report.properties[id].outcome),
        evidence: evidence(&report.properties[id], Subject::Property(id)),
    };
    let fault =
        |index: usize| Fault { code: fault_code(&report.faults[index].0).name(), run: run_of(Subject::Fault(index)) };
    let job_or_port = |it: Unbounded| JobOrPort {
        code: endless_code(it).name(),
        task: &mapping.tasks[it.task()].name,
        port: if let Unbounded::Port(task, port) = it { Some(&mapping.tasks[task].ports[port].name) } else { None },
        allowed: !places.report.model.forbids(checked.index, it),
        run: run_of(Subject::Endless(it)),
    };
    Design {
        name: &mapping.name,
        verdict: verdict(report.verdict),
        outcome: checked.outcome().name(),
        tick_ns: mapping.tick_ns,
        methods: report.methods.iter().map(|method| method.name()).collect(),
        states: report.states,
        elapsed_ms: report.elapsed.as_micros() as f64 / 1000.0,
        reason: report.reason.map(reason_name).or(checked.reason.as_ref().map(|_| "internal-error")),
        reason_text: checked.reason.as_deref(),
        tasks: mapping.system.task_ids().map(task).collect(),
        properties: (0..report.properties.len()).map(PropertyId::new).map(property).collect(),
        faults: (0..report.faults.len()).map(fault).collect(),
        endless: report.caveats.endless.iter().map(|(endless, _)| job_or_port(*endless)).collect(),
        unproved: report.caveats.unproved.iter().copied().map(job_or_port).collect(),
    }
}

fn run<'a>(mapping: &'a Mapping, excerpt: &'a Excerpt) -> Run<'a> {
    let jobs = excerpt.jobs.iter().map(|job| Job {
        task: &mapping.tasks[job.task].name,
        number: job.number,
        arrival: job.arrival,
        released: job.released,
        ended: job.ended,
        deadline: job.deadline,
        arguments: &job.arguments,
    });
    let segments = excerpt.segments.iter().zip(&excerpt.awaited).map(|(segment, awaited)| {
        let activity = match segment.activity {
            Activity::Running => Doing::Running,
            Activity::Ready => Doing::Ready,
            Activity::Blocked { lock, by } => {
                Doing::Blocked { lock: &mapping.locks[lock].name, by: &mapping.tasks[by].name }
            }
            Activity::Sleeping => Doing::Sleeping,
            Activity::OutsideWindow => Doing::OutsideWindow,
            Activity::Waiting(event) => {
                let name = |&event: &EventId| mapping.tasks[excerpt.jobs[segment.job].task].events[event].name.as_str();
                Doing::Waiting { event: name(&event), events: awaited.iter().map(name).collect() }
            }
        };
        Segment { job: segment.job, from: segment.from, to: segment.to, activity }
    });
    let hops = excerpt.hops.iter().map(|hop| Hop {
        task: &mapping.tasks[hop.task].name,
        read: hop.read,
        written: hop.written,
    });
    let &Excerpt { from, to, truncated, repeats_from, focus, since, .. } = excerpt;
    Run {
        from,
        to,
        truncated,
        repeats_from,
        focus,
        jobs: jobs.collect(),
        segments: segments.collect(),
        since,
        hops: hops.collect(),
    }
}
