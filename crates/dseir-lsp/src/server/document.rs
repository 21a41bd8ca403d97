//! An open text, and the revisions that work is done on.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use dashmap::DashMap;
use dseir_analysis::{Monitor, Options};
use dseir_ide::{Diagnosis, Fix, Model, Subject, Trace};
use ropey::Rope;
use tokio::sync::{Notify, OnceCell};
use tower_lsp_server::ls_types::{TextDocumentContentChangeEvent, Uri};

use super::convert;
use super::results::Results;
use super::shift::Shift;
use crate::workspace::position::Columns;

pub(super) struct Document {
    pub(super) current: Arc<Revision>,
    /// Held while a revision is compiled, so that a burst of edits does not start a thread for each.
    pub(super) compiler: Arc<tokio::sync::Mutex<()>>,
}

/// One text of a document, with one state of its imports and settings. Whatever is learnt of it stays with it.
pub(super) struct Revision {
    /// Unique in this server.
    pub(super) number: u64,
    pub(super) uri: Uri,
    /// The file's identity; `None` for a text that is no file.
    pub(super) path: Option<PathBuf>,
    pub(super) version: i32,
    pub(super) text: Rope,
    pub(super) attempt: Attempt,
    pub(super) compiled: OnceLock<Compilation>,
    pub(super) diagnosis: OnceLock<Diagnosis>,
    /// The diagnosis with closer bounds on its worst cases.
    pub(super) refined: OnceLock<Diagnosis>,
    /// By the index of the mapping in the diagnosis.
    pub(super) fixes: DashMap<(usize, Subject), Arc<OnceCell<Vec<Fix>>>>,
    /// The runs that have been drawn, by the index of the mapping in the model.
    pub(super) traces: DashMap<(usize, Subject), Arc<Trace>>,
    results: Mutex<Results>,
    superseded: AtomicBool,
    stopped: AtomicBool,
    news: Notify,
}

/// How a revision is to be checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attempt {
    Usual,
    /// Also where an earlier check gave up.
    Again,
    /// With this budget in place of that of the settings.
    Longer(Options),
}

pub(super) struct Compilation {
    pub(super) model: Model,
    /// The files that its imports name, found or not.
    pub(super) imports: Vec<PathBuf>,
    pub(super) config: Option<PathBuf>,
    /// What is wrong with the settings that were left out.
    pub(super) config_errors: Vec<String>,
}

impl Document {
    pub(super) fn new(uri: Uri, version: i32, text: &str) -> Self {
        let path = convert::path(&uri);
        let revision = Revision::new(uri, path, version, Rope::from(text), Attempt::Usual, Results::default());
        Self { current: revision, compiler: Arc::default() }
    }

    /// Replaces the current revision, which stops all work on it, and gives it back.
    pub(super) fn edit(
        &mut self,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
        columns: Columns,
    ) -> Arc<Revision> {
        let (mut text, mut results) = (self.current.text.clone(), self.current.results().clone());
        for change in changes {
            let [start, end] = change.range.map_or([0, text.len_chars()], |range| {
                [range.start, range.end].map(|end| columns.character(&text, convert::position(end)))
            });
            let (start, end) = (start.min(end), start.max(end));
            let old = String::from(text.slice(start..end));
            results.shift(Shift::replacing(text.char_to_byte(start), &old, &change.text));
            text.remove(start..end);
            text.insert(start, &change.text);
        }
        self.replace(version, text, Attempt::Usual, results)
    }

    /// Like an edit that changes nothing.
    pub(super) fn renew(&mut self, attempt: Attempt) -> Arc<Revision> {
        let results = self.current.results().clone();
        self.replace(self.current.version, self.current.text.clone(), attempt, results)
    }

    fn replace(&mut self, version: i32, text: Rope, attempt: Attempt, mut results: Results) -> Arc<Revision> {
        self.current.supersede();
        results.outdate();
        let next = Revision::new(self.current.uri.clone(), self.current.path.clone(), version, text, attempt, results);
        std::mem::replace(&mut self.current, next)
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.current.supersede();
    }
}

impl Revision {
    fn new(uri: Uri, path: Option<PathBuf>, version: i32, text: Rope, attempt: Attempt, results: Results) -> Arc<Self> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self {
            number: COUNT.fetch_add(1, Ordering::Relaxed),
            uri,
            path,
            version,
            text,
            attempt,
            compiled: OnceLock::new(),
            diagnosis: OnceLock::new(),
            refined: OnceLock::new(),
            fixes: DashMap::new(),
            traces: DashMap::new(),
            results: Mutex::new(results),
            superseded: AtomicBool::new(false),
            stopped: AtomicBool::new(false),
            news: Notify::new(),
        })
    }

    pub(super) fn results(&self) -> MutexGuard<'_, Results> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_current(&self) -> bool {
        !self.superseded.load(Ordering::Relaxed)
    }

    fn supersede(&self) {
        self.superseded.store(true, Ordering::Relaxed);
        self.announce();
    }

    /// Ends the work that nobody has asked for. The check still reports what it knows.
    pub(super) fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether work in the background is to go on.
    pub(super) fn is_wanted(&self) -> bool {
        self.is_current() && !self.stopped.load(Ordering::Relaxed)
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

    /// Whether it imports the file at `path` or one in that folder, or may yet turn out to.
    pub(super) fn may_import(&self, path: &Path) -> bool {
        self.compiled.get().is_none_or(|compiled| compiled.imports.iter().any(|import| import.starts_with(path)))
    }
}

/// Work for a request stops when the revision is no longer the current one.
impl Monitor for &Revision {
    fn cancelled(&self) -> bool {
        !self.is_current()
    }
}
