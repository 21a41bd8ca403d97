//! `textDocument/formatting` and `textDocument/rangeFormatting`.

use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Position, Range, TextEdit, Uri};

use crate::server::state::State;

/// The edits that touch the lines of `selection`, or all. Text with a syntax error gets none.
///
/// The client's tab settings are ignored, so that the editor and `fmt --check` agree.
pub(in crate::server) async fn handle(
    state: &State,
    uri: &Uri,
    selection: Option<Range>,
) -> Result<Option<Vec<TextEdit>>> {
    let Some(revision) = state.current(uri) else { return Ok(None) };
    let (text, columns) = (revision.text.clone(), state.abilities().columns);
    let edits = tokio::task::spawn_blocking(move || {
        let position = |offset: u32| {
            let position = columns.position(&text, offset as usize);
            Position::new(position.line as u32, position.column as u32)
        };
        let edits = dseir_formats::format_edits(&String::from(&text)).ok()?.into_iter();
        let edits = edits.map(|(old, new)| TextEdit::new(Range::new(position(old.start), position(old.end)), new));
        Some(edits.filter(|edit| selection.is_none_or(|selection| shares_a_line(edit.range, selection))).collect())
    });
    let edits = edits.await.map_err(|_| Error::internal_error())?;
    // A change to an import makes a new revision too, but the edits still fit that one.
    let fits = state.current(uri).is_some_and(|current| current.version == revision.version);
    if fits { Ok(edits) } else { Err(Error::content_modified()) }
}

fn shares_a_line(edit: Range, selection: Range) -> bool {
    // A selection of whole lines ends at the start of the next.
    let past_last = selection.end.character == 0 && selection.end.line > selection.start.line;
    edit.end.line >= selection.start.line && edit.start.line <= selection.end.line - u32::from(past_last)
}
