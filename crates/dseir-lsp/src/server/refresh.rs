//! Asks the client to fetch again what shows the results of checks.

use std::sync::Arc;

use super::state::State;

/// The answers are not waited for: a client may be slow to give them, or never do.
pub(super) fn results(state: &Arc<State>) {
    let Some(workspace) = &state.capabilities().workspace else { return };
    if workspace.inlay_hint.as_ref().and_then(|hints| hints.refresh_support) == Some(true) {
        let client = state.client.clone();
        tokio::spawn(async move { client.inlay_hint_refresh().await });
    }
    if workspace.code_lens.as_ref().and_then(|lenses| lenses.refresh_support) == Some(true) {
        let client = state.client.clone();
        tokio::spawn(async move { client.code_lens_refresh().await });
    }
}
