//! `textDocument/selectionRange`

use std::sync::Arc;

use dseir_ide::features::selections;
use dseir_model::Span;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::query::answer;
use crate::server::state::State;

/// The answer nests, and the JSON readers of some clients stop at 128 levels.
const MAX_STEPS: usize = 100;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::SelectionRangeParams,
) -> Result<Option<Vec<lsp::SelectionRange>>> {
    answer(state, &params.text_document.uri, move |query| {
        let offsets: Vec<u32> = params.positions.iter().map(|&position| query.offset(position)).collect();
        let inside = |parent: Option<_>, span| {
            Some(lsp::SelectionRange { range: query.range(span), parent: parent.map(Box::new) })
        };
        let chain = |spans: Vec<Span>| spans.into_iter().take(MAX_STEPS).rev().fold(None, inside);
        selections(query.compiled(), &offsets).into_iter().map(chain).collect()
    })
    .await
}
