//! A compiled text, with the settings that it is checked under.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dseir_model::{Compiled, Diagnostic, FileId, Loader, Mapping, NoImports, Related, Severity, Source, Span};

use crate::Edit;
use crate::findings::crash;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub language: dseir_model::Options,
    pub budget: dseir_analysis::Options,
    /// Check only the mapping of this name.
    pub mapping: Option<String>,
}

/// A snapshot of a file and its imports. Nothing that is asked of it reads a file again.
#[derive(Debug)]
pub struct Model {
    compiled: Compiled,
    settings: Settings,
    /// Every import that was found: who asked, as what, and what came.
    imports: Vec<(PathBuf, String, Source)>,
}

impl Model {
    pub fn new(root: Source, loader: &mut dyn Loader, settings: Settings) -> Self {
        let mut recorder = Recorder { loader, imports: Vec::new() };
        let compile = AssertUnwindSafe(|| dseir_model::compile(root.clone(), &mut recorder, &settings.language));
        let compiled = catch_unwind(compile).unwrap_or_else(|panic| {
            let diagnostic = Diagnostic { severity: Severity::Error, ..crash(Span::default(), "this file", &*panic) };
            let empty = dseir_model::compile(Source::new(root.path, ""), &mut NoImports, &Default::default());
            Compiled { diagnostics: vec![diagnostic], ..empty }
        });
        Self { compiled, settings, imports: recorder.imports }
    }

    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The mappings to check, each with its index in [`Compiled::mappings`].
    pub fn mappings(&self) -> impl Iterator<Item = (usize, &Mapping)> {
        let wanted = self.settings.mapping.as_ref();
        self.compiled
            .mappings
            .iter()
            .enumerate()
            .filter(move |(_, mapping)| wanted.is_none_or(|name| *name == mapping.name))
    }

    /// What is known before any check. Each lies in the root: one from an import sits on the `import` that leads there.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let in_root = |diagnostic: &Diagnostic| {
            let (mut diagnostic, file) = (diagnostic.clone(), self.compiled.file(diagnostic.span.file));
            if let Some(import) = file.imported_at {
                let name = file.path.file_name().unwrap_or_default().display();
                diagnostic.related.insert(0, Related { span: diagnostic.span, message: diagnostic.message.clone() });
                diagnostic.message = format!("in {name}: {}", diagnostic.message);
                diagnostic.span = import;
            }
            diagnostic
        };
        self.compiled.diagnostics.iter().map(in_root).collect()
    }

    /// The same texts, with other values for their constants.
    pub fn with_overrides(&self, overrides: Vec<(String, String)>) -> Self {
        let (root, mut settings) = (self.compiled.file(FileId::ROOT), self.settings.clone());
        settings.language.overrides = overrides;
        Self::new(Source::new(&root.path, root.text.clone()), &mut Replayer(&self.imports), settings)
    }

    /// Compiles the model again with `text` in place of `span`, which may lie in an import.
    pub(crate) fn recompile_replacing(&self, span: Span, text: &str) -> Compiled {
        self.edited(&[Edit { span, text: text.to_owned() }]).compiled
    }

    /// The model after `edits`, which are in order of place and may lie in imports.
    pub(crate) fn edited(&self, edits: &[Edit]) -> Self {
        let (mut imports, root) = (self.imports.clone(), self.compiled.file(FileId::ROOT));
        let mut root = Source::new(&root.path, root.text.clone());
        for edits in edits.chunk_by(|a, b| a.span.file == b.span.file) {
            let file = self.compiled.file(edits[0].span.file);
            let text: Arc<str> = Edit::apply(edits, &file.text).into();
            let sources = imports.iter_mut().map(|(.., source)| source).chain([&mut root]);
            sources.filter(|source| source.path == file.path).for_each(|source| source.text = Arc::clone(&text));
        }
        Self::new(root, &mut Replayer(&imports), self.settings.clone())
    }

    /// Compiles another text of the root, with the same imports and settings.
    pub(crate) fn recompile(&self, text: String) -> Compiled {
        self.recompile_with(text, &self.settings.language)
    }

    pub(crate) fn recompile_with(&self, text: String, options: &dseir_model::Options) -> Compiled {
        let root = Source::new(&self.compiled.file(FileId::ROOT).path, text);
        dseir_model::compile(root, &mut Replayer(&self.imports), options)
    }
}

struct Recorder<'a> {
    loader: &'a mut dyn Loader,
    imports: Vec<(PathBuf, String, Source)>,
}

impl Loader for Recorder<'_> {
    fn load(&mut self, importer: &Path, import: &str) -> Result<Source, String> {
        let source = self.loader.load(importer, import)?;
        self.imports.push((importer.to_owned(), import.to_owned(), source.clone()));
        Ok(source)
    }
}

struct Replayer<'a>(&'a [(PathBuf, String, Source)]);

impl Loader for Replayer<'_> {
    fn load(&mut self, importer: &Path, import: &str) -> Result<Source, String> {
        let found = self.0.iter().find(|(path, name, _)| path == importer && name == import);
        found.map(|(.., source)| source.clone()).ok_or_else(|| "it was not imported before".to_owned())
    }
}
