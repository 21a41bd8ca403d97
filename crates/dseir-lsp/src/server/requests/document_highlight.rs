//! `textDocument/documentHighlight`

use std::sync::Arc;

use dseir_ide::features::occurrences_in_root;
use dseir_model::Access;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, DocumentHighlightKind as Kind};

use super::query::answer_at;
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::DocumentHighlightParams,
) -> Result<Option<Vec<lsp::DocumentHighlight>>> {
    answer_at(state, params.text_document_position_params, |query, offset| {
        let highlight = |(span, access)| {
            let kind = match access {
                Access::Declare | Access::Mention => Kind::TEXT,
                Access::Use => Kind::READ,
                Access::Write => Kind::WRITE,
            };
            lsp::DocumentHighlight { range: query.range(span), kind: Some(kind) }
        };
        Some(occurrences_in_root(query.compiled(), offset).into_iter().map(highlight).collect())
    })
    .await
}
