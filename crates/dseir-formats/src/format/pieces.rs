//! Tokens and comments in one list, with how they were laid out and how they are spaced on one line.

use dseir_syntax::{Sign, TextRange, TokenKind, Tree};

use super::operands;

pub(super) struct Piece {
    pub(super) range: TextRange,
    /// `None` for a comment.
    pub(super) token: Option<TokenKind>,
    pub(super) is_line_comment: bool,
    /// Where it was written. Only a block comment can end on another line than it begins.
    pub(super) first_line: usize,
    pub(super) last_line: usize,
    /// Characters on its last line.
    pub(super) width: usize,
    /// Whether a blank parts it from the piece before, when they share a line.
    pub(super) spaced: bool,
    /// Whether the line breaks before it must stay as they are, since they decide what an `allow` comment silences.
    pub(super) pinned: bool,
}

impl Piece {
    pub(super) fn sign(&self) -> Option<Sign> {
        match self.token {
            Some(TokenKind::Sign(sign)) => Some(sign),
            _ => None,
        }
    }
}

pub(super) fn cut(text: &str, tree: &Tree) -> Vec<Piece> {
    let comments = tree
        .comments
        .iter()
        .map(|comment| (TextRange::new(comment.start, comment.start + text[*comment].trim_end().len() as u32), None));
    let mut all: Vec<_> = tree.tokens.iter().map(|token| (token.range, Some(token.kind))).chain(comments).collect();
    all.sort_by_key(|(range, _)| range.start);

    let (mut pieces, mut silenced_lines) = (Vec::with_capacity(all.len()), Vec::new());
    let (mut last_line, mut offset) = (0, 0);
    for (range, token) in all {
        let (written, first_line) = (&text[range], last_line + line_breaks(&text[offset..range.start as usize]));
        (last_line, offset) = (first_line + line_breaks(written), range.end as usize);
        let is_line_comment = written.starts_with("//");
        if is_line_comment && written[2..].trim_start().starts_with("dseir:") {
            silenced_lines.extend([first_line, first_line + 1]);
        }
        let width = written.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        pieces.push(Piece {
            range,
            token,
            is_line_comment,
            first_line,
            last_line,
            width,
            spaced: false,
            pinned: false,
        });
    }

    let operands = operands::starts(tree);
    for index in 1..pieces.len() {
        let (before, piece) = (&pieces[index - 1], &pieces[index]);
        let spaced = is_spaced(before, piece, |piece| operands.contains(&piece.range.start));
        let pinned = [before.last_line, piece.first_line].iter().any(|line| silenced_lines.binary_search(line).is_ok());
        (pieces[index].spaced, pieces[index].pinned) = (spaced, pinned);
    }
    pieces
}

fn line_breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    let ends_line = |at: usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    (0..bytes.len()).filter(|&at| ends_line(at)).count()
}

fn is_spaced(before: &Piece, piece: &Piece, begins_operand: impl Fn(&Piece) -> bool) -> bool {
    use Sign::*;
    match (before.sign(), piece.sign()) {
        (_, Some(Semicolon | Comma | Colon | CloseParen | CloseBracket)) => false,
        (Some(OpenParen | OpenBracket), _) => piece.is_line_comment,
        _ if before.token.is_none() || piece.token.is_none() => true,
        (Some(Dot | DotDot | Not), _) | (_, Some(Dot | DotDot)) | (Some(OpenBrace), Some(CloseBrace)) => false,
        (Some(Minus), _) => !begins_operand(before),
        (_, Some(OpenParen | OpenBracket)) => begins_operand(piece),
        _ => true,
    }
}
