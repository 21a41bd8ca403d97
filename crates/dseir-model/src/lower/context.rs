//! What all of the lowering shares: the text in hand, and the findings so far.

use dseir_syntax::{TextRange, ast, nearest};
use rustc_hash::FxHashMap;

use super::tick::Tick;
use crate::{
    Access, Clause, Code, Diagnostic, File, FileId, Named, OverrideError, Reference, Span, Symbol, SymbolId,
    SymbolKind, Symbols,
};

/// Each guess looks at every name in scope, so guessing at all of a thousand unknown names would be quadratic.
const GUESSES: usize = 50;

pub(crate) struct Context<'a> {
    pub(super) files: &'a [File],
    /// The file that ranges are in.
    pub(super) file: FileId,
    /// Its text, or that of an override.
    pub(super) source: &'a str,
    /// Some top-level declarations may be missing.
    pub(super) damaged: bool,
    pub(super) tick: Tick,
    services: FxHashMap<&'a str, SymbolId>,
    faults: usize,
    guesses: usize,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) symbols: Symbols,
    pub(crate) override_errors: Vec<OverrideError>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(files: &'a [File], errors: Vec<Diagnostic>, damaged: bool) -> Self {
        Self {
            files,
            file: FileId::ROOT,
            source: "",
            damaged,
            tick: Tick::Missing,
            services: FxHashMap::default(),
            faults: errors.len(),
            guesses: 0,
            diagnostics: errors,
            symbols: Symbols::default(),
            override_errors: Vec::new(),
        }
    }

    pub(super) fn enter(&mut self, file: FileId) {
        self.file = file;
        self.source = &self.files[file.index()].text;
    }

    pub(super) fn text(&self, range: TextRange) -> &'a str {
        &self.source[range]
    }

    pub(super) fn text_at(&self, span: Span) -> &'a str {
        &self.files[span.file.index()].text[span.bytes()]
    }

    pub(super) fn span(&self, range: TextRange) -> Span {
        Span::new(self.file, range)
    }

    pub(super) fn clause(&self, clause: &ast::Clause) -> Clause {
        Clause { span: self.span(clause.range), value: self.span(clause.value.range) }
    }

    pub(super) fn named(&self, name: ast::Name, whole: TextRange) -> Named {
        Named { name: self.text(name).to_owned(), name_span: self.span(name), span: self.span(whole) }
    }

    pub(super) fn name_of(&self, symbol: SymbolId) -> &'a str {
        self.text_at(self.symbols.get(symbol).name_span)
    }

    /// Grows with every error and every use of something broken. A part is sound if lowering it adds none.
    pub(crate) fn faults(&self) -> usize {
        self.faults
    }

    /// Notes a fault whose cause has been reported elsewhere.
    pub(super) fn fail<T>(&mut self) -> Option<T> {
        self.faults += 1;
        None
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.faults += usize::from(diagnostic.is_error());
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn error(&mut self, code: Code, range: TextRange, message: impl Into<String>, hint: impl Into<String>) {
        self.report(Diagnostic::new(code, self.span(range), message).with_hint(hint));
    }

    /// Reports an error, in place of a result.
    pub(super) fn refuse<T>(
        &mut self,
        code: Code,
        range: TextRange,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Option<T> {
        self.error(code, range, message, hint);
        None
    }

    /// Whether this is the first `what` of its owner; `first` remembers where that is.
    pub(super) fn only_once(&mut self, first: &mut Option<Span>, range: TextRange, what: impl Fn() -> String) -> bool {
        let Some(earlier) = *first else {
            *first = Some(self.span(range));
            return true;
        };
        let diagnostic =
            Diagnostic::new(Code::DuplicateClause, self.span(range), format!("there is already {}", what()));
        self.report(diagnostic.with_hint("merge the two, or remove one").with_related(earlier, "the first one"));
        false
    }

    pub(super) fn guess<'n>(&mut self, word: &str, candidates: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
        self.guesses += 1;
        (self.guesses <= GUESSES).then(|| nearest(word, candidates)).flatten()
    }

    /// Gives `diagnostic`, which is on a name, the nearest of `candidates` as its cure, or else `hint`.
    pub(super) fn report_misspelt<'n>(
        &mut self,
        diagnostic: Diagnostic,
        name: ast::Name,
        candidates: impl IntoIterator<Item = &'n str>,
        hint: &str,
    ) {
        let diagnostic = match self.guess(self.text(name), candidates) {
            Some(near) => {
                diagnostic.with_hint(format!("did you mean `{near}`?")).with_suggestion(self.span(name), near)
            }
            None => diagnostic.with_hint(hint),
        };
        self.report(diagnostic);
    }

    pub(super) fn symbol(
        &mut self,
        kind: SymbolKind,
        name: ast::Name,
        whole: TextRange,
        parent: Option<SymbolId>,
    ) -> SymbolId {
        let id = SymbolId(self.symbols.symbols.len() as u32);
        let (name_span, span) = (self.span(name), self.span(whole));
        self.symbols.symbols.push(Symbol { kind, name_span, span, parent, ty: None, value: Vec::new() });
        self.refer(name, id, Access::Declare);
        id
    }

    pub(super) fn refer(&mut self, name: ast::Name, symbol: SymbolId, access: Access) {
        self.symbols.references.push(Reference { span: self.span(name), symbol, access });
    }

    pub(super) fn service(&mut self, name: ast::Name) -> SymbolId {
        if let Some(&known) = self.services.get(self.text(name)) {
            self.refer(name, known, Access::Use);
            return known;
        }
        let symbol = self.symbol(SymbolKind::Service, name, name, None);
        self.services.insert(self.text(name), symbol);
        symbol
    }
}
