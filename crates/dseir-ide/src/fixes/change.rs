//! Edits that keep the comments and the layout around them.

use dseir_model::{FileId, Span};
use dseir_syntax::TextRange;

use super::context::Context;
use super::number::Number;
use crate::Edit;

/// A candidate for a fix.
#[derive(Clone)]
pub(super) struct Change {
    /// An order, such as "Swap the priorities of A and B".
    pub(super) what: String,
    /// What it does to constants.
    pub(super) notes: Vec<String>,
    edits: Vec<Edit>,
}

impl Change {
    pub(super) fn new(what: String) -> Self {
        Self { what, notes: Vec::new(), edits: Vec::new() }
    }

    pub(super) fn with(mut self, edits: impl IntoIterator<Item = Edit>) -> Self {
        self.edits.extend(edits);
        self
    }

    pub(super) fn set(mut self, number: &Number, value: i64) -> Self {
        let edit = number.edit(value);
        if !self.edits.contains(&edit) {
            self.edits.push(edit);
            self.notes.extend(number.note.clone());
        }
        self
    }

    /// In order of place. Insertions at one place are joined, since clients disagree on their order.
    pub(super) fn edits(&self) -> Vec<Edit> {
        let mut edits = self.edits.clone();
        edits.sort_by_key(|edit| edit.span);
        edits.dedup_by(|next, edit| {
            let joins = next.span == edit.span && edit.span.start == edit.span.end;
            if joins {
                edit.text += &next.text;
            }
            joins
        });
        edits
    }

    /// Imports are left alone: what else they serve is unknown, so nothing could be proved of it.
    pub(super) fn can_apply(edits: &[Edit]) -> bool {
        !edits.is_empty()
            && edits.iter().all(|edit| edit.span.file == FileId::ROOT)
            && edits.is_sorted_by(|edit, next| edit.span.end <= next.span.start)
    }
}

pub(super) fn in_root(range: TextRange) -> Span {
    Span::new(FileId::ROOT, range)
}

pub(super) fn after(span: Span) -> Span {
    Span { start: span.end, ..span }
}

/// Before the `;` or `}` that ends `span`.
pub(super) fn before_last(span: Span) -> Span {
    Span { start: span.end - 1, end: span.end - 1, ..span }
}

/// What must come before and after a word that replaces `span`: blanks to part it from its neighbours, as in
/// `deadline(6)`, and the comments that were inside.
pub(super) fn padding(context: &Context, span: Span) -> (String, String) {
    let file = context.model.compiled().file(span.file);
    let blank = |needed| String::from(if needed { " " } else { "" });
    let before = blank(file.text[..span.start as usize].ends_with(char::is_alphabetic));
    let mut after = String::new();
    for comment in file.tree.comments.iter().filter(|comment| span.start <= comment.start && comment.end <= span.end) {
        after = format!("{after} {}", &file.text[comment.bytes()]);
        if file.text[comment.bytes()].starts_with("//") {
            after.extend(file.text[comment.end as usize..].chars().take_while(|c| c.is_whitespace()));
        }
    }
    (before, after + &blank(file.text[span.end as usize..].starts_with(char::is_alphabetic)))
}

pub(super) fn replace(context: &Context, span: Span, text: &str) -> Edit {
    let (before, after) = padding(context, span);
    Edit { span, text: format!("{before}{text}{after}") }
}

/// Takes a clause of the root file away, with the blanks before it.
pub(super) fn remove(context: &Context, clause: Span) -> Edit {
    let start = context.text()[..clause.start as usize].trim_end_matches([' ', '\t']).len() as u32;
    Edit { span: Span { start, ..clause }, text: padding(context, clause).1 }
}

/// Where a new last line of the mapping goes, and what comes before and after it in the mapping's own layout.
pub(super) fn last_line(context: &Context) -> (Span, String, String) {
    let span = before_last(context.mapping().span);
    let body = &context.text()[context.mapping().span.start as usize..span.start as usize];
    let before_brace = body.trim_end_matches(|c: char| c.is_whitespace() && !matches!(c, '\n' | '\r'));
    let Some(line_break) = ["\r\n", "\n", "\r"].into_iter().find(|end| before_brace.ends_with(end)) else {
        return (span, String::new(), " ".to_owned());
    };
    let brace_indent = &body[before_brace.len()..];
    let previous = before_brace.trim_end().rsplit(['\n', '\r']).next().unwrap_or_default();
    let indent = &previous[..previous.len() - previous.trim_start().len()];
    let deeper = indent.strip_prefix(brace_indent).filter(|deeper| !deeper.is_empty()).unwrap_or("  ");
    (span, deeper.to_owned(), format!("{line_break}{brace_indent}"))
}

/// Gives the mapping one more line, after the one that `sibling` is on if that has its line to itself.
pub(super) fn add_line(context: &Context, sibling: Option<Span>, line: &str) -> Edit {
    let text = context.text();
    let below = |sibling: Span| {
        let indent = text[..sibling.start as usize].rsplit(['\n', '\r']).next()?;
        let rest = &text[sibling.end as usize..];
        let (rest, next) = rest.split_at(rest.find(['\n', '\r'])?);
        let line_break = if next.starts_with("\r\n") { "\r\n" } else { &next[..1] };
        let is_alone = indent.trim().is_empty() && (rest.trim().is_empty() || rest.trim().starts_with("//"));
        let span = after(Span { end: sibling.end + rest.len() as u32, ..sibling });
        is_alone.then(|| Edit { span, text: format!("{line_break}{indent}{line}") })
    };
    sibling.and_then(below).unwrap_or_else(|| {
        let (span, before, after) = last_line(context);
        Edit { span, text: format!("{before}{line}{after}") }
    })
}
