//! `workspace/symbol`

use std::sync::Arc;

use dseir_ide::Model;
use dseir_ide::features::{matches_query, outline};
use dseir_model::{NoImports, Source, Span};
use ropey::Rope;
use tokio::task::spawn_blocking;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::document_symbol::flat;
use super::neighbours::Buffers;
use super::query::range_in;
use crate::server::guard;
use crate::server::state::State;

/// A client asks again as the query grows.
const MAX_SYMBOLS: usize = 1000;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::WorkspaceSymbolParams,
) -> Result<Option<lsp::WorkspaceSymbolResponse>> {
    let (state, buffers) = (Arc::clone(state), Buffers::of(state));
    let search = spawn_blocking(move || {
        let all = buffers.sources(&state, None).filter_map(|source| declared_in(&state, source)).flatten();
        let mut found: Vec<_> = all.filter(|symbol| matches_query(&symbol.name, &params.query)).collect();
        // The shortest names are the nearest to the query.
        found.sort_by_key(|symbol| symbol.name.len());
        found.truncate(MAX_SYMBOLS);
        Some(lsp::WorkspaceSymbolResponse::Flat(found))
    });
    search.await.map_err(|_| guard::bug())
}

fn declared_in(state: &State, source: Source) -> Option<Vec<lsp::SymbolInformation>> {
    let (uri, text, columns) = (state.uri_of(&source.path)?, Rope::from(&*source.text), state.abilities().columns);
    let model = Model::new(source, &mut NoImports, Default::default());
    let locate = |span: Span| lsp::Location::new(uri.clone(), range_in(&text, span.start, span.end, columns));
    Some(flat(&outline(model.compiled()), None, &locate))
}
