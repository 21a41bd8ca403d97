//! An open text, and the snapshots that work is done on.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use dseir_analysis::Monitor;
use dseir_ide::{Diagnosis, Fix, Model, Subject};
use ropey::Rope;
use tokio::sync::Notify;
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, Uri};

use super::convert;
use crate::position::Columns;

pub(super) struct Document {
    pub(super) current: Arc<Revision>,
    /// Held while a revision is compiled, so that a burst of edits does not start a thread for each.
    pub(super) compiler: Arc<tokio::sync::Mutex<()>>,
}

/// One text of a document, with one state of its imports. Whatever is learnt of it stays with it.
pub(super) struct Revision {
    pub(super) uri: Uri,
    /// The file's identity; `None` for a text that is no file.
    pub(super) path: Option<PathBuf>,
    pub(super) version: i32,
    pub(super) text: Rope,
    pub(super) compiled: OnceLock<Compilation>,
    pub(super) diagnosis: OnceLock<Diagnosis>,
    /// By the index of the mapping in the diagnosis.
    pub(super) fixes: DashMap<(usize, Subject), Vec<Fix>>,
    superseded: AtomicBool,
    news: Notify,
}

pub(super) struct Compilation {
    pub(super) model: Model,
    /// The files that its imports name, found or not.
    pub(super) imports: Vec<PathBuf>,
    /// What is wrong with `dseir.toml`, in whose place the defaults were used.
    pub(super) config_error: Option<String>,
}

impl Document {
    pub(super) fn new(uri: Uri, version: i32, text: &str) -> Self {
        let path = convert::path(&uri);
        Self { current: Revision::new(uri, path, version, Rope::from(text)), compiler: Arc::default() }
    }

    /// Replaces the current revision, which stops all work on it. Without `changes`, the text stays.
    pub(super) fn revise(&mut self, version: i32, changes: &[TextDocumentContentChangeEvent], columns: Columns) {
        let mut text = self.current.text.clone();
        for change in changes {
            let Some(range) = change.range else {
                text = Rope::from(change.text.as_str());
                continue;
            };
            let [start, end] = [range.start, range.end].map(|end| columns.character(&text, convert::position(end)));
            text.remove(start.min(end)..start.max(end));
            text.insert(start.min(end), &change.text);
        }
        self.current.supersede();
        self.current = Revision::new(self.current.uri.clone(), self.current.path.clone(), version, text);
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.current.supersede();
    }
}

impl Revision {
    fn new(uri: Uri, path: Option<PathBuf>, version: i32, text: Rope) -> Arc<Self> {
        let (compiled, diagnosis, fixes, superseded, news) = Default::default();
        Arc::new(Self { uri, path, version, text, compiled, diagnosis, fixes, superseded, news })
    }

    pub(super) fn is_current(&self) -> bool {
        !self.superseded.load(Ordering::Relaxed)
    }

    fn supersede(&self) {
        self.superseded.store(true, Ordering::Relaxed);
        self.announce();
    }

    /// Wakes those who wait to learn something of it.
    pub(super) fn announce(&self) {
        self.news.notify_waiters();
    }

    /// Waits until `is_known`, or until it is no longer the current one.
    pub(super) async fn until(&self, is_known: impl Fn(&Self) -> bool) {
        loop {
            let news = self.news.notified();
            if is_known(self) || !self.is_current() {
                return;
            }
            news.await;
        }
    }

    /// Whether it imports `path`, or may yet turn out to.
    pub(super) fn may_import(&self, path: &PathBuf) -> bool {
        self.compiled.get().is_none_or(|compiled| compiled.imports.contains(path))
    }
}

/// A check of a revision stops when that is no longer the current one.
impl Monitor for &Revision {
    fn cancelled(&self) -> bool {
        !self.is_current()
    }
}
