//! Sends the diagnostics of a revision, for as long as it is the current one.

use dseir_model::Diagnostic;
use tower_lsp_server::ls_types as lsp;

use super::convert::{self, Converter};
use super::document::Revision;
use super::results::Placed;
use super::state::State;
use super::status;

/// Nothing else runs between the test and the sending, so an edit cannot slip in between them.
pub(super) async fn publish(state: &State, revision: &Revision) {
    let Some(compiled) = revision.compiled.get().filter(|_| revision.is_current()) else { return };
    let (diagnostics, status) = {
        let (converter, results) = (Converter::new(state, revision, &compiled.model), revision.results());
        let found = results.diagnostics().into_iter().map(|placed| diagnostic(&converter, placed));
        let diagnostics = found.chain(compiled.config_errors.iter().map(|error| convert::config_error(error)));
        (diagnostics.collect(), status::of(state, revision, &compiled.model, &results))
    };
    state.client.publish_diagnostics(revision.uri.clone(), diagnostics, Some(revision.version)).await;
    if let Some(status) = status.filter(|_| revision.is_current()) {
        state.client.send_notification::<status::Status>(status).await;
    }
}

fn diagnostic(converter: &Converter, placed: &Placed) -> lsp::Diagnostic {
    if !placed.is_outdated {
        return converter.diagnostic(&placed.diagnostic);
    }
    // Its details and related places may no longer be true, or there at all.
    let Diagnostic { code, severity, ref message, .. } = *placed.diagnostic;
    let message = format!("(out of date) {}", message.lines().next().unwrap_or_default());
    let outdated = Diagnostic { severity, ..Diagnostic::new(code, placed.span, message) };
    lsp::Diagnostic { data: Some(serde_json::json!({ "outOfDate": true })), ..converter.diagnostic(&outdated) }
}
