//! What the requests about one text share.

use std::sync::Arc;

use dseir_ide::Checked;
use dseir_model::{Compiled, FileId, Span};
use ropey::Rope;
use tokio::task::spawn_blocking;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types as lsp;

use crate::server::snapshot::Snapshot;
use crate::server::state::State;
use crate::server::{convert, guard};
use crate::workspace::position::{Columns, Position};

/// What the client has said under `textDocument`, at a path of optional fields.
macro_rules! said {
    ($state:expr, $($field:ident).+) => {
        $state.capabilities().text_document.as_ref()$(.and_then(|it| it.$field.as_ref()))+
    };
}
pub(super) use said;

pub(super) struct Query {
    pub(super) state: Arc<State>,
    pub(super) snapshot: Snapshot,
}

/// Gives the compiled text to `work`, away from the thread that takes the edits. `None` if it is not open.
pub(super) async fn answer<R: Send + 'static>(
    state: &Arc<State>,
    uri: &lsp::Uri,
    work: impl FnOnce(&Query) -> Option<R> + Send + 'static,
) -> Result<Option<R>> {
    let Some(snapshot) = state.snapshot(uri).await? else { return Ok(None) };
    let query = Query { state: Arc::clone(state), snapshot };
    spawn_blocking(move || work(&query)).await.map_err(|_| guard::bug())
}

/// As [`answer`], with the offset of a cursor.
pub(super) async fn answer_at<R: Send + 'static>(
    state: &Arc<State>,
    at: lsp::TextDocumentPositionParams,
    work: impl FnOnce(&Query, u32) -> Option<R> + Send + 'static,
) -> Result<Option<R>> {
    answer(state, &at.text_document.uri, move |query| work(query, query.offset(at.position))).await
}

impl Query {
    pub(super) fn compiled(&self) -> &Compiled {
        self.snapshot.model().compiled()
    }

    /// The results for this very text; none while it is being checked.
    pub(super) fn checked(&self) -> &[Checked] {
        self.snapshot.diagnosis().map_or(&[], |diagnosis| &diagnosis.mappings)
    }

    pub(super) fn offset(&self, position: lsp::Position) -> u32 {
        self.state.abilities().columns.offset(&self.snapshot.revision.text, convert::position(position)) as u32
    }

    pub(super) fn position(&self, offset: u32) -> lsp::Position {
        position_in(&self.snapshot.revision.text, offset, self.state.abilities().columns)
    }

    /// Of a span in the root.
    pub(super) fn range(&self, span: Span) -> lsp::Range {
        lsp::Range::new(self.position(span.start), self.position(span.end))
    }

    pub(super) fn uri(&self, file: FileId) -> Option<lsp::Uri> {
        match file {
            FileId::ROOT => Some(self.snapshot.revision.uri.clone()),
            _ => self.state.uri_of(&self.compiled().file(file).path),
        }
    }
}

fn position_in(text: &Rope, offset: u32, columns: Columns) -> lsp::Position {
    let Position { line, column } = columns.position(text, offset as usize);
    lsp::Position::new(line as u32, column as u32)
}

pub(super) fn range_in(text: &Rope, start: u32, end: u32, columns: Columns) -> lsp::Range {
    lsp::Range::new(position_in(text, start, columns), position_in(text, end, columns))
}

/// Whether Markdown is the first choice among the `formats` that the client lists.
pub(super) fn prefers_markdown(formats: Option<&Vec<lsp::MarkupKind>>) -> bool {
    formats.and_then(|formats| formats.first()) == Some(&lsp::MarkupKind::Markdown)
}

pub(super) fn documentation(value: String, as_markdown: bool) -> lsp::Documentation {
    if as_markdown {
        lsp::Documentation::MarkupContent(lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value })
    } else {
        lsp::Documentation::String(value)
    }
}
