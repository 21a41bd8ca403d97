//! The lens and the code action that have the editor open the timeline of a finding, or of a worst case.

use dseir_analysis::Outcome;
use dseir_ide::{Finding, Subject, endless_name};
use serde_json::json;
use tower_lsp_server::ls_types::{self as lsp, CodeAction, CodeActionKind, CodeLens, Command};

use crate::server::convert::Converter;
use crate::server::document::Revision;
use crate::server::state::State;

/// The client carries it out.
const COMMAND: &str = "dseir.showTimeline";
/// A selection can cover a thousand findings.
const MAX_ACTIONS: usize = 8;

pub(super) fn lenses(state: &State, revision: &Revision) -> Vec<CodeLens> {
    let mut lenses = offers(state, revision, |converter, finding, command| {
        Some(CodeLens { range: converter.range(finding.diagnostic.span), command: Some(command), data: None })
    });
    lenses.extend(worst_runs(state, revision));
    lenses
}

/// A property without `within` never has a finding, but is written to see its worst case.
fn worst_runs(state: &State, revision: &Revision) -> Vec<CodeLens> {
    let found = revision.compiled.get().zip(revision.diagnosis.get()).filter(|_| is_supported(state));
    let Some((compiled, diagnosis)) = found else { return Vec::new() };
    let (converter, mut lenses) = (Converter::new(state, revision, &compiled.model), Vec::new());
    for checked in &diagnosis.mappings {
        let mapping = &compiled.model.compiled().mappings[checked.index];
        for (index, (answer, info)) in checked.report.properties.iter().zip(&mapping.properties).enumerate() {
            let Some(seen) = answer.worst_seen.filter(|_| answer.outcome == Outcome::Unconstrained) else { continue };
            let least = if answer.worst_bound == Some(seen) { "" } else { "at least " };
            let title = format!("show the worst case: {least}{}", checked.units.time(seen));
            let argument = json!({ "uri": revision.uri, "mapping": mapping.name, "property": index });
            let command = Command::new(title, COMMAND.to_owned(), Some(vec![argument]));
            lenses.push(CodeLens { range: converter.range(info.span), command: Some(command), data: None });
        }
    }
    lenses
}

fn is_supported(state: &State) -> bool {
    let commands = state.capabilities().experimental.as_ref().and_then(|own| own.get("commands")?.as_array());
    commands.is_some_and(|commands| commands.iter().any(|command| command == COMMAND))
}

/// For the findings on the lines of `range`.
pub(super) fn actions(state: &State, revision: &Revision, range: lsp::Range) -> Vec<lsp::CodeActionOrCommand> {
    let mut actions = offers(state, revision, |converter, finding, command| {
        let place = converter.range(finding.diagnostic.span);
        (place.start.line <= range.end.line && range.start.line <= place.end.line).then(|| {
            lsp::CodeActionOrCommand::CodeAction(CodeAction {
                title: format!("S{}", &command.title[1..]),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![converter.diagnostic(&finding.diagnostic)]),
                command: Some(command),
                ..CodeAction::default()
            })
        })
    });
    actions.truncate(MAX_ACTIONS);
    actions
}

fn offers<T>(state: &State, revision: &Revision, offer: impl Fn(&Converter, &Finding, Command) -> Option<T>) -> Vec<T> {
    let found = revision.compiled.get().zip(revision.diagnosis.get()).filter(|_| is_supported(state));
    let Some((compiled, diagnosis)) = found else { return Vec::new() };

    let (converter, mut offers) = (Converter::new(state, revision, &compiled.model), Vec::new());
    for checked in &diagnosis.mappings {
        let mapping = &compiled.model.compiled().mappings[checked.index];
        for finding in checked.findings.iter().filter(|finding| checked.has_run(finding.subject)) {
            let mut argument = json!({ "uri": revision.uri, "mapping": mapping.name });
            let mut title = "show the timeline".to_owned();
            match finding.subject {
                Subject::Task(task) => {
                    argument["task"] = json!(mapping.tasks[task].name);
                    title += &format!(" of {}", mapping.tasks[task].name);
                }
                Subject::Property(property) => argument["property"] = json!(property.index()),
                Subject::Endless(endless) => {
                    argument["task"] = json!(mapping.tasks[endless.task()].name);
                    argument["fault"] = json!(finding.diagnostic.code.name());
                    title += &format!(" of {}", endless_name(mapping, endless));
                }
                // A request that names neither gets the first fault.
                Subject::Fault(0) => {}
                Subject::Fault(_) | Subject::Mapping | Subject::Caveat => continue,
            }
            // A timer or a port is shared by all mappings.
            if diagnosis.mappings.len() > 1 {
                title += &format!(" in {}", mapping.name);
            }
            offers.extend(offer(&converter, finding, Command::new(title, COMMAND.to_owned(), Some(vec![argument]))));
        }
    }
    offers
}
