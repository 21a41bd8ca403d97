//! Between the project's types and the protocol's.

use std::path::PathBuf;
use std::sync::OnceLock;

use dseir_ide::{Edit, Model};
use dseir_model::{Code, Diagnostic, FileId, Related, Severity, Span};
use ropey::Rope;
use tower_lsp_server::ls_types as lsp;

use super::document::Revision;
use super::state::State;
use crate::workspace::files;
use crate::workspace::position::Position;

const SOURCE: &str = "dseir";

pub(super) fn position(position: lsp::Position) -> Position {
    Position { line: position.line as usize, column: position.character as usize }
}

/// The [identity](files::identity) of the file that `uri` names, if it names one.
pub(super) fn path(uri: &lsp::Uri) -> Option<PathBuf> {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    uri.to_file_path().filter(|_| is_file).map(|path| files::identity(&path))
}

/// Shown on the first line of a model whose settings cannot be used.
pub(super) fn config_error(error: &str) -> lsp::Diagnostic {
    lsp::Diagnostic {
        severity: Some(lsp::DiagnosticSeverity::ERROR),
        source: Some(SOURCE.to_owned()),
        message: format!("{error}\nthese settings are ignored"),
        ..lsp::Diagnostic::default()
    }
}

/// Converts what was found in one revision.
pub(super) struct Converter<'a> {
    state: &'a State,
    revision: &'a Revision,
    model: &'a Model,
    /// The lines of each import that a span has pointed into.
    imports: Vec<OnceLock<Rope>>,
}

impl<'a> Converter<'a> {
    pub(super) fn new(state: &'a State, revision: &'a Revision, model: &'a Model) -> Self {
        Self { state, revision, model, imports: vec![OnceLock::new(); model.compiled().files.len()] }
    }

    pub(super) fn range(&self, span: Span) -> lsp::Range {
        let text = match span.file {
            FileId::ROOT => &self.revision.text,
            file => self.imports[file.index()].get_or_init(|| Rope::from(&*self.model.compiled().file(file).text)),
        };
        let [start, end] = [span.start, span.end].map(|offset| {
            let Position { line, column } = self.state.abilities().columns.position(text, offset as usize);
            lsp::Position::new(line as u32, column as u32)
        });
        lsp::Range { start, end }
    }

    fn related(&self, related: &Related) -> Option<lsp::DiagnosticRelatedInformation> {
        let uri = match related.span.file {
            FileId::ROOT => self.revision.uri.clone(),
            file => self.state.uri_of(&self.model.compiled().file(file).path)?,
        };
        let location = lsp::Location { uri, range: self.range(related.span) };
        Some(lsp::DiagnosticRelatedInformation { location, message: related.message.clone() })
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let abilities = self.state.abilities();
        let severity = match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Info => lsp::DiagnosticSeverity::INFORMATION,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        };
        let hint = diagnostic.hint.as_ref().map(|hint| format!("\nhint: {hint}")).unwrap_or_default();
        let related = diagnostic.related.iter().filter_map(|related| self.related(related));
        let is_unused = diagnostic.code == Code::Unused && abilities.unnecessary_tag;
        lsp::Diagnostic {
            range: self.range(diagnostic.span),
            severity: Some(severity),
            code: Some(lsp::NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some(SOURCE.to_owned()),
            message: format!("{}{hint}", diagnostic.message),
            related_information: (abilities.related && !diagnostic.related.is_empty()).then(|| related.collect()),
            tags: is_unused.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..lsp::Diagnostic::default()
        }
    }

    /// Names the version where the client can use it, so that it refuses the edit once the text has changed.
    pub(super) fn workspace_edit(&self, edits: &[Edit]) -> lsp::WorkspaceEdit {
        let edits =
            edits.iter().map(|edit| lsp::TextEdit { range: self.range(edit.span), new_text: edit.text.clone() });
        let uri = self.revision.uri.clone();
        if !self.state.abilities().versioned_edits {
            return lsp::WorkspaceEdit::new([(uri, edits.collect())].into());
        }
        let text_document = lsp::OptionalVersionedTextDocumentIdentifier::new(uri, self.revision.version);
        let edit = lsp::TextDocumentEdit { text_document, edits: edits.map(lsp::OneOf::Left).collect() };
        lsp::WorkspaceEdit { document_changes: Some(lsp::DocumentChanges::Edits(vec![edit])), ..Default::default() }
    }
}
