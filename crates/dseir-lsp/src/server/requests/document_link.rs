//! `textDocument/documentLink`

use std::sync::Arc;

use dseir_ide::features::import_links;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::query::answer;
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::DocumentLinkParams,
) -> Result<Option<Vec<lsp::DocumentLink>>> {
    answer(state, &params.text_document.uri, |query| {
        let link = |(span, file)| {
            Some(lsp::DocumentLink {
                range: query.range(span),
                target: Some(query.uri(file)?),
                tooltip: None,
                data: None,
            })
        };
        Some(import_links(query.compiled()).into_iter().filter_map(link).collect())
    })
    .await
}
