//! The files around a text, open or not: those that may import it, or declare what is searched for.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dseir_ide::Model;
use dseir_ide::features::{Place, name_at};
use dseir_model::{Compiled, FileId, Source};
use ropey::Rope;
use tower_lsp_server::ls_types as lsp;
use walkdir::{DirEntry, WalkDir};

use super::query::{Query, range_in};
use crate::server::document::Revision;
use crate::server::state::State;
use crate::workspace::files;
use crate::workspace::loader::Imports;

/// The open files, as they were at one moment.
pub(super) struct Buffers(HashMap<PathBuf, Arc<Revision>>);

impl Buffers {
    pub(super) fn of(state: &State) -> Self {
        let revision = |path: PathBuf| state.current(&state.uri_of(&path)?).map(|revision| (path, revision));
        Self(state.buffers().into_keys().filter_map(revision).collect())
    }

    pub(super) fn get(&self, path: &Path) -> Option<&Revision> {
        self.0.get(path).map(|revision| &**revision)
    }

    /// The open files and the models in the workspace's folders. For a file outside those, the models beside it.
    pub(super) fn sources(&self, state: &State, near: Option<&Path>) -> impl Iterator<Item = Source> {
        let folders = state.workspace_folders();
        let outside = near.filter(|path| !folders.iter().any(|folder| path.starts_with(folder)));
        let beside = outside.and_then(Path::parent).map(|folder| WalkDir::new(folder).max_depth(1));
        let is_visible =
            |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
        let walks = folders.iter().map(WalkDir::new).chain(beside);
        let entries = walks.flat_map(|walk| walk.into_iter().filter_entry(is_visible)).flatten();
        let on_disk = entries.filter(|entry| files::is_model(entry.path())).map(|entry| files::identity(entry.path()));
        let paths: BTreeSet<PathBuf> = on_disk.chain(self.0.keys().cloned()).collect();
        paths.into_iter().filter_map(|path| {
            let text = self.get(&path).map(|open| String::from(&open.text)).or_else(|| files::read(&path).ok())?;
            Some(Source::new(path, text))
        })
    }
}

/// A text and every model that may name what its cursor is on, all compiled afresh so that they agree on each file.
pub(super) struct Neighbours<'a> {
    query: &'a Query,
    buffers: Buffers,
    own: Model,
    others: Vec<Model>,
}

/// Some ranges of one file.
pub(super) struct Ranges {
    pub(super) uri: lsp::Uri,
    /// If it is open.
    pub(super) version: Option<i32>,
    pub(super) ranges: Vec<lsp::Range>,
}

impl<'a> Neighbours<'a> {
    pub(super) fn of(query: &'a Query, offset: u32) -> Self {
        let (compiled, revision) = (query.compiled(), &query.snapshot.revision);
        let mut buffers = Buffers::of(&query.state);
        buffers.0.extend(revision.path.clone().map(|path| (path, Arc::clone(revision))));
        let texts = buffers.0.iter().map(|(path, open)| (path.clone(), open.text.clone()));
        let mut imports = Imports::with_buffers(texts.collect());
        let mut compile = |source| Model::new(source, &mut imports, Default::default());
        let root = compiled.file(FileId::ROOT);
        let own = compile(Source::new(&root.path, Arc::clone(&root.text)));
        let mut others = Vec::new();
        if let Some((path, name)) = revision.path.as_deref().zip(name_at(compiled, offset)) {
            let has_name = |text: &str| text.contains(compiled.text(name));
            let sources = buffers.sources(&query.state, Some(path)).filter(|source| source.path != path);
            let models = sources.filter(|source| has_name(&source.text) || source.text.contains("import")).map(compile);
            others.extend(models.filter(|model| model.compiled().files.iter().any(|file| has_name(&file.text))));
        }
        Self { query, buffers, own, others }
    }

    pub(super) fn own(&self) -> &Compiled {
        self.own.compiled()
    }

    pub(super) fn others(&self) -> Vec<&Compiled> {
        self.others.iter().map(Model::compiled).collect()
    }

    /// `places` are in order of path.
    pub(super) fn by_file(&self, places: &[Place]) -> Vec<Ranges> {
        let of_file = |places: &[Place]| {
            let (path, text) = (places[0].path, Rope::from(places[0].text));
            let is_own = path == self.own().file(FileId::ROOT).path;
            let open = if is_own { Some(&*self.query.snapshot.revision) } else { self.buffers.get(path) };
            let columns = self.query.state.abilities().columns;
            Some(Ranges {
                uri: open.map(|open| open.uri.clone()).or_else(|| lsp::Uri::from_file_path(path))?,
                version: open.map(|open| open.version),
                ranges: places.iter().map(|place| range_in(&text, place.start, place.end, columns)).collect(),
            })
        };
        places.chunk_by(|a, b| a.path == b.path).filter_map(of_file).collect()
    }
}
