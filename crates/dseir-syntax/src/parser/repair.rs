//! Guesses at the one slip in a line. A guess counts only if the mended line can be read.

use super::{Stop, explain};
use crate::{Keyword, Sign, SyntaxError, TextRange, Token, TokenKind, nearest};

pub(super) struct Repair {
    /// The line as it was meant.
    pub(super) line: Vec<Token>,
    /// How many written tokens it stands for.
    pub(super) consumed: usize,
    /// How it changes the excess of `{` over `}`.
    pub(super) braces: isize,
    pub(super) error: SyntaxError,
}

/// The likeliest first. `unclosed` is the file's excess of `{` over `}`.
pub(super) fn candidates(text: &str, line: &[Token], stop: Stop, unclosed: isize) -> Vec<Repair> {
    let slip = Slip { text, line, stop };
    let open = (unclosed < 0).then(|| slip.missing(Sign::OpenBrace)).flatten();
    let end = slip.missing(Sign::Semicolon);
    let guesses =
        [slip.decimal_comma(), slip.misspelt(), slip.first_word(), slip.operator(), slip.arrival(), open, end];
    guesses.into_iter().flatten().collect()
}

struct Slip<'a> {
    text: &'a str,
    line: &'a [Token],
    stop: Stop,
}

impl Slip<'_> {
    /// The line with `count` tokens from `index` on made into one of `kind`, whose text should be `cure`.
    fn replace(&self, index: usize, count: usize, kind: TokenKind, message: String, cure: &str) -> Repair {
        let range = self.line[index].range.to(self.line[index + count - 1].range);
        let mut line = self.line.to_vec();
        line.splice(index..index + count, [Token { kind, range }]);
        Repair { line, consumed: self.line.len(), braces: 0, error: SyntaxError::replace(range, message, cure) }
    }

    /// `1,5ms`
    fn decimal_comma(&self) -> Option<Repair> {
        let index = self.stop.at.checked_sub(1)?;
        let [whole, comma, fraction, ..] = self.line[index..] else { return None };
        let kinds = [TokenKind::Int, Sign::Comma.into(), TokenKind::Duration];
        let written = &self.text[whole.range.to(fraction.range)];
        ([whole.kind, comma.kind, fraction.kind] == kinds && !written.contains(char::is_whitespace)).then(|| {
            let message = "a fraction takes a point, not a comma".to_owned();
            self.replace(index, 3, TokenKind::Duration, message, &written.replace(',', "."))
        })
    }

    fn respell(&self, index: usize, keywords: impl Iterator<Item = Keyword>) -> Option<Repair> {
        let token = self.line.get(index).filter(|token| token.kind.is_name())?;
        let word = &self.text[token.range];
        let meant = Keyword::from_text(nearest(word, keywords.map(Keyword::text))?)?;
        let message = match word.eq_ignore_ascii_case(meant.text()) {
            true => format!("keywords are in lower case, so `{word}` is not one"),
            false => format!("expected `{}`, found `{word}`", meant.text()),
        };
        Some(self.replace(index, 1, meant.into(), message, meant.text()))
    }

    fn misspelt(&self) -> Option<Repair> {
        self.respell(self.stop.at, self.stop.expected.keywords())
    }

    /// A misspelt step is taken for an assignment, and `If` for a name, so the grammar stops one token later.
    fn first_word(&self) -> Option<Repair> {
        use Keyword::*;
        let index = self.stop.at.checked_sub(1).filter(|&index| self.line[index].kind == TokenKind::Name)?;
        self.respell(index, [Run, Sleep, Wait, Clear, Send, Lock, Repeat, If].into_iter())
    }

    /// `=`, `and` or `or` between two expressions, or `==` where a value is given.
    fn operator(&self) -> Option<Repair> {
        let written = &self.text[self.line.get(self.stop.at)?.range];
        let meant = match written {
            "=" => Sign::Equal,
            "==" | ":" => Sign::Assign,
            "and" => Sign::And,
            "or" => Sign::Or,
            _ => return None,
        };
        let message = format!("expected `{}`, found `{written}`", meant.text());
        Some(self.replace(self.stop.at, 1, meant.into(), message, meant.text()))
    }

    /// `from` without `arrival`.
    fn arrival(&self) -> Option<Repair> {
        let from =
            self.line.get(self.stop.at.checked_sub(1)?).filter(|_| self.stop.expected.contains(Keyword::Arrival))?;
        let (mut line, gap) = (self.line.to_vec(), TextRange::new(from.range.end, from.range.end));
        line.insert(self.stop.at, Token { kind: Keyword::Arrival.into(), range: gap });
        let error = SyntaxError::new(from.range, "`arrival` is missing after this", "write `from arrival`");
        Some(Repair { line, consumed: self.line.len(), braces: 0, error: error.cured(gap, " arrival") })
    }

    /// The line cut where the grammar stopped, and ended with `sign`.
    fn missing(&self, sign: Sign) -> Option<Repair> {
        let kept = self.line.get(..self.stop.at).filter(|_| self.stop.expected.contains(sign))?;
        let last = kept.last()?.range;
        let gap = TextRange::new(last.end, last.end);
        Some(Repair {
            line: [kept, &[Token { kind: sign.into(), range: gap }]].concat(),
            consumed: kept.len(),
            braces: isize::from(sign == Sign::OpenBrace),
            error: explain::missing(sign, last),
        })
    }
}
