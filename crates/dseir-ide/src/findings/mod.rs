//! Turns a report into diagnostics: one module for each kind.

mod account;
mod caveat;
mod chain;
mod contradiction;
mod endless;
mod fault;
mod inconclusive;
mod miss;
mod property;
#[cfg(test)]
mod tests;
mod throughput;
mod waits;

use std::time::{Duration, Instant};

use dseir_analysis::{Monitor, Options, Outcome, Report, Run, Unbounded, Witness};
use dseir_model::system::{EventId, PropertyId, TaskId};
use dseir_model::{Diagnostic, FileId, LintLevels, Mapping, Related, Span};

pub use endless::{endless_code, endless_name};
pub(crate) use endless::{endless_run, endless_severity};
pub use fault::fault_code;
pub use inconclusive::reason_name;
pub(crate) use inconclusive::{crash, reason_text};
pub(crate) use miss::refocus;
pub(crate) use property::{measured_name, property_run};

use crate::{Excerpt, Units};

/// A replay costs time, and one cause often makes many tasks late: further misses only get their figures.
const MAX_REPLAYED_MISSES: usize = 10;
const MIN_REPLAY_TIME: Duration = Duration::from_millis(200);

/// Something that a check has to say.
#[derive(Clone, Debug)]
pub struct Finding {
    pub subject: Subject,
    pub diagnostic: Diagnostic,
    /// The failing run, if it was replayed.
    pub excerpt: Option<Excerpt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Task(TaskId),
    Property(PropertyId),
    /// Indexes [`Report::faults`].
    Fault(usize),
    Mapping,
    /// A job that never ends, or a port that grows.
    Endless(Unbounded),
    /// Something that the check does not cover. It has no run.
    Caveat,
}

impl Finding {
    /// Whether it makes its mapping fail. A caveat does so only where the settings make it an error.
    pub fn is_failure(&self) -> bool {
        match self.subject {
            Subject::Task(_) | Subject::Property(_) | Subject::Fault(_) | Subject::Endless(_) => true,
            Subject::Caveat => self.diagnostic.is_error(),
            Subject::Mapping => false,
        }
    }

    /// The first line of its message, which stands alone.
    pub fn headline(&self) -> &str {
        self.diagnostic.message.lines().next().unwrap_or_default()
    }
}

pub(crate) fn all(
    mapping: &Mapping,
    levels: &LintLevels,
    report: &Report,
    units: Units,
    reason: Option<&str>,
    budget: &Options,
    monitor: &dyn Monitor,
) -> Vec<Finding> {
    let context = Context { mapping, levels, report, units };
    // The check may have spent its whole budget, so replays get only a little more.
    let (started, allowed) = (Instant::now(), (budget.timeout / 10).max(MIN_REPLAY_TIME));
    let may_replay = || !monitor.cancelled() && started.elapsed() < allowed;
    let replay = |witness: Option<&Witness>| Some(witness.filter(|_| may_replay())?.run());
    let finding = |subject, diagnostic, run: Option<Run>| Finding {
        subject,
        diagnostic,
        excerpt: run.as_ref().map(Excerpt::new),
    };
    let mut findings = Vec::new();

    for (rank, task) in
        mapping.system.task_ids().filter(|&task| report.tasks[task].outcome == Outcome::Fails).enumerate()
    {
        let run = replay(report.tasks[task].witness.as_ref().filter(|_| rank < MAX_REPLAYED_MISSES));
        let run = run.map(|run| miss::refocus(run, task, &report.tasks[task]));
        findings.push(finding(Subject::Task(task), miss::diagnostic(context, task, run.as_ref()), run));
    }
    for (index, answer) in report.properties.iter().enumerate().filter(|(_, answer)| answer.outcome == Outcome::Fails) {
        let (id, property) = (PropertyId::new(index), &mapping.system.properties[index]);
        let run = replay(answer.witness.as_ref()).map(|run| property_run(run, property));
        let excerpt = run.as_ref().map(|run| Excerpt::of_property(run, &mapping.system, property));
        let diagnostic = property::diagnostic(context, id, run.as_ref());
        findings.push(Finding { subject: Subject::Property(id), diagnostic, excerpt });
    }
    for (index, (fault, witness)) in report.faults.iter().enumerate() {
        let run = replay(Some(witness));
        findings.push(finding(Subject::Fault(index), fault::diagnostic(context, fault, run.as_ref()), run));
    }
    findings.extend(endless::findings(context, &may_replay));
    findings.extend(caveat::diagnostics(context).map(|found| finding(Subject::Caveat, found, None)));
    for contradiction in &report.contradictions {
        findings.push(finding(Subject::Mapping, contradiction::diagnostic(context, contradiction), None));
    }
    findings.extend(inconclusive::diagnostic(context, reason).map(|found| finding(Subject::Mapping, found, None)));
    findings
}

#[derive(Clone, Copy)]
struct Context<'a> {
    mapping: &'a Mapping,
    levels: &'a LintLevels,
    report: &'a Report,
    units: Units,
}

impl<'a> Context<'a> {
    fn name(self, task: TaskId) -> &'a str {
        &self.mapping.tasks[task].name
    }

    /// A property's `within`, or else all of it.
    fn limit_span(self, id: PropertyId) -> Span {
        let info = &self.mapping.properties[id];
        info.within.map_or(info.span, |within| within.span)
    }

    /// `a`, or `a or b`: the events that the job of `task` waits for at a tick of a segment with `Waiting(first)`.
    fn awaited(self, run: &Run, task: TaskId, first: EventId, at: i64) -> String {
        let names =
            run.awaited(task, first, at).into_iter().map(|it| self.mapping.tasks[task].events[it].name.as_str());
        names.collect::<Vec<_>>().join(" or ")
    }

    /// Moves a diagnostic that lies in an import to the `map` line of `task`, or else to the mapping's name.
    fn in_root(self, mut diagnostic: Diagnostic, task: Option<TaskId>, what_is_there: &str) -> Diagnostic {
        if diagnostic.span.file != FileId::ROOT {
            diagnostic.related.insert(0, Related { span: diagnostic.span, message: what_is_there.to_owned() });
            let map_line: Option<Span> = task.and_then(|task| self.mapping.tasks[task].map);
            diagnostic.span = map_line.unwrap_or(self.mapping.name_span);
        }
        diagnostic
    }
}

fn add_line(diagnostic: &mut Diagnostic, line: impl AsRef<str>) {
    diagnostic.message.push('\n');
    diagnostic.message.push_str(line.as_ref());
}
