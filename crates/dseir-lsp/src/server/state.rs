//! The open documents, and what happens when one changes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, OnceLock};

use dashmap::{DashMap, DashSet};
use dseir_analysis::Cache;
use ropey::Rope;
use tokio::sync::Notify;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{
    ClientCapabilities, TextDocumentContentChangeEvent, TextDocumentItem, Uri, VersionedTextDocumentIdentifier,
    WorkspaceFolder,
};

use super::document::{Attempt, Document, Revision};
use super::requests::initialize::Abilities;
use super::settings::EditorSettings;
use super::{background, convert};

pub(super) struct State {
    pub(super) client: Client,
    pub(super) abilities: OnceLock<Abilities>,
    pub(super) capabilities: OnceLock<ClientCapabilities>,
    pub(super) settings: EditorSettings,
    /// Lives as long as the server, so that an edit costs only the parts that it changes.
    pub(super) cache: Cache,
    /// Apart from the other, so that what a check reports does not depend on what has been refined.
    pub(super) refinements: Cache,
    /// The folders outside the workspace that the client has been asked to watch.
    pub(super) watched: DashSet<PathBuf>,
    pub(super) shut_down: AtomicBool,
    pub(super) client_has_gone: Arc<Notify>,
    /// No guard of this map leaves this file, so none is held across an `await`.
    documents: DashMap<Uri, Document>,
    folders: DashMap<PathBuf, Uri>,
}

impl State {
    pub(super) fn new(client: Client) -> Self {
        let (abilities, capabilities, settings, shut_down, client_has_gone) = Default::default();
        let (cache, refinements, watched, documents, folders) = Default::default();
        Self {
            client,
            abilities,
            capabilities,
            settings,
            cache,
            refinements,
            watched,
            shut_down,
            client_has_gone,
            documents,
            folders,
        }
    }

    pub(super) fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    /// All that the client has said that it supports.
    pub(super) fn capabilities(&self) -> &ClientCapabilities {
        static NONE: LazyLock<ClientCapabilities> = LazyLock::new(ClientCapabilities::default);
        self.capabilities.get().unwrap_or(&NONE)
    }

    /// The [identities](crate::workspace::files::identity) of the folders that the client has open, in order.
    pub(super) fn workspace_folders(&self) -> Vec<PathBuf> {
        let mut folders: Vec<_> = self.folders.iter().map(|folder| folder.key().clone()).collect();
        folders.sort();
        folders
    }

    /// Each workspace folder, with what the client calls it.
    pub(super) fn named_folders(&self) -> Vec<(PathBuf, Uri)> {
        self.folders.iter().map(|folder| (folder.key().clone(), folder.value().clone())).collect()
    }

    pub(super) fn change_folders<'a>(&self, added: impl Iterator<Item = &'a Uri>, removed: &[WorkspaceFolder]) {
        for folder in removed.iter().filter_map(|folder| convert::path(&folder.uri)) {
            self.folders.remove(&folder);
        }
        for (folder, uri) in added.filter_map(|uri| Some((convert::path(uri)?, uri))) {
            self.folders.insert(folder, uri.clone());
        }
    }

    pub(super) fn current(&self, uri: &Uri) -> Option<Arc<Revision>> {
        self.documents.get(uri).map(|document| Arc::clone(&document.current))
    }

    /// The texts that stand in for files.
    pub(super) fn buffers(&self) -> HashMap<PathBuf, Rope> {
        let buffer = |revision: &Revision| Some((revision.path.clone()?, revision.text.clone()));
        self.documents.iter().filter_map(|document| buffer(&document.current)).collect()
    }

    /// What the client calls the file at `path`.
    pub(super) fn uri_of(&self, path: &PathBuf) -> Option<Uri> {
        let open = self.documents.iter().find(|document| document.current.path.as_ref() == Some(path));
        open.map(|document| document.key().clone()).or_else(|| Uri::from_file_path(path))
    }

    /// The current revision of each open text.
    pub(super) fn revisions(&self) -> Vec<Arc<Revision>> {
        self.documents.iter().map(|document| Arc::clone(&document.current)).collect()
    }

    pub(super) fn open(self: &Arc<Self>, item: TextDocumentItem) {
        let document = Document::new(item.uri.clone(), item.version, &item.text);
        let revision = self.analyse(&document, None);
        self.documents.insert(item.uri, document);
        self.renew_importers(&revision);
    }

    pub(super) fn change(
        self: &Arc<Self>,
        id: &VersionedTextDocumentIdentifier,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        let Some(mut document) = self.documents.get_mut(&id.uri) else { return };
        let earlier = document.edit(id.version, changes, self.abilities().columns);
        let revision = self.analyse(&document, Some(earlier));
        drop(document);
        self.renew_importers(&revision);
    }

    pub(super) fn close(self: &Arc<Self>, uri: &Uri) {
        if let Some((_, document)) = self.documents.remove(uri) {
            self.renew_importers(&document.current);
        }
    }

    pub(super) fn close_all(&self) {
        self.documents.clear();
    }

    /// Compiles and checks a text again, although it has not changed.
    pub(super) fn renew(self: &Arc<Self>, uri: &Uri, attempt: Attempt) {
        if let Some(mut document) = self.documents.get_mut(uri) {
            let earlier = document.renew(attempt);
            self.analyse(&document, Some(earlier));
        }
    }

    pub(super) fn renew_where(self: &Arc<Self>, is_affected: impl Fn(&Revision) -> bool) {
        for revision in self.revisions().iter().filter(|revision| is_affected(revision)) {
            self.renew(&revision.uri, Attempt::Usual);
        }
    }

    fn renew_importers(self: &Arc<Self>, changed: &Revision) {
        if let Some(path) = &changed.path {
            self.renew_where(|revision| revision.uri != changed.uri && revision.may_import(path));
        }
    }

    /// Starts the work on the current revision, which begins only after this handler has returned.
    fn analyse(self: &Arc<Self>, document: &Document, earlier: Option<Arc<Revision>>) -> Arc<Revision> {
        let (revision, compiler) = (Arc::clone(&document.current), Arc::clone(&document.compiler));
        tokio::spawn(background::analyse(Arc::clone(self), Arc::clone(&revision), compiler, earlier));
        revision
    }
}
