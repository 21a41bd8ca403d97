//! `textDocument/definition`

use std::sync::Arc;

use dseir_ide::features::definition;
use dseir_model::Span;
use ropey::Rope;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::query::{answer_at, range_in};
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::GotoDefinitionParams,
) -> Result<Option<lsp::GotoDefinitionResponse>> {
    answer_at(state, params.text_document_position_params, |query, offset| {
        let mut locations = Vec::new();
        for spans in definition(query.compiled(), offset).chunk_by(|a, b| a.file == b.file) {
            let (uri, text) = (query.uri(spans[0].file)?, Rope::from(&*query.compiled().file(spans[0].file).text));
            let range = |span: &Span| range_in(&text, span.start, span.end, query.state.abilities().columns);
            locations.extend(spans.iter().map(|span| lsp::Location::new(uri.clone(), range(span))));
        }
        (!locations.is_empty()).then(|| locations.into())
    })
    .await
}
