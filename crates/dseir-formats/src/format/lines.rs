//! Where lines break, and how far they are indented.

use dseir_syntax::{Keyword, Sign, TokenKind};

use super::pieces::Piece;

/// A block that was written on one line stays so if it ends by this column.
const WIDTH: usize = 120;
const INDENT: usize = 2;

/// Line breaks, and then blanks.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub(super) breaks: usize,
    pub(super) spaces: usize,
}

/// The gap before each piece, and the one after the last.
pub(super) fn gaps(pieces: &[Piece]) -> Vec<Gap> {
    let mut layout = Layout { pieces, between_statements: true, ..Layout::default() };
    let mut gaps: Vec<Gap> = (0..pieces.len()).map(|index| layout.place(index)).collect();
    for run in layout.remarks.chunk_by(|above, below| above.line + 1 == below.line) {
        let column = run.iter().map(|remark| remark.column).max().unwrap_or(0);
        run.iter().for_each(|remark| gaps[remark.index].spaces += column - remark.column);
    }
    gaps.push(Gap { breaks: usize::from(!pieces.is_empty()), spaces: 0 });
    gaps
}

/// A `//` comment after code. Those of neighbouring lines are aligned.
struct Remark {
    index: usize,
    line: usize,
    column: usize,
}

#[derive(Default)]
struct Layout<'p> {
    pieces: &'p [Piece],
    line: usize,
    column: usize,
    /// How many are open.
    blocks: usize,
    brackets: usize,
    /// The last piece of the latest block that stays on one line.
    one_line_until: usize,
    between_statements: bool,
    /// The next token must not share the line of the last.
    owes_break: bool,
    /// The next block follows an `else` or an `or`, and is laid out as the one before it was.
    in_else: bool,
    remarks: Vec<Remark>,
}

impl Layout<'_> {
    fn place(&mut self, index: usize) -> Gap {
        let piece = &self.pieces[index];
        let closes_bracket = matches!(piece.sign(), Some(Sign::CloseParen | Sign::CloseBracket));
        self.brackets -= usize::from(closes_bracket);
        self.blocks -= usize::from(piece.sign() == Some(Sign::CloseBrace));

        let breaks = self.breaks(index);
        let spaces = match breaks {
            0 => usize::from(piece.spaced),
            _ if self.between_statements || piece.sign() == Some(Sign::OpenBrace) => INDENT * self.blocks,
            _ => INDENT * (self.blocks + self.brackets.max(usize::from(!closes_bracket))),
        };
        if breaks > 0 {
            (self.column, self.owes_break) = (0, false);
        } else if piece.is_line_comment && index > 0 {
            self.remarks.push(Remark { index, line: self.line, column: self.column });
        }
        self.line += breaks + piece.last_line - piece.first_line;
        self.column = piece.width + if piece.first_line == piece.last_line { self.column + spaces } else { 0 };
        if piece.token.is_some() {
            self.pass_token(index);
        }
        Gap { breaks, spaces }
    }

    fn breaks(&self, index: usize) -> usize {
        if index <= self.one_line_until {
            return 0;
        }
        let (before, piece) = (&self.pieces[index - 1], &self.pieces[index]);
        let written = piece.first_line - before.last_line;
        let most = if self.between_statements && before.sign() != Some(Sign::OpenBrace) { 2 } else { 1 };
        match (before.sign(), piece.sign()) {
            _ if piece.pinned => written.min(2),
            (before, Some(Sign::CloseBrace)) => usize::from(before != Some(Sign::OpenBrace)),
            _ if self.owes_break && piece.token.is_some() => written.clamp(1, most),
            _ if before.token.is_none() || piece.token.is_none() => written.min(most),
            (Some(Sign::Dot | Sign::CloseBrace), _) => 0,
            (_, Some(Sign::Semicolon | Sign::Comma | Sign::Colon | Sign::Dot | Sign::OpenBrace)) => 0,
            // The author knows best where a long statement should break.
            _ => written.min(most),
        }
    }

    fn pass_token(&mut self, index: usize) {
        let sign = self.pieces[index].sign();
        match sign {
            Some(Sign::OpenParen | Sign::OpenBracket) => self.brackets += 1,
            Some(Sign::OpenBrace) => {
                self.blocks += 1;
                if !std::mem::take(&mut self.in_else) && index > self.one_line_until {
                    self.one_line_until = self.end_on_this_line(index).unwrap_or(index);
                }
            }
            Some(Sign::CloseBrace) => self.in_else = self.is_continued(index),
            _ => {}
        }
        self.between_statements = matches!(sign, Some(Sign::Semicolon | Sign::OpenBrace | Sign::CloseBrace));
        self.owes_break = self.between_statements && !self.in_else;
    }

    fn is_continued(&self, index: usize) -> bool {
        let mut next = self.pieces[index + 1..].iter().filter_map(|piece| piece.token);
        match next.next() {
            Some(TokenKind::Keyword(Keyword::Else)) => true,
            // `or` is also a name, but no statement begins with two names and a brace.
            Some(TokenKind::Keyword(Keyword::Or)) => next.nth(1) == Some(Sign::OpenBrace.into()),
            _ => false,
        }
    }

    /// The end of the block that begins at `open`, with its `else` blocks, if all was written on one line and fits.
    fn end_on_this_line(&self, open: usize) -> Option<usize> {
        let (mut column, mut depth) = (self.column, 1);
        for (index, piece) in self.pieces.iter().enumerate().skip(open + 1) {
            column += usize::from(piece.spaced) + piece.width;
            match piece.sign() {
                _ if column > WIDTH || piece.last_line != self.pieces[open].first_line => break,
                Some(Sign::OpenBrace) => depth += 1,
                Some(Sign::CloseBrace) if depth == 1 && !self.is_continued(index) => return Some(index),
                Some(Sign::CloseBrace) => depth -= 1,
                _ => {}
            }
        }
        None
    }
}
