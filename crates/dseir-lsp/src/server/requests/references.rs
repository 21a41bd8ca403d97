//! `textDocument/references`

use std::sync::Arc;

use dseir_ide::features::references;
use dseir_model::Access;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use super::neighbours::{Neighbours, Ranges};
use super::query::answer_at;
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::ReferenceParams,
) -> Result<Option<Vec<lsp::Location>>> {
    answer_at(state, params.text_document_position, move |query, offset| {
        let neighbours = Neighbours::of(query, offset);
        let found = references(neighbours.own(), offset, &neighbours.others()).into_iter();
        let wanted = found.filter(|it| params.context.include_declaration || it.access != Access::Declare);
        let files = neighbours.by_file(&wanted.map(|it| it.place).collect::<Vec<_>>());
        let locations =
            |Ranges { uri, ranges, .. }| ranges.into_iter().map(move |it| lsp::Location::new(uri.clone(), it));
        Some(files.into_iter().flat_map(locations).collect())
    })
    .await
}
