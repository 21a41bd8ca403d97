//! Going on after a line that the grammar refuses, so that one mistake gives one error.

use super::level::{Level, Line, Rules};
use super::{Parser, Stop, explain, read, repair};
use crate::grammar::cover;
use crate::{Keyword, Sign, SyntaxError, TextRange, Token, TokenKind, limits};

pub(super) enum Recovery<T> {
    /// It is plain what was meant.
    Repaired(T),
    /// Only the name of a block could be read.
    Salvaged(T),
    /// Nothing of meaning was skipped.
    Ignored,
    /// The line belongs to an outer block, so this one's `}` is missing.
    Closed,
    Lost,
}

impl<'t> Parser<'t> {
    pub(super) fn recover<T: Line>(&mut self, line: &'t [Token], stop: Stop) -> Recovery<T> {
        if line[0].kind == Sign::Semicolon.into() {
            let error = SyntaxError::new(line[0].range, "this `;` ends nothing", "remove it");
            self.report(error.cured(line[0].range, ""));
            self.resume(self.next + 1);
            return Recovery::Ignored;
        }
        if self.unclosed > 0 && self.open.iter().any(|&level| self.rules.accepts(level, line)) {
            self.report_unclosed();
            return Recovery::Closed;
        }
        if let Some(kind) = self.join_across_brace(line) {
            return Recovery::Repaired(kind);
        }
        // The lexer has reported an unknown token, and it would be guesswork to say more of its line.
        let unknown = line.iter().take(stop.at + 1).any(|token| token.kind == TokenKind::Unknown);
        let mut error = None;
        if !unknown {
            if let Some(&home) = Level::ALL.iter().find(|&&level| self.rules.accepts(level, line)) {
                let message = format!("this cannot be written {}", T::LEVEL.place());
                error = Some(SyntaxError::new(cover(line), message, format!("it belongs {}", home.place())));
            }
            if let Some(kind) = self.repair(line, stop, error.is_some()) {
                return Recovery::Repaired(kind);
            }
            error = error.or_else(|| Some(explain::unexpected(self.text, line, stop)));
        }
        if let Some(start) = self.next_sound_line(line, T::LEVEL) {
            // A half-typed line runs into the next one, which is not to blame.
            let own = &line[..start - self.next];
            let unfinished =
                read(T::rule(&self.rules), own).err().map(|stop| explain::unexpected(self.text, own, stop));
            error.and(unfinished).into_iter().for_each(|error| self.report(error));
            self.resume(start);
            return Recovery::Lost;
        }
        if let [keyword, name, .., open] = *line
            && open.kind == Sign::OpenBrace.into()
            && self.unclosed <= 0
            && keyword.kind == Keyword::Task.into()
            && let Some(kind) = read_mended(&[keyword, name, open])
        {
            error.into_iter().for_each(|error| self.report(error));
            self.resume(self.next + line.len());
            return Recovery::Salvaged(kind);
        }
        self.abandon(line, error);
        Recovery::Lost
    }

    /// Tries the likely slips. For a line that is sound elsewhere, only a missing `{` is likelier than that.
    fn repair<T: Line>(&mut self, line: &'t [Token], stop: Stop, sound_elsewhere: bool) -> Option<T> {
        for repair in repair::candidates(self.text, line, stop, self.unclosed) {
            if (!sound_elsewhere || repair.braces > 0)
                && self.may_begin_line(line, repair.consumed)
                && let Some(kind) = read_mended(&repair.line)
            {
                self.report(repair.error);
                self.unclosed += repair.braces;
                self.next += repair.consumed;
                self.resumed_at = Some(self.next);
                return Some(kind);
            }
        }
        None
    }

    /// Whether `line` can be cut in two before the token at `index`.
    fn may_begin_line(&self, line: &'t [Token], index: usize) -> bool {
        line.get(index).is_none_or(|token| token.kind == Sign::CloseBrace.into())
            || starts_row(self.text, line, index)
            || Level::ALL.iter().any(|&level| self.rules.accepts(level, &line[index..]))
    }

    /// Reads `line` and the next as one, if a `}` too many has cut them apart.
    fn join_across_brace<T: Line>(&mut self, line: &[Token]) -> Option<T> {
        let (brace, head) =
            line.split_last().filter(|(last, _)| last.kind == Sign::CloseBrace.into() && self.unclosed < 0)?;
        let tail = self.line_at(self.next + line.len());
        let kind = read_mended(&[head, tail].concat())?;
        self.report_stray(brace.range);
        self.resume(self.next + line.len() + tail.len());
        Some(kind)
    }

