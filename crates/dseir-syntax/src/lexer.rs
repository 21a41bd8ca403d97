//! Text into tokens. A near miss is reported with its cure, and then stands for what was meant.

use logos::{Lexer, Logos};
use unicode_ident::{is_xid_continue, is_xid_start};

use crate::duration::{UNITS, intended_unit, split_number};
use crate::{Keyword, Sign, SyntaxError, TextRange, Token, TokenKind, limits};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0B\x0C]+")]
enum Raw {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", rest_of_word)]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?", rest_of_word)]
    Number,
    #[regex(r"[;{}()\[\],:.=!<>+*/%-]|->|~>|\.\.|\|\||&&|[=!<>]=")]
    Sign,
    #[token("//", rest_of_line)]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[token("\"")]
    Quote,
}

fn rest_of_word(lexer: &mut Lexer<'_, Raw>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !is_xid_continue(c)).unwrap_or(rest.len()));
}

fn rest_of_line(lexer: &mut Lexer<'_, Raw>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
}

/// The sign that a word processor or another language writes as `c`.
fn intended_sign(c: char) -> Option<Sign> {
    Some(match c {
        '\u{2212}' | '\u{2010}'..='\u{2015}' => Sign::Minus,
        '→' => Sign::Arrow,
        '⇝' | '↝' => Sign::Samples,
        '≤' => Sign::LessOrEqual,
        '≥' => Sign::GreaterOrEqual,
        '≠' => Sign::NotEqual,
        '×' => Sign::Star,
        '÷' => Sign::Slash,
        '…' | '‥' => Sign::DotDot,
        '&' | '∧' => Sign::And,
        '|' | '∨' => Sign::Or,
        '¬' => Sign::Not,
        '\u{37e}' => Sign::Semicolon,
        // The full-width forms of East Asian keyboards.
        '\u{ff01}'..='\u{ff5e}' => Sign::from_text(&char::from_u32(c as u32 - 0xfee0)?.to_string())?,
        _ => return None,
    })
}

/// How many bytes of `rest` make a near miss of `~>` with `c`, as in `~ >` or `~->`.
fn rest_of_wavy_arrow(c: char, rest: &str) -> Option<usize> {
    let rest = matches!(c, '~' | '∼' | '～' | '˜').then_some(rest)?;
    let after = rest.trim_start_matches([' ', '\t', '~', '-']).strip_prefix(['>', '＞'])?;
    Some(rest.len() - after.len())
}

fn is_quote(c: char) -> bool {
    matches!(c, '"' | '\'' | '“' | '”' | '„' | '‘' | '’' | '«' | '»')
}

#[derive(Default)]
pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Token>,
    pub(crate) comments: Vec<TextRange>,
    pub(crate) errors: Vec<SyntaxError>,
}

pub(crate) fn lex(text: &str) -> Lexed {
    let mut scanner = Scanner { lexer: Raw::lexer(text), text, out: Lexed::default() };
    if text.len() > limits::FILE_BYTES {
        let message = format!("this file is larger than {} MB", limits::FILE_BYTES >> 20);
        scanner.out.errors.push(SyntaxError::limit(TextRange::default(), message, "split it, and `import` the parts"));
        return scanner.out;
    }
    scanner.out.tokens.reserve(text.len() / 4);
    while scanner.out.errors.len() <= limits::MISTAKES
        && let Some(raw) = scanner.lexer.next()
    {
        if let Some(kind) = scanner.classify(raw) {
            let range = scanner.range();
            scanner.out.tokens.push(Token { kind, range });
        }
    }
    scanner.out
}

struct Scanner<'a> {
    lexer: Lexer<'a, Raw>,
    text: &'a str,
    out: Lexed,
}

