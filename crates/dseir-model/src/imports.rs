//! Reads a file and all that it imports, each once.

use std::path::PathBuf;
use std::sync::Arc;

use dseir_syntax::ast::Item;
use dseir_syntax::{ErrorKind, SyntaxError, Tree};
use rustc_hash::FxHashMap;

use crate::{Code, Diagnostic, FileId, Loader, Source, Span, limits};

#[derive(Clone, Debug)]
pub struct File {
    pub path: PathBuf,
    pub text: Arc<str>,
    pub tree: Arc<Tree>,
    /// The path in the root's `import` that leads here, directly or not; `None` for the root.
    pub imported_at: Option<Span>,
    /// The path in each of its own `import`s that could be read, and the file that it names.
    pub imports: Vec<(Span, FileId)>,
}

pub(crate) struct Files {
    pub(crate) files: Vec<File>,
    /// Each file after those that it imports.
    pub(crate) order: Vec<FileId>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Some declarations may be missing.
    pub(crate) damaged: bool,
}

pub(crate) fn read(root: Source, loader: &mut dyn Loader) -> Files {
    let out = Files { files: Vec::new(), order: Vec::new(), diagnostics: Vec::new(), damaged: false };
    let mut reader = Reader { loader, ids: FxHashMap::default(), chain: Vec::new(), out };
    reader.add(root, None);
    reader.out
}

struct Reader<'l> {
    loader: &'l mut dyn Loader,
    ids: FxHashMap<PathBuf, FileId>,
    /// The files whose imports are being read, from the root on.
    chain: Vec<FileId>,
    out: Files,
}

impl Reader<'_> {
    fn add(&mut self, Source { path, text }: Source, imported_at: Option<Span>) -> FileId {
        let id = FileId(self.out.files.len() as u32);
        let tree = Arc::new(dseir_syntax::parse(&text));
        self.out.diagnostics.extend(tree.errors.iter().map(|error| syntax_diagnostic(id, error)));
        self.out.damaged |= tree.root.damaged;
        self.ids.insert(path.clone(), id);
        self.out.files.push(File { path, text, tree: Arc::clone(&tree), imported_at, imports: Vec::new() });
        self.chain.push(id);
        for node in &tree.root.nodes {
            if let Item::Import(string) = node.kind {
                let span = Span::new(id, string);
                match self.import(span, imported_at.unwrap_or(span)) {
                    Ok(target) => self.out.files[id.index()].imports.push((span, target)),
                    Err(diagnostic) => {
                        self.out.damaged |= diagnostic.code != Code::ImportCycle;
                        self.out.diagnostics.push(*diagnostic);
                    }
                }
            }
        }
        self.chain.pop();
        self.out.order.push(id);
        id
    }

    fn import(&mut self, span: Span, from_root: Span) -> Result<FileId, Box<Diagnostic>> {
        let importer = &self.out.files[span.file.index()];
        let mut inside = importer.text[span.bytes()].chars();
        let (_open, _close) = (inside.next(), inside.next_back());
        let written = inside.as_str();
        let source = self.loader.load(&importer.path, written).map_err(|cause| {
            Diagnostic::new(Code::ImportFailed, span, format!("cannot import \"{written}\": {cause}"))
                .with_hint("the path is relative to the folder of this file")
        })?;
        match self.ids.get(&source.path) {
            Some(known) => match self.chain.iter().position(|id| id == known) {
                Some(start) => Err(self.cycle(span, start).into()),
                None => Ok(*known),
            },
            None if self.out.files.len() >= limits::FILES || self.chain.len() >= limits::IMPORT_DEPTH => {
                let (files, depth) = (limits::FILES, limits::IMPORT_DEPTH);
                let message = format!("a model may have {files} files, imported at most {depth} deep");
                Err(Diagnostic::new(Code::LimitExceeded, span, message).with_hint("merge some of the files").into())
            }
            None => Ok(self.add(source, Some(from_root))),
        }
    }

    fn cycle(&self, span: Span, start: usize) -> Diagnostic {
        let name = |id: &FileId| self.out.files[id.index()].path.file_name().unwrap_or_default().to_string_lossy();
        let names: Vec<_> = self.chain[start..].iter().chain([&self.chain[start]]).map(name).collect();
        Diagnostic::new(Code::ImportCycle, span, format!("imports form a cycle: {}", names.join(" → ")))
            .with_hint("move what they share into a file of its own")
    }
}

fn syntax_diagnostic(file: FileId, error: &SyntaxError) -> Diagnostic {
    let code = match error.kind {
        ErrorKind::Malformed => Code::Syntax,
        ErrorKind::RepeatedClause => Code::DuplicateClause,
        ErrorKind::Limit => Code::LimitExceeded,
    };
    let diagnostic = Diagnostic::new(code, Span::new(file, error.range), &error.message).with_hint(&error.hint);
    match &error.cure {
        Some((range, text)) => diagnostic.with_suggestion(Span::new(file, *range), text),
        None => diagnostic,
    }
}
