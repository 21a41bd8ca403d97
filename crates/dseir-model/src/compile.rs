//! The way in: from a text to its diagnostics and mappings.

use crate::imports::{self, Files};
use crate::lower::{self, Context};
use crate::{
    Diagnostic, File, FileId, LintLevels, Loader, Mapping, NoImports, Options, OverrideError, Source, Span, Symbols,
    lints, restrictions,
};

/// All that is known of a file before its mappings are checked.
#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// The root, then its imports.
    pub files: Vec<File>,
    /// In order of place. Errors in imports are included, but of their lints only `import-doubt`.
    pub diagnostics: Vec<Diagnostic>,
    /// The root's own mappings, in written order. Empty if there is an error or a bad override.
    pub mappings: Vec<Mapping>,
    /// For each of `mappings`, the `uppaal-*` diagnostics that keep it from being exported, silenced or not.
    pub uppaal_refusals: Vec<Vec<Diagnostic>>,
    /// How long a tick is, if the model says.
    pub tick_ns: Option<u64>,
    pub override_errors: Vec<OverrideError>,
    pub symbols: Symbols,
    /// For the lints that a check finds. Those in `diagnostics` have theirs already.
    pub lint_levels: LintLevels,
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
pub fn compile(root: Source, loader: &mut dyn Loader, options: &Options) -> Compiled {
    let Files { files, order, diagnostics, damaged } = imports::read(root, loader);
    let mut cx = Context::new(&files, diagnostics, damaged);
    let model = lower::model(&mut cx, &order, &options.overrides);
    let sound = cx.faults() == 0;
    let (tick_ns, Context { mut diagnostics, mut symbols, override_errors, .. }) = (cx.tick_ns(), cx);
    symbols.references.sort_unstable();
    let mut uppaal_refusals = Vec::new();
    // In a broken model, much would only seem to be unused or unfed.
    if sound {
        lints::run(&model, &files, &symbols, &mut diagnostics);
        uppaal_refusals = restrictions::run(&model, &mut diagnostics);
    }
    let lint_levels = lints::apply_settings(&files, options, &mut diagnostics);
    diagnostics.sort_by(|a, b| (a.span, a.code, &a.message).cmp(&(b.span, b.code, &b.message)));
    diagnostics.dedup();
    let usable = sound && !diagnostics.iter().any(Diagnostic::is_error);
    let mappings = model.designs.into_iter().filter(|_| usable).map(|design| design.mapping).collect();
    uppaal_refusals.retain(|_| usable);
    Compiled { files, diagnostics, mappings, uppaal_refusals, tick_ns, override_errors, symbols, lint_levels }
}

/// Compiles a text that has no imports, with the default options.
pub fn compile_text(text: &str) -> Compiled {
    compile(Source::new("model.dseir", text), &mut NoImports, &Options::default())
}
