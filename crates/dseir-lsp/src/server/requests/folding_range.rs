//! `textDocument/foldingRange`

use std::sync::Arc;

use dseir_ide::features::{Fold, FoldKind, folds};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::query::{answer, said};
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::FoldingRangeParams,
) -> Result<Option<Vec<lsp::FoldingRange>>> {
    answer(state, &params.text_document.uri, |query| {
        let by_line = said!(query.state, folding_range.line_folding_only) == Some(&true);
        let limit = said!(query.state, folding_range.range_limit).map_or(usize::MAX, |&limit| limit as usize);
        let convert = |fold: Fold| {
            let lsp::Range { start, end } = query.range(fold.span);
            // The row of a `}` stays in sight, since it may go on with `else {`.
            let end_line = end.line.saturating_sub(u32::from(by_line && fold.kind == FoldKind::Block));
            (end_line > start.line).then_some(lsp::FoldingRange {
                start_line: start.line,
                start_character: (!by_line).then_some(start.character),
                end_line,
                end_character: (!by_line).then_some(end.character),
                kind: match fold.kind {
                    FoldKind::Block => None,
                    FoldKind::Comment => Some(lsp::FoldingRangeKind::Comment),
                    FoldKind::Imports => Some(lsp::FoldingRangeKind::Imports),
                },
                collapsed_text: None,
            })
        };
        Some(folds(query.compiled()).into_iter().filter_map(convert).take(limit).collect())
    })
    .await
}
