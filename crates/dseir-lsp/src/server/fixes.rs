//! Searches once for the fixes of each finding, whether in the background or for a request.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dseir_analysis::Monitor;
use dseir_ide::{Fix, Subject};
use tower_lsp_server::jsonrpc::{Error, Result};

use super::background::Unasked;
use super::document::Revision;
use super::guard;
use super::process::on_own_threads;
use super::snapshot::Snapshot;
use super::state::State;

/// Further findings get their search when someone asks.
const MAX_PREPARED: usize = 8;
/// No further search is begun unasked after this long.
const PREPARATION: Duration = Duration::from_secs(3);

/// Finds the fixes for the first failures before anyone asks.
pub(super) async fn prepare(state: &Arc<State>, snapshot: &Snapshot) {
    let is_usable = state.capabilities().text_document.as_ref().is_some_and(|document| document.code_action.is_some());
    let Some(diagnosis) = snapshot.diagnosis().filter(|_| is_usable) else { return };
    let mappings = diagnosis.mappings.iter().enumerate();
    let findings = mappings.flat_map(|(index, checked)| checked.findings.iter().map(move |it| (index, it)));
    let failures = findings.filter(|(_, found)| found.is_failure()).map(|(index, found)| (index, found.subject));
    let failures: Vec<_> = failures.take(MAX_PREPARED).collect();
    let (started, revision) = (Instant::now(), &snapshot.revision);
    for (index, subject) in failures {
        if revision.is_wanted() && started.elapsed() < PREPARATION {
            let _ = find(state, revision, index, subject, Unasked(Arc::clone(revision))).await;
        }
    }
}

/// The fixes for `subject` in the mapping at `index` of the diagnosis. Joins a search that is under way; one that
/// `monitor` has cut short is not remembered.
pub(super) async fn find(
    state: &Arc<State>,
    revision: &Arc<Revision>,
    index: usize,
    subject: Subject,
    monitor: impl Monitor + Send + 'static,
) -> Result<Vec<Fix>> {
    let known = Arc::clone(&revision.fixes.entry((index, subject)).or_default());
    let (state, revision) = (Arc::clone(state), Arc::clone(revision));
    let search = move || {
        let (compiled, diagnosis) = revision.compiled.get().zip(revision.diagnosis.get())?;
        let found = dseir_ide::fixes(&compiled.model, &diagnosis.mappings[index], subject, &state.cache, &monitor);
        (!monitor.cancelled()).then_some(found)
    };
    let search = async || on_own_threads(search).await.map_err(|_| guard::bug())?.ok_or_else(Error::content_modified);
    known.get_or_try_init(search).await.cloned()
}
