//! `dseir/status`: tells a client that asks for it whether a text is still being checked, and its verdicts.

use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::Uri;
use tower_lsp_server::ls_types::notification::Notification;

use super::document::Revision;
use super::state::State;
use crate::words;

#[derive(Serialize, Deserialize)]
struct Status {
    uri: Uri,
    version: i32,
    checking: bool,
    mappings: Vec<MappingStatus>,
}

#[derive(Serialize, Deserialize)]
struct MappingStatus {
    name: String,
    verdict: String,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "dseir/status";
}

pub(super) async fn send(state: &State, revision: &Revision) {
    let wanted = state.abilities().status && revision.is_current();
    let Some(compiled) = revision.compiled.get().filter(|_| wanted) else { return };
    let diagnosis = revision.diagnosis.get();
    let mappings = diagnosis.iter().flat_map(|diagnosis| &diagnosis.mappings).map(|checked| MappingStatus {
        name: compiled.model.compiled().mappings[checked.index].name.clone(),
        verdict: words::verdict(checked.report.verdict).to_owned(),
    });
    let (uri, version) = (revision.uri.clone(), revision.version);
    let status = Status { uri, version, checking: diagnosis.is_none(), mappings: mappings.collect() };
    state.client.send_notification::<Status>(status).await;
}
