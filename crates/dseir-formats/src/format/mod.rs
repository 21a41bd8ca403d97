//! The formatter. It changes only the white space between tokens and comments, so it can lose neither.

mod lines;
mod operands;
pub(crate) mod page;
mod pieces;

use dseir_syntax::{SyntaxError, TextRange};

/// `text` in the standard layout, or else its first syntax error.
pub fn format(text: &str) -> Result<String, SyntaxError> {
    let (mut formatted, mut copied) = (String::with_capacity(text.len()), 0);
    for (range, space) in format_edits(text)? {
        formatted.extend([&text[copied..range.start as usize], &space]);
        copied = range.end as usize;
    }
    Ok(formatted + &text[copied..])
}

/// What [`format()`] changes: white space and its replacement, in order of place. Any of them may be left out.
pub fn format_edits(text: &str) -> Result<Vec<(TextRange, String)>, SyntaxError> {
    let tree = dseir_syntax::parse(text);
    if let Some(error) = tree.errors.first() {
        return Err(error.clone());
    }
    let pieces = pieces::cut(text, &tree);
    let after_mark = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
    let starts = [after_mark as u32].into_iter().chain(pieces.iter().map(|piece| piece.range.end));
    let ends = pieces.iter().map(|piece| piece.range.start).chain([text.len() as u32]);
    let written: Vec<_> = starts.zip(ends).map(|(start, end)| TextRange::new(start, end)).collect();
    // Line ends inside a comment are never changed, so they set no example.
    let line_end =
        line_end(written.iter().map(|&gap| &text[gap]).find(|gap| gap.contains(['\n', '\r'])).unwrap_or(text));
    let edits = written
        .into_iter()
        .zip(lines::gaps(&pieces))
        .filter_map(|(range, gap)| difference(text, range, &(line_end.repeat(gap.breaks) + &" ".repeat(gap.spaces))));
    Ok(edits.collect())
}

/// How the first line of `text` ends, and so how a new line should.
pub fn line_end(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// The least edit that makes `range` hold `new`. It never parts CR from LF, since no position lies between them.
fn difference(text: &str, range: TextRange, new: &str) -> Option<(TextRange, String)> {
    let old = &text[range];
    if old == new {
        return None;
    }
    let parts_pair = |text: &str, at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    let mut head = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    head -= usize::from(parts_pair(old, head) || parts_pair(new, head));
    let (old, new) = (&old[head..], &new[head..]);
    let mut tail = old.bytes().rev().zip(new.bytes().rev()).take_while(|(a, b)| a == b).count();
    tail -= usize::from(parts_pair(old, old.len() - tail) || parts_pair(new, new.len() - tail));
    Some((TextRange::new(range.start + head as u32, range.end - tail as u32), new[..new.len() - tail].to_owned()))
}
