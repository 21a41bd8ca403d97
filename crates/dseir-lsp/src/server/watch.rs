//! Has the client watch the files that open texts depend on, and checks those texts again when one changes.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp_server::ls_types::{FileEvent, Registration, Uri};

use super::convert;
use super::document::Revision;
use super::state::State;
use crate::workspace::{config, files};

const WATCHED: [&str; 2] = ["*.dseir", config::FILE_NAME];

/// Once the client is ready: watches its workspace folders and its settings.
pub(super) fn begin(state: &State) {
    let Some(workspace) = &state.capabilities().workspace else { return };
    if workspace.did_change_watched_files.is_some_and(|files| files.dynamic_registration == Some(true)) {
        watch(state, "workspace", WATCHED.map(|name| json!(format!("**/{name}"))));
    }
    if workspace.did_change_configuration.is_some_and(|settings| settings.dynamic_registration == Some(true)) {
        register(state, "settings", "workspace/didChangeConfiguration", json!({ "section": "dseir" }));
    }
}

/// Also watches the folders outside the workspace that `revision` has read from.
pub(super) fn follow(state: &State, revision: &Revision) {
    let files = state.capabilities().workspace.as_ref().and_then(|workspace| workspace.did_change_watched_files);
    let can = files.is_some_and(|it| [it.dynamic_registration, it.relative_pattern_support] == [Some(true); 2]);
    let Some(compiled) = revision.compiled.get().filter(|_| can) else { return };
    let workspace = state.workspace_folders();
    let paths = compiled.imports.iter().chain(&compiled.config).chain(&revision.path);
    for folder in paths.filter_map(|path| path.parent()) {
        let is_covered = state.watched.contains(folder) || workspace.iter().any(|root| folder.starts_with(root));
        if let Some(uri) = Uri::from_file_path(folder).filter(|_| !is_covered && folder.is_dir()) {
            state.watched.insert(folder.to_owned());
            watch(state, uri.as_str(), WATCHED.map(|name| json!({ "baseUri": uri, "pattern": name })));
        }
    }
}

fn watch(state: &State, id: &str, patterns: [Value; 2]) {
    let watchers = patterns.map(|pattern| json!({ "globPattern": pattern }));
    register(state, id, "workspace/didChangeWatchedFiles", json!({ "watchers": watchers }));
}

fn register(state: &State, id: &str, method: &str, options: Value) {
    let registration = Registration { id: id.to_owned(), method: method.to_owned(), register_options: Some(options) };
    let client = state.client.clone();
    tokio::spawn(async move { client.register_capability(vec![registration]).await });
}

/// `workspace/didChangeWatchedFiles`.
pub(super) fn changed(state: &Arc<State>, events: &[FileEvent]) {
    let (buffers, mut paths, mut configured) = (state.buffers(), Vec::new(), Vec::new());
    for event in events {
        // By the name that it was found under, which may be that of a link.
        let config = event.uri.to_file_path().filter(|path| path.ends_with(config::FILE_NAME));
        configured.extend(config.as_deref().and_then(Path::parent).map(files::identity));
        // An open text stands in for its file, so saving it changes nothing.
        paths.extend(convert::path(&event.uri).filter(|path| !buffers.contains_key(path)));
    }
    state.renew_where(|revision| {
        let is_under = |folder: &Path| revision.path.as_ref().is_none_or(|path| path.starts_with(folder));
        configured.iter().any(|folder| is_under(folder)) || paths.iter().any(|path| revision.may_import(path))
    });
}