impl Scanner<'_> {
    fn range(&self) -> TextRange {
        let span = self.lexer.span();
        TextRange::new(span.start as u32, span.end as u32)
    }

    fn refuse(&mut self, message: impl Into<String>, hint: &str) -> TokenKind {
        self.out.errors.push(SyntaxError::new(self.range(), message, hint));
        TokenKind::Unknown
    }

    fn classify(&mut self, raw: Result<Raw, ()>) -> Option<TokenKind> {
        match raw {
            Ok(Raw::Word) => self.word(),
            Ok(Raw::Number) => Some(self.number()),
            Ok(Raw::Sign) => Sign::from_text(self.lexer.slice()).map(TokenKind::Sign),
            Ok(Raw::Quote) => Some(self.string()),
            Ok(Raw::LineComment) => {
                self.out.comments.push(self.range());
                None
            }
            Ok(Raw::BlockComment) => self.block_comment(),
            Err(()) => self.other(),
        }
    }

    fn word(&mut self) -> Option<TokenKind> {
        let (word, range) = (self.lexer.slice(), self.range());
        if let Some(number) = self.out.tokens.last_mut().filter(|last| last.kind == TokenKind::Int)
            && !self.text[number.range.to(range)].contains(['\n', '\r', '/'])
            && Keyword::from_text(word).is_none()
            && let Some(unit) = intended_unit(word)
        {
            // A fraction without its unit has been reported, but this is the better account of it.
            self.out.errors.pop_if(|error| error.range == number.range);
            let joined = format!("{}{unit}", &self.text[number.range]);
            *number = Token { kind: TokenKind::Duration, range: number.range.to(range) };
            let message = "a unit follows its number without a space";
            self.out.errors.push(SyntaxError::replace(number.range, message, &joined));
            return None;
        }
        Some(Keyword::from_text(word).map_or(TokenKind::Name, TokenKind::Keyword))
    }

    fn number(&mut self) -> TokenKind {
        let (text, range) = (self.lexer.slice(), self.range());
        let (number, suffix) = split_number(text);
        if suffix.is_empty() {
            if number.contains('.') {
                self.refuse(
                    "a fraction needs a unit",
                    "numbers are whole; only a duration such as `1.5ms` has a point",
                );
            }
            return TokenKind::Int;
        }
        if UNITS.iter().any(|(unit, _)| *unit == suffix) {
            return TokenKind::Duration;
        }
        self.out.errors.push(match intended_unit(suffix) {
            Some(unit) if suffix.contains('\u{3bc}') => {
                let message = "this unit has a Greek mu in place of the micro sign";
                SyntaxError::replace(range, message, &format!("{number}{}", unit.replace('µ', "u")))
            }
            Some(unit) => SyntaxError::replace(range, format!("`{suffix}` is not a unit"), &format!("{number}{unit}")),
            None if suffix.starts_with('_') && suffix[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                SyntaxError::replace(range, "digits are written without separators", &text.replace('_', ""))
            }
            None => {
                let hint = "the units are `ns`, `us`, `µs`, `ms`, `s` and `min`; a name cannot begin with a digit";
                SyntaxError::new(range, format!("`{suffix}` is not a unit"), hint)
            }
        });
        TokenKind::Duration
    }

    /// After any opening quote.
    fn string(&mut self) -> TokenKind {
        let (straight, rest) = (self.lexer.slice() == "\"", self.lexer.remainder());
        let find = |closes: fn(char) -> bool| {
            rest.char_indices().find(|&(_, c)| closes(c) || c == '\n' || c == '\r').filter(|&(_, c)| closes(c))
        };
        let Some((length, close)) = straight.then(|| find(|c| c == '"')).flatten().or_else(|| find(is_quote)) else {
            return self.refuse("this quote is not closed", "a string is written on one line, as \"library.dseir\"");
        };
        self.lexer.bump(length + close.len_utf8());
        if !straight || close != '"' {
            let cure = format!("\"{}\"", &rest[..length]);
            self.out.errors.push(SyntaxError::replace(self.range(), "a string takes straight double quotes", &cure));
        }
        TokenKind::String
    }

    fn block_comment(&mut self) -> Option<TokenKind> {
        let rest = self.lexer.remainder();
        let Some(length) = rest.find("*/") else {
            let kind = self.refuse("this comment is not closed", "end it with `*/`");
            self.lexer.bump(rest.len());
            return Some(kind);
        };
        self.lexer.bump(length + 2);
        self.out.comments.push(self.range());
        None
    }

    /// A character that begins no plain ASCII token.
    fn other(&mut self) -> Option<TokenKind> {
        let c = self.lexer.slice().chars().next()?;
        let start = self.range();
        if c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}') {
            None
        } else if is_xid_start(c) {
            rest_of_word(&mut self.lexer);
            self.word()
        } else if is_quote(c) {
            Some(self.string())
        } else if c == '#' && self.text[..start.start as usize].chars().next_back().is_none_or(char::is_whitespace) {
            rest_of_line(&mut self.lexer);
            self.out.errors.push(SyntaxError::replace(start, "`#` does not begin a comment", "//"));
            self.out.comments.push(self.range());
            None
        } else if let Some(length) = rest_of_wavy_arrow(c, self.lexer.remainder()) {
            self.lexer.bump(length);
            let message = format!("`{}` is not `~>`", self.lexer.slice());
            self.out.errors.push(SyntaxError::replace(self.range(), message, "~>"));
            Some(TokenKind::Sign(Sign::Samples))
        } else if let Some(mut sign) = intended_sign(c) {
            if sign == Sign::Minus && self.lexer.remainder().starts_with('>') {
                self.lexer.bump(1);
                sign = Sign::Arrow;
            }
            let message = format!("`{}` (U+{:04X}) is not `{}`", self.lexer.slice(), c as u32, sign.text());
            self.out.errors.push(SyntaxError::replace(self.range(), message, sign.text()));
            Some(TokenKind::Sign(sign))
        } else {
            while self.lexer.remainder().starts_with(c) {
                self.lexer.bump(c.len_utf8());
            }
            Some(
                self.refuse(format!("`{}` has no meaning here", c.escape_debug()), "remove it, or put it in a comment"),
            )
        }
    }
}
