//! `vacuous-property` and `queued-deadline`: what holds, but checks less than it seems to.

use dseir_analysis::{Outcome, Unbounded};
use dseir_model::system::{Property, PropertyId, Target, TaskId};
use dseir_model::{Code, Diagnostic, Span};

use super::{Context, endless_severity};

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
    let (message, hint) = match mapping.system.properties[id] {
        Property::Latency { from, to, .. } => (
            format!(
                "this latency measures nothing in {}: no job of {} ever takes a token that stems from {}",
                mapping.name,
                context.name(to),
                context.name(from)
            ),
            "it would hold with any limit; look for the condition, guard or empty port that stops the chain",
        ),
        Property::Eventually { .. } | Property::Always(_) | Property::Possible(_) => (
            format!("this assertion tests nothing in {}: its `whenever` never holds", mapping.name),
            "it would hold whatever it awaited; correct the condition, or the model that should make it true",
        ),
    };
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
    let feeds = |sender: &TaskId| {
        let messages = mapping.system.tasks[*sender].messages();
        *sender != task && messages.iter().any(|it| it.task == task && matches!(it.target, Target::Port(_)))
    };
    let hint = match mapping.system.task_ids().find(feeds) {
        Some(sender) => {
            format!(
                "it runs from each job's release; `latency {} -> {name} within …` counts the wait",
                context.name(sender)
            )
        }
        None => "it runs from each job's release; an `assert eventually … within` can bound the whole".to_owned(),
    };
    let diagnostic = lint(context, Code::QueuedDeadline, mapping.tasks[task].deadline_span(), message)?;
    Some(context.in_root(diagnostic.with_hint(hint), Some(task), "this task's tokens wait"))
}
