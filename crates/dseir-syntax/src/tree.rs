//! A parsed file.

use crate::ast::{Block, Item};
use crate::{SyntaxError, TextRange, Token};

/// Tokens and comments together cover all of the text but its white space, unless a limit was passed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    pub root: Block<Item>,
    pub tokens: Vec<Token>,
    pub comments: Vec<TextRange>,
    /// In order of place.
    pub errors: Vec<SyntaxError>,
}

impl Tree {
    /// The `///` lines before the declaration that begins at `start`, without their slashes.
    pub fn doc(&self, text: &str, start: u32) -> Option<String> {
        let before = self.tokens.partition_point(|token| token.range.start < start);
        let gap_start = before.checked_sub(1).map_or(0, |index| self.tokens[index].range.end);
        let first = self.comments.partition_point(|comment| comment.start < gap_start);
        let lines: Vec<&str> = self.comments[first..]
            .iter()
            .take_while(|comment| comment.end <= start)
            .filter_map(|&comment| text[comment].strip_prefix("///").filter(|line| !line.starts_with('/')))
            .map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end())
            .collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
