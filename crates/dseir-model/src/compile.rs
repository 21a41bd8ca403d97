//! The way in: from a text to its diagnostics and mappings.

use std::path::PathBuf;
use std::sync::Arc;

use crate::{Code, Diagnostic, FileId, Loader, Mapping, NoImports, Options, OverrideError, Source, Span};

/// All that is known of a file before its mappings are checked.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// The root, then its imports.
    pub files: Vec<File>,
    /// In order of place. Those in imports are included.
    pub diagnostics: Vec<Diagnostic>,
    /// The root's own mappings, in written order. Empty if there is an error or a bad override.
    pub mappings: Vec<Mapping>,
    /// How long a tick is, if the model says.
    pub tick_ns: Option<u64>,
    pub override_errors: Vec<OverrideError>,
}

#[derive(Clone, Debug)]
pub struct File {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// The path in the root's `import` that leads here, directly or not; `None` for the root.
    pub imported_at: Option<Span>,
}

impl Compiled {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.index()]
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.bytes()]
    }
}

/// Compiles `root` with its imports. Never fails: whatever is wrong is in the result.
pub fn compile(root: Source, _loader: &mut dyn Loader, _options: &Options) -> Compiled {
    Compiled {
        files: vec![File { path: root.path, text: root.text, imported_at: None }],
        diagnostics: vec![Diagnostic::new(Code::Syntax, Span::default(), "this build has no parser")],
        ..Compiled::default()
    }
}

/// Compiles a text that has no imports, with the default options.
pub fn compile_text(text: &str) -> Compiled {
    compile(Source::new("model.dseir", text), &mut NoImports, &Options::default())
}
