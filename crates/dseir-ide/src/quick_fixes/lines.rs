//! Adds and removes declarations in the layout of those around them.

use dseir_formats::line_end;
use dseir_syntax::ast::{Block, Node};
use dseir_syntax::{Sign, TextRange};

use super::scene::{Scene, insert, replace};
use crate::Edit;

const BREAKS: [char; 2] = ['\n', '\r'];

fn is_blank(c: char) -> bool {
    c.is_whitespace() && !BREAKS.contains(&c)
}

impl<'a> Scene<'a> {
    pub(super) fn line_start(&self, offset: u32) -> u32 {
        self.text[..offset as usize].rfind(BREAKS).map_or(0, |at| at as u32 + 1)
    }

    /// Of the line that `offset` is on.
    pub(super) fn indent(&self, offset: u32) -> &'a str {
        let line = &self.text[self.line_start(offset) as usize..];
        &line[..line.len() - line.trim_start_matches(is_blank).len()]
    }

    fn begins_line(&self, offset: u32) -> bool {
        self.line_start(offset) + self.indent(offset).len() as u32 == offset
    }

    /// The end of the comments after `offset` on its line, if no code follows there.
    fn last_on_line(&self, mut offset: u32) -> Option<u32> {
        loop {
            let rest = self.text[offset as usize..].trim_start_matches(is_blank);
            if rest.is_empty() || rest.starts_with(BREAKS) {
                return Some(offset);
            }
            let next = (self.text.len() - rest.len()) as u32;
            offset = self.tree.comments[self.tree.comments.binary_search_by_key(&next, |it| it.start).ok()?].end;
        }
    }

    /// The comments between `offset` and the token before it, nearest first.
    pub(super) fn comments_before(&self, offset: u32) -> impl Iterator<Item = TextRange> + use<'a> {
        let floor = self.token_index(offset).checked_sub(1).map_or(0, |index| self.tree.tokens[index].range.end);
        let comments = &self.tree.comments[..self.tree.comments.partition_point(|comment| comment.start < offset)];
        comments.iter().rev().copied().take_while(move |comment| comment.start >= floor)
    }

    /// A declaration from its first `///`, which would otherwise pass to the next one.
    pub(super) fn with_docs(&self, range: TextRange) -> TextRange {
        let is_doc = |comment: &TextRange| self.text[*comment].starts_with("///");
        self.comments_before(range.start).filter(is_doc).last().unwrap_or(range).to(range)
    }

    /// A declaration with its `///` and the comments after it on its line.
    pub(super) fn with_comments(&self, range: TextRange) -> TextRange {
        TextRange::new(self.with_docs(range).start, self.last_on_line(range.end).unwrap_or(range.end))
    }

    /// The lines of `range`, without the indentation of the first.
    pub(super) fn lines(&self, range: TextRange) -> Vec<String> {
        let (text, indent) = (self.text[range].replace("\r\n", "\n"), self.indent(range.start));
        text.split(BREAKS).map(|line| line.strip_prefix(indent).unwrap_or(line).to_owned()).collect()
    }

    /// Removes `range` with the blanks beside it, and with its line if nothing else is on that.
    pub(super) fn remove(&self, range: TextRange) -> Edit {
        let before = self.text[..range.start as usize].trim_end_matches(is_blank);
        let after = self.text[range.end as usize..].trim_start_matches(is_blank);
        let (start, rest) = match next_line(after) {
            _ if !self.begins_line(range.start) => (before.len(), &self.text[range.end as usize..]),
            None => (range.start as usize, after),
            Some(rest) => {
                let above = before.trim_end();
                let is_first = above.is_empty() || above.ends_with('{');
                let follows_blank = is_first || next_line(&before[above.len()..]).is_some_and(|gap| !gap.is_empty());
                (before.len(), next_line(rest).filter(|_| follows_blank).unwrap_or(rest))
            }
        };
        replace(TextRange::new(start as u32, (self.text.len() - rest.len()) as u32), "")
    }

    /// Adds `lines` after the last node of `block` that `follows` accepts, or else as the first.
    pub(super) fn add<T>(&self, block: &Block<T>, follows: impl Fn(&Node<T>) -> bool, lines: &[String]) -> Edit {
        let neighbour = block.nodes.iter().rfind(|node| follows(node));
        // In broken text the brace may be missing, or be a near miss of several bytes.
        let brace = self.tree.tokens.get(self.token_index(block.range.start));
        let opened = brace.filter(|it| it.kind == Sign::OpenBrace.into()).map_or(block.range.start, |it| it.range.end);
        let offset = neighbour.map_or(opened, |node| node.range.end);
        let (outer, line_end) = (self.indent(block.range.start), line_end(self.text));
        let sample = neighbour.or(block.nodes.first()).map(|node| node.range.start).filter(|&at| self.begins_line(at));
        let indent = sample.map_or_else(|| format!("{outer}  "), |start| self.indent(start).to_owned());
        let broken: String = lines.iter().flat_map(|line| [line_end, &indent, line]).collect();
        let is_last = offset + 1 == block.range.end;
        match self.last_on_line(offset) {
            Some(end) => insert(end, broken),
            None if is_last && lines.len() > 1 => insert(offset, format!("{broken}{line_end}{outer}")),
            None if lines.iter().any(|line| line.contains("//")) => {
                insert(offset, format!("{broken}{line_end}{indent}"))
            }
            None => insert(offset, format!(" {}{}", lines.join(" "), if is_last { " " } else { "" })),
        }
    }
}

/// What follows the line break that `text` begins with, after any blanks.
pub(super) fn next_line(text: &str) -> Option<&str> {
    let text = text.trim_start_matches(is_blank);
    text.strip_prefix("\r\n").or_else(|| text.strip_prefix(BREAKS))
}
