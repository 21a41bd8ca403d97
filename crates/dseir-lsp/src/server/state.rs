//! The open documents, and what happens when one changes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, OnceLock};

use dashmap::{DashMap, DashSet};
use dseir_analysis::Cache;
use ropey::Rope;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{
    ClientCapabilities, TextDocumentContentChangeEvent, TextDocumentItem, Uri, VersionedTextDocumentIdentifier,
    WorkspaceFolder,
};

use super::document::{Document, Revision};
use super::requests::initialize::Abilities;
use super::{background, convert};

pub(super) struct State {
    pub(super) client: Client,
    pub(super) abilities: OnceLock<Abilities>,
    pub(super) capabilities: OnceLock<ClientCapabilities>,
    /// Lives as long as the server, so that an edit costs only the parts that it changes.
    pub(super) cache: Cache,
    pub(super) shut_down: AtomicBool,
    /// No guard of this map leaves this file, so none is held across an `await`.
    documents: DashMap<Uri, Document>,
    folders: DashSet<PathBuf>,
}

impl State {
    pub(super) fn new(client: Client) -> Self {
        let (abilities, capabilities, cache, shut_down, documents, folders) = Default::default();
        Self { client, abilities, capabilities, cache, shut_down, documents, folders }
    }

    pub(super) fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    /// All that the client has said that it supports.
    pub(super) fn capabilities(&self) -> &ClientCapabilities {
        static NONE: LazyLock<ClientCapabilities> = LazyLock::new(ClientCapabilities::default);
        self.capabilities.get().unwrap_or(&NONE)
    }

    /// The [identities](crate::files::identity) of the folders that the client has open, in order.
    pub(super) fn workspace_folders(&self) -> Vec<PathBuf> {
        let mut folders: Vec<_> = self.folders.iter().map(|folder| folder.clone()).collect();
        folders.sort();
        folders
    }

    pub(super) fn change_folders<'a>(&self, added: impl Iterator<Item = &'a Uri>, removed: &[WorkspaceFolder]) {
        for folder in removed.iter().filter_map(|folder| convert::path(&folder.uri)) {
            self.folders.remove(&folder);
        }
        for folder in added.filter_map(convert::path) {
            self.folders.insert(folder);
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

    pub(super) fn open(self: &Arc<Self>, item: TextDocumentItem) {
        let document = Document::new(item.uri.clone(), item.version, &item.text);
        let revision = self.analyse(&document);
        self.documents.insert(item.uri, document);
        self.revise_importers(&revision);
    }

    pub(super) fn change(
        self: &Arc<Self>,
        id: &VersionedTextDocumentIdentifier,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        let Some(mut document) = self.documents.get_mut(&id.uri) else { return };
        document.revise(id.version, changes, self.abilities().columns);
        let revision = self.analyse(&document);
        drop(document);
        self.revise_importers(&revision);
    }

    pub(super) fn close(self: &Arc<Self>, uri: &Uri) {
        if let Some((_, document)) = self.documents.remove(uri) {
            self.revise_importers(&document.current);
        }
    }

    pub(super) fn close_all(&self) {
        self.documents.clear();
    }

    fn revise_importers(self: &Arc<Self>, changed: &Revision) {
        let Some(path) = &changed.path else { return };
        for mut document in self.documents.iter_mut() {
            if document.current.uri != changed.uri && document.current.may_import(path) {
                let version = document.current.version;
                document.revise(version, &[], self.abilities().columns);
                self.analyse(&document);
            }
        }
    }

    /// Starts the work on the current revision, which begins only after this handler has returned.
    fn analyse(self: &Arc<Self>, document: &Document) -> Arc<Revision> {
        let revision = Arc::clone(&document.current);
        tokio::spawn(background::analyse(Arc::clone(self), Arc::clone(&revision), Arc::clone(&document.compiler)));
        revision
    }
}
