//! `dseir/abstract`: a mapping without its data.

use std::sync::Arc;

use tower_lsp_server::jsonrpc::Result;

use super::view::{self, Target, View};
use crate::server::state::State;

pub(in crate::server) async fn handle(state: &Arc<State>, target: Target) -> Result<View> {
    view::answer(state, target, false, |query, target| {
        let first = query.snapshot.model().mappings().next().map(|(index, _)| index);
        let mapping = &query.compiled().mappings[target.mapping(query)?.or(first).unwrap_or_default()];
        Ok(View {
            title: format!("{} without its data", mapping.name),
            content: dseir_ide::abstract_mappings([mapping]),
            mapping: mapping.name.clone(),
            locations: Vec::new(),
        })
    })
    .await
}
