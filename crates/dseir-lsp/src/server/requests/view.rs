//! What `dseir/trace`, `dseir/graph` and `dseir/abstract` share.

use std::sync::Arc;

use dseir_ide::{Checked, Model};
use dseir_model::{FileId, Span};
use serde::{Deserialize, Serialize};
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types as lsp;

use super::query::Query;
use crate::server::convert::Converter;
use crate::server::guard;
use crate::server::process::on_own_threads;
use crate::server::state::State;
use crate::workspace::config;

/// The protocol's `RequestFailed`.
const REQUEST_FAILED: i64 = -32803;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::server) struct Target {
    text_document: lsp::TextDocumentIdentifier,
    mapping: Option<String>,
    pub(super) position: Option<lsp::Position>,
}

#[derive(Serialize)]
pub(in crate::server) struct View {
    pub(super) title: String,
    pub(super) content: String,
    pub(super) mapping: String,
    pub(super) locations: Vec<lsp::Location>,
}

/// Gives a model without errors to `work`, whose error is shown to the user.
pub(super) async fn answer<R: Send + 'static>(
    state: &Arc<State>,
    target: Target,
    needs_check: bool,
    work: impl FnOnce(&Query, &Target) -> std::result::Result<R, String> + Send + 'static,
) -> Result<R> {
    let failure =
        |message: String| Error { message: message.into(), ..Error::new(ErrorCode::ServerError(REQUEST_FAILED)) };
    let snapshot = state.snapshot(&target.text_document.uri).await?;
    let snapshot = snapshot.ok_or_else(|| failure("the model is not open".to_owned()))?;
    if let Some(error) = snapshot.model().diagnostics().iter().find(|diagnostic| diagnostic.is_error()) {
        return Err(failure(format!("the model has errors: {}", error.message.lines().next().unwrap_or_default())));
    }
    if snapshot.model().mappings().next().is_none() {
        return Err(failure("the model has no mapping".to_owned()));
    }
    let revision = Arc::clone(&snapshot.revision);
    revision.until(|revision| !needs_check || revision.diagnosis.get().is_some()).await;
    if !revision.is_current() {
        return Err(Error::content_modified());
    }
    let query = Query { state: Arc::clone(state), snapshot };
    let result = on_own_threads(move || work(&query, &target)).await.map_err(|_| guard::bug())?;
    if revision.is_current() { result.map_err(failure) } else { Err(Error::content_modified()) }
}

impl Target {
    /// The index of the mapping that is named, or that the cursor is in.
    pub(super) fn mapping(&self, query: &Query) -> std::result::Result<Option<usize>, String> {
        let model: &Model = query.snapshot.model();
        let Some(name) = &self.mapping else {
            let offset = self.position.map(|position| query.offset(position));
            let around = model.mappings().find(|(_, it)| offset.is_some_and(|at| it.span.touches(FileId::ROOT, at)));
            return Ok(around.map(|(index, _)| index));
        };
        let known: Vec<_> = model.mappings().map(|(_, mapping)| mapping.name.as_str()).collect();
        let named = model.mappings().find(|(_, mapping)| mapping.name == *name);
        named.map(|(index, _)| Some(index)).ok_or_else(|| config::unknown("mapping", name, &known))
    }

    /// The results of that mapping, or else of all.
    pub(super) fn candidates<'a>(&self, query: &'a Query) -> std::result::Result<&'a [Checked], String> {
        let (index, all) = (self.mapping(query)?, query.checked());
        Ok(all.iter().find(|checked| Some(checked.index) == index).map_or(all, std::slice::from_ref))
    }
}

/// One for each span, since they are found by their index.
pub(super) fn locations(query: &Query, spans: &[Span]) -> Vec<lsp::Location> {
    let converter = Converter::new(&query.state, &query.snapshot.revision, query.snapshot.model());
    let location = |&span: &Span| match query.uri(span.file) {
        Some(uri) => lsp::Location::new(uri, converter.range(span)),
        None => lsp::Location::new(query.snapshot.revision.uri.clone(), lsp::Range::default()),
    };
    spans.iter().map(location).collect()
}
