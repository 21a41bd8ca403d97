//! `textDocument/prepareRename` and `textDocument/rename`

use std::sync::Arc;

use dseir_ide::features::{name_at, rename};
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types as lsp;

use super::neighbours::{Neighbours, Ranges};
use super::query::answer_at;
use crate::server::state::State;

/// The protocol's code for a request that was well formed, but cannot be granted.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub(in crate::server) async fn prepare(
    state: &Arc<State>,
    params: lsp::TextDocumentPositionParams,
) -> Result<Option<lsp::PrepareRenameResponse>> {
    answer_at(state, params, |query, offset| {
        name_at(query.compiled(), offset).map(|name| lsp::PrepareRenameResponse::Range(query.range(name)))
    })
    .await
}

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::RenameParams,
) -> Result<Option<lsp::WorkspaceEdit>> {
    let new = params.new_name.clone();
    let search = answer_at(state, params.text_document_position, move |query, offset| {
        let neighbours = Neighbours::of(query, offset);
        Some(rename(neighbours.own(), offset, &new, &neighbours.others()).map(|places| neighbours.by_file(&places)))
    });
    let refusal = |why: String| Error { code: REQUEST_FAILED, message: why.into(), data: None };
    let Some(files) = search.await?.transpose().map_err(refusal)? else { return Ok(None) };
    // Not every client can tell that a text has changed during the search.
    if files.iter().any(|file| state.current(&file.uri).map(|revision| revision.version) != file.version) {
        return Err(Error::content_modified());
    }
    let edits = |ranges: Vec<lsp::Range>| ranges.into_iter().map(|it| lsp::TextEdit::new(it, params.new_name.clone()));
    if !state.abilities().versioned_edits {
        let changes = files.into_iter().map(|file| (file.uri, edits(file.ranges).collect()));
        return Ok(Some(lsp::WorkspaceEdit::new(changes.collect())));
    }
    let changes = files.into_iter().map(|Ranges { uri, version, ranges }| lsp::TextDocumentEdit {
        text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits(ranges).map(lsp::OneOf::Left).collect(),
    });
    let document_changes = Some(lsp::DocumentChanges::Edits(changes.collect()));
    Ok(Some(lsp::WorkspaceEdit { document_changes, ..Default::default() }))
}
