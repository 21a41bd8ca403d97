//! `textDocument/inlayHint`

use std::sync::Arc;

use dseir_ide::features::{Hint, hints};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::query::answer;
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::InlayHintParams,
) -> Result<Option<Vec<lsp::InlayHint>>> {
    answer(state, &params.text_document.uri, move |query| {
        let wanted = query.offset(params.range.start)..=query.offset(params.range.end);
        let convert = |hint: Hint| lsp::InlayHint {
            position: query.position(hint.offset),
            label: hint.label.into(),
            kind: hint.is_range.then_some(lsp::InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        };
        let all = hints(query.compiled(), query.checked()).into_iter();
        Some(all.filter(|hint| wanted.contains(&hint.offset)).map(convert).collect())
    })
    .await
}
