//! Splits AADL text into tokens.

use logos::Logos;

use super::ast::Place;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f\x0b\x1a\u{a0}\u{feff}]+")]
pub(super) enum Class {
    #[regex(r"[A-Za-z\u{c0}-\u{24f}][A-Za-z0-9_\u{c0}-\u{24f}]*")]
    Word,
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*|#[0-9A-Fa-f_]+#)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\]|\\[^\n]|"")*""#)]
    Text,
    #[token("{**", annex)]
    Annex,
    #[token("--", comment)]
    Comment,
    #[regex(r"::|\.\.|\+=>|=>|<->|->|\*\*|[-+*.,:;(){}\[\]@]")]
    Sign,
    Invalid,
    End,
}

fn annex(lexer: &mut logos::Lexer<Class>) -> bool {
    lexer.remainder().find("**}").map(|length| lexer.bump(length + 3)).is_some()
}

fn comment(lexer: &mut logos::Lexer<Class>) {
    lexer.bump(lexer.remainder().find(['\r', '\n']).unwrap_or(lexer.remainder().len()));
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub place: Place,
}

/// The tokens up to the first invalid one, and then `End`.
pub(super) fn tokens(text: &str, file: usize) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let (mut place, mut counted) = (Place { file, line: 1, column: 1 }, 0);
    for (class, span) in Class::lexer(text).spanned() {
        for (offset, character) in text[counted..span.start].char_indices() {
            place = match character {
                '\r' if text[counted + offset..].starts_with("\r\n") => place,
                '\n' | '\r' => Place { file, line: place.line + 1, column: 1 },
                _ => Place { column: place.column + 1, ..place },
            };
        }
        counted = span.start;
        let class = class.unwrap_or(Class::Invalid);
        if class != Class::Comment {
            tokens.push(Token { class, text: text.get(span).unwrap_or("?"), place });
        }
        if class == Class::Invalid {
            break;
        }
    }
    tokens.push(Token { class: Class::End, text: "", place });
    tokens
}