    fn report_stray(&mut self, brace: TextRange) {
        self.report(SyntaxError::new(brace, "this `}` is one too many", "remove it").cured(brace, ""));
        self.unclosed += 1;
    }

    /// A token of `line` that begins a row of the text, and from which the rest can be read.
    fn next_sound_line(&self, line: &'t [Token], level: Level) -> Option<usize> {
        const ROWS_TRIED: usize = 3;
        (1..line.len())
            .filter(|&index| starts_row(self.text, line, index))
            .take(ROWS_TRIED)
            .find(|&index| self.rules.accepts(level, &line[index..]))
            .map(|index| self.next + index)
    }

    /// Skips `line`, with the block that it opens.
    pub(super) fn abandon(&mut self, line: &[Token], error: Option<SyntaxError>) {
        error.into_iter().for_each(|error| self.report(error));
        self.next += line.len();
        match line.last().map(|token| token.kind) {
            Some(TokenKind::Sign(Sign::OpenBrace)) if self.unclosed > 0 => self.unclosed -= 1,
            Some(TokenKind::Sign(Sign::OpenBrace)) => {
                self.skip_block();
                self.skip_further_blocks();
            }
            Some(TokenKind::Sign(Sign::CloseBrace)) if self.unclosed < 0 => self.unclosed += 1,
            Some(TokenKind::Sign(Sign::CloseBrace)) if line.len() > 1 => self.next -= 1,
            // The line may have been the head of a block whose `{` is missing.
            Some(TokenKind::Sign(Sign::Semicolon)) if self.unclosed < 0 && opens_block(line[0].kind) => {
                self.unclosed += 1;
                self.skip_block();
                self.skip_further_blocks();
            }
            _ => {}
        }
        self.resume(self.next);
    }

    /// Skips to after the `}` of a block whose `{` has been read.
    pub(super) fn skip_block(&mut self) {
        let mut depth: usize = 1;
        while depth > 0 && self.next < self.tokens.len() {
            depth += usize::from(self.at(Sign::OpenBrace));
            depth -= usize::from(self.at(Sign::CloseBrace));
            self.next += 1;
        }
    }

    /// Skips each `else` or `or` that goes on from a block which was skipped.
    pub(super) fn skip_further_blocks(&mut self) {
        while self.at(Keyword::Else) || self.alternative_ahead().is_some() {
            self.next += self.line_at(self.next).len();
            self.skip_block();
        }
    }

    /// Skips the `}` ahead if it closes nothing, or if the file has one too many and this block plainly goes on.
    pub(super) fn skip_stray_brace(&mut self) -> bool {
        let stray = match self.open[..] {
            [.., outer, inner] if self.unclosed < 0 => {
                let line = self.line_at(self.next + 1);
                self.rules.accepts(inner, line) && !self.rules.accepts(outer, line)
            }
            [_, _, ..] => false,
            _ => true,
        };
        if stray {
            self.report_stray(self.tokens[self.next].range);
            self.resume(self.next + 1);
        }
        stray
    }

    pub(super) fn report_unclosed(&mut self) {
        if self.resumed_at != Some(self.next) {
            self.report(explain::missing(Sign::CloseBrace, self.previous()));
        }
        self.unclosed -= 1;
        self.resumed_at = Some(self.next);
    }

    /// Keeps quiet about what is left of a row after a mistake, since it is likely the same one.
    pub(super) fn report(&mut self, error: SyntaxError) {
        let same_row = self.next > 0 && self.next < self.tokens.len() && !starts_row(self.text, self.tokens, self.next);
        if self.resumed_at != Some(self.next) || !same_row {
            self.errors.push(error);
        }
        self.mistakes += 1;
    }

    fn resume(&mut self, at: usize) {
        self.next = at;
        self.resumed_at = Some(at);
    }
}

/// Reads a changed copy of a line. Rules are tied to the lifetime of their tokens, so it needs new ones.
fn read_mended<T: Line>(line: &[Token]) -> Option<T> {
    limits::check_depth(line).ok()?;
    read(T::rule(&Rules::new()), line).ok().map(|(kind, _)| kind)
}

fn opens_block(kind: TokenKind) -> bool {
    use Keyword::*;
    matches!(
        kind,
        TokenKind::Keyword(
            Application
                | Platform
                | Mapping
                | Task
                | Scheduler
                | Load
                | Start
                | End
                | Lock
                | Repeat
                | If
                | Else
                | Wait
                | Or
        )
    )
}

/// Whether a line break comes between the token at `index` and the one before it.
pub(super) fn starts_row(text: &str, tokens: &[Token], index: usize) -> bool {
    text[TextRange::new(tokens[index - 1].range.end, tokens[index].range.start)].contains(['\n', '\r'])
}
