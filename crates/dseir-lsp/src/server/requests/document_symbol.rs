//! `textDocument/documentSymbol`

use std::sync::Arc;

use dseir_ide::features::{Entry, outline};
use dseir_model::{Span, SymbolKind};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, DocumentSymbolResponse};

use super::query::{Query, answer, said};
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>> {
    answer(state, &params.text_document.uri, |query| {
        let entries = outline(query.compiled());
        if said!(query.state, document_symbol.hierarchical_document_symbol_support) == Some(&true) {
            return Some(DocumentSymbolResponse::Nested(nested(query, entries)));
        }
        let locate = |span| lsp::Location::new(query.snapshot.revision.uri.clone(), query.range(span));
        Some(DocumentSymbolResponse::Flat(flat(&entries, None, &locate)))
    })
    .await
}

#[expect(deprecated, reason = "the field has no default")]
fn nested(query: &Query, entries: Vec<Entry>) -> Vec<lsp::DocumentSymbol> {
    let symbol = |entry: Entry| lsp::DocumentSymbol {
        name: entry.name,
        detail: Some(entry.detail).filter(|detail| !detail.is_empty()),
        kind: kind(entry.kind),
        tags: None,
        deprecated: None,
        range: query.range(entry.span),
        selection_range: query.range(entry.name_span),
        children: Some(nested(query, entry.children)).filter(|children| !children.is_empty()),
    };
    entries.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the field has no default")]
pub(super) fn flat(
    entries: &[Entry],
    container: Option<&str>,
    locate: &dyn Fn(Span) -> lsp::Location,
) -> Vec<lsp::SymbolInformation> {
    let mut symbols = Vec::new();
    for entry in entries {
        symbols.push(lsp::SymbolInformation {
            name: entry.name.clone(),
            kind: kind(entry.kind),
            tags: None,
            deprecated: None,
            location: locate(entry.span),
            container_name: container.map(str::to_owned),
        });
        symbols.extend(flat(&entry.children, Some(&entry.name), locate));
    }
    symbols
}

/// Only kinds that every client knows.
fn kind(kind: SymbolKind) -> lsp::SymbolKind {
    use SymbolKind::*;
    match kind {
        Constant => lsp::SymbolKind::CONSTANT,
        Application => lsp::SymbolKind::MODULE,
        Platform => lsp::SymbolKind::PACKAGE,
        Mapping => lsp::SymbolKind::NAMESPACE,
        Global | Parameter | Local => lsp::SymbolKind::VARIABLE,
        Task => lsp::SymbolKind::CLASS,
        Port | Event => lsp::SymbolKind::FIELD,
        Lock | Resource | Clock => lsp::SymbolKind::PROPERTY,
        Service => lsp::SymbolKind::INTERFACE,
        Scheduler => lsp::SymbolKind::METHOD,
    }
}
