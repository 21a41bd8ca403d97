//! `dseir/status`: tells a client that asks for it whether a text is still being checked, and its verdicts.

use dseir_analysis::Verdict;
use dseir_ide::Model;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::Uri;
use tower_lsp_server::ls_types::notification::Notification;

use super::document::Revision;
use super::results::{Results, Standing};
use super::state::State;
use crate::workspace::words;

#[derive(Serialize, Deserialize)]
pub(super) struct Status {
    uri: Uri,
    version: i32,
    checking: bool,
    errors: usize,
    mappings: Vec<MappingStatus>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct MappingStatus {
    name: String,
    checking: bool,
    verdict: Option<String>,
    outcome: Option<String>,
    summary: String,
    parts: Option<usize>,
    cached_parts: Option<usize>,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "dseir/status";
}

/// `None` if the client has not asked for it.
pub(super) fn of(state: &State, revision: &Revision, model: &Model, results: &Results) -> Option<Status> {
    let errors = model.compiled().diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    state.abilities().status.then(|| Status {
        uri: revision.uri.clone(),
        version: revision.version,
        checking: revision.diagnosis.get().is_none(),
        errors,
        mappings: results.mappings.iter().filter(|_| errors == 0).map(mapping).collect(),
    })
}

fn mapping(standing: &Standing) -> MappingStatus {
    let summary = standing.current();
    let ended = summary.filter(|_| !standing.is_checking);
    // Something may be known to fail while the verdict is still being worked out.
    let verdict = summary.map(|it| it.verdict).filter(|&verdict| ended.is_some() || verdict != Verdict::Inconclusive);
    MappingStatus {
        name: standing.name.clone(),
        checking: standing.is_checking,
        verdict: verdict.map(|verdict| words::verdict(verdict).to_owned()),
        outcome: summary.map(|summary| summary.outcome.name().to_owned()),
        summary: standing.title(),
        parts: ended.map(|summary| summary.parts),
        cached_parts: ended.map(|summary| summary.cached_parts),
    }
}
