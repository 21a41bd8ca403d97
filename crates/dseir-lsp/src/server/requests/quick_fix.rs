//! The part of `textDocument/codeAction` that cures errors, lints and restrictions. It waits for no verdict.

use std::sync::Arc;

use dseir_ide::quick_fixes;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse};

use crate::server::convert::{self, Converter};
use crate::server::process::on_own_threads;
use crate::server::state::State;
use crate::workspace::position::Position;

/// Each fix costs a compilation, and a selection can cover a thousand diagnostics.
const MAX_DIAGNOSTICS: usize = 8;

/// For the selected lines: the preferred ones first, and of those, the ones for what is under the cursor.
pub(super) async fn actions(state: &Arc<State>, params: &CodeActionParams) -> Result<CodeActionResponse> {
    let Some(snapshot) = state.snapshot(&params.text_document.uri).await? else { return Ok(Vec::new()) };
    let (start, end) = (convert::position(params.range.start), convert::position(params.range.end));
    let [first, cursor, last] = [Position { column: 0, ..start }, start, Position { column: usize::MAX, ..end }]
        .map(|position| state.abilities().columns.offset(&snapshot.revision.text, position) as u32);
    let mut diagnostics = snapshot.model().diagnostics();
    let checked = snapshot.diagnosis().into_iter().flat_map(|diagnosis| &diagnosis.diagnostics);
    diagnostics.extend(checked.filter(|found| found.code.is_lint() && found.code.needs_check()).cloned());
    diagnostics.retain(|diagnostic| diagnostic.span.start <= last && first <= diagnostic.span.end);
    diagnostics.sort_by_key(|diagnostic| !(diagnostic.span.start..=diagnostic.span.end).contains(&cursor));
    diagnostics.truncate(MAX_DIAGNOSTICS);
    if diagnostics.is_empty() {
        return Ok(Vec::new());
    }

    let state = Arc::clone(state);
    let actions = on_own_threads(move || {
        let (model, revision) = (snapshot.model(), &*snapshot.revision);
        let mut fixes = Vec::new();
        for diagnostic in &diagnostics {
            for fix in quick_fixes(model, diagnostic, &state.cache, &revision) {
                // One edit may cure several, such as the tests on two ports.
                match fixes.iter().position(|(known, _)| *known == fix) {
                    Some(index) => Vec::push(&mut fixes[index].1, diagnostic),
                    None => fixes.push((fix, vec![diagnostic])),
                }
            }
        }
        fixes.sort_by_key(|(fix, _)| !fix.preferred);
        let converter = Converter::new(&state, revision, model);
        let actions = fixes.into_iter().map(|(fix, cured)| CodeAction {
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(cured.into_iter().map(|diagnostic| converter.diagnostic(diagnostic)).collect()),
            edit: Some(converter.workspace_edit(&fix.edits)),
            is_preferred: Some(fix.preferred),
            ..CodeAction::default()
        });
        revision.is_current().then(|| actions.map(Into::into).collect())
    });
    actions.await.map_err(|_| Error::internal_error())?.ok_or_else(Error::content_modified)
}
