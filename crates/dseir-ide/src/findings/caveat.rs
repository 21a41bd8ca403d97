//! `vacuous-property` and `queued-deadline`: what holds, but checks less than it seems to.

use dseir_analysis::{Outcome, Unbounded};
use dseir_model::system::{Measure, Property, PropertyId, TaskId};
use dseir_model::{Code, Diagnostic, Span};

use super::{Context, endless_severity};
use crate::wording::count;

pub(super) fn diagnostics(context: Context) -> impl Iterator<Item = Diagnostic> {
    let caveats = &context.report.caveats;
    let vacuous = caveats.vacuous.iter().filter_map(move |&id| vacuous(context, id));
    vacuous.chain(caveats.queued.iter().filter_map(move |&task| queued(context, task)))
}

/// `None` if the lint is off, or allowed where it stands or on the mapping.
fn lint(context: Context, code: Code, span: Span, message: String) -> Option<Diagnostic> {
    let severity = context.levels.severity(code, &[span, context.mapping.name_span])?;
    Some(Diagnostic { severity, ..Diagnostic::new(code, span, message) })
}

fn vacuous(context: Context, id: PropertyId) -> Option<Diagnostic> {
    let mapping = context.mapping;
    let (property, name) = (&mapping.system.properties[id], |task: TaskId| context.name(task));
    let (noun, cause) = match *property {
        Property::Latency { from, to, .. } => {
            ("latency", format!("no job of {} ever takes a token that stems from {}", name(to), name(from)))
        }
        Property::Chain(ref chain) => {
            let (first, last) = (name(chain.tasks[0]), name(chain.tasks[chain.links.len()]));
            match chain.measure {
                Measure::Age => ("age", format!("{last} never writes a sample that {first} has read")),
                Measure::Reaction => ("reaction", format!("{last} never writes a second sample that {first} has read")),
            }
        }
        Property::Throughput { task, jobs, .. } => {
            ("throughput", format!("{} never ends more than {}", name(task), count(jobs.unsigned_abs(), "job")))
        }
        Property::Eventually { .. } | Property::Always(_) | Property::Possible(_) => {
            let message = format!("this assertion tests nothing in {}: its `whenever` never holds", mapping.name);
            let hint =
                "it would hold whatever it awaited; correct the condition, or the model that should make it true";
            return Some(lint(context, Code::VacuousProperty, mapping.properties[id].span, message)?.with_hint(hint));
        }
    };
    let message = format!("this {noun} measures nothing in {}: {cause}", mapping.name);
    let effect = if property.is_unconstrained() { "it has no worst case" } else { "it would hold with any limit" };
    let hint = format!("{effect}; look for the condition, guard or empty port that stops the chain");
    Some(lint(context, Code::VacuousProperty, mapping.properties[id].span, message)?.with_hint(hint))
}

fn queued(context: Context, task: TaskId) -> Option<Diagnostic> {
    let Context { mapping, levels, report, .. } = context;
    // A miss of this deadline, or `port-grows`, says more.
    let grows = |found: Unbounded| found.task() == task && endless_severity(levels, mapping, found).is_some();
    if report.tasks[task].outcome == Outcome::Fails || report.caveats.endless.iter().any(|(found, _)| grows(*found)) {
        return None;
    }
    let name = context.name(task);
    let message = format!(
        "the deadline of {name} in {} does not count the time that its tokens wait for its previous job",
        mapping.name
    );
    let hint = "it runs from each job's release; `from arrival` counts the wait";
    let diagnostic = lint(context, Code::QueuedDeadline, mapping.tasks[task].deadline_span(), message)?;
    Some(context.in_root(diagnostic.with_hint(hint), Some(task), "this task's tokens wait"))
}
