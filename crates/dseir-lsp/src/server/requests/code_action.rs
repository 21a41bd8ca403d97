//! `textDocument/codeAction`: the proved fixes for the findings on the selected lines.

use std::ops::Range;
use std::sync::{Arc, Weak};

use dseir_analysis::Monitor;
use dseir_ide::{Fix, Subject};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse};

use crate::server::convert::Converter;
use crate::server::document::Revision;
use crate::server::state::State;
use crate::workspace::position::{Columns, Position};

/// Each finding costs a search, and a selection can cover a thousand.
const MAX_FINDINGS: usize = 8;

/// A text that is still being checked has no findings yet, and so only quick fixes.
pub(in crate::server) async fn handle(state: &Arc<State>, params: CodeActionParams) -> Result<CodeActionResponse> {
    let is_wanted = |kinds: &Vec<CodeActionKind>| {
        kinds.contains(&CodeActionKind::QUICKFIX) || kinds.contains(&CodeActionKind::EMPTY)
    };
    let revision =
        state.current(&params.text_document.uri).filter(|_| params.context.only.as_ref().is_none_or(is_wanted));
    let Some(revision) = revision else { return Ok(Vec::new()) };
    let quick_fixes = super::quick_fix::actions(state, &params).await?;
    let Some((compiled, diagnosis)) = revision.compiled.get().zip(revision.diagnosis.get()) else {
        return Ok(quick_fixes);
    };

    let (lines, cursor) = (whole_lines(&revision, params.range), selection_start(state, &revision, params.range));
    let all = diagnosis.mappings.iter().enumerate();
    let mut findings: Vec<_> =
        all.flat_map(|(index, checked)| checked.findings.iter().map(move |found| (index, found))).collect();
    findings.retain(|(_, found)| {
        found.diagnostic.span.start as usize <= lines.end && lines.start <= found.diagnostic.span.end as usize
    });
    findings.sort_by_key(|(_, found)| !found.diagnostic.span.bytes().contains(&cursor));

    let mut actions = Vec::new();
    let mut offered = Vec::new();
    for (index, finding) in findings.into_iter().take(MAX_FINDINGS) {
        let mut fixes = fixes(state, &revision, index, finding.subject).await?;
        // One change often cures several findings.
        fixes.retain(|fix| !offered.contains(&fix.edits));
        let is_first = offered.is_empty();
        offered.extend(fixes.iter().map(|fix| fix.edits.clone()));
        let converter = Converter::new(state, &revision, &compiled.model);
        actions.extend(fixes.into_iter().enumerate().map(|(rank, fix)| {
            lsp::CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![converter.diagnostic(&finding.diagnostic)]),
                edit: Some(converter.workspace_edit(&fix.edits)),
                is_preferred: Some(is_first && rank == 0),
                ..CodeAction::default()
            })
        }));
    }
    Ok([actions, super::show_timeline::actions(state, &revision, params.range), quick_fixes].concat())
}

fn whole_lines(revision: &Revision, range: lsp::Range) -> Range<usize> {
    let offset =
        |line: u32, column| Columns::Characters.offset(&revision.text, Position { line: line as usize, column });
    offset(range.start.line, 0)..offset(range.end.line, usize::MAX)
}

fn selection_start(state: &State, revision: &Revision, range: lsp::Range) -> usize {
    state.abilities().columns.offset(&revision.text, crate::server::convert::position(range.start))
}

async fn fixes(state: &Arc<State>, revision: &Arc<Revision>, index: usize, subject: Subject) -> Result<Vec<Fix>> {
    // A cancelled request is dropped, and this with it.
    let request = Arc::new(());
    let search = Search { revision: Arc::clone(revision), request: Arc::downgrade(&request) };
    crate::server::fixes::find(state, revision, index, subject, search).await
}

/// Stops at the next edit, or when nobody waits for the answer.
struct Search {
    revision: Arc<Revision>,
    request: Weak<()>,
}

impl Monitor for Search {
    fn cancelled(&self) -> bool {
        !self.revision.is_current() || self.request.strong_count() == 0
    }
}
