//! What the token under a cursor is, and where else a symbol is named.

use dseir_model::{Access, Compiled, FileId, Span, SymbolId};
use dseir_syntax::{Token, TokenKind};

use super::reader::{Reader, Role};

/// The word or literal that a cursor is in, or at either end of.
pub(super) fn token_at(compiled: &Compiled, offset: u32) -> Option<(Token, Role)> {
    let near = Reader::new(compiled, FileId::ROOT).take_while(|(token, _)| token.range.start <= offset);
    near.filter(|(token, _)| token.range.end >= offset && !matches!(token.kind, TokenKind::Sign(_))).last()
}

pub(super) fn symbol_at(compiled: &Compiled, offset: u32) -> Option<(Span, SymbolId)> {
    match token_at(compiled, offset)? {
        (token, Role::Symbol(symbol, _)) => Some((Span::new(FileId::ROOT, token.range), symbol)),
        _ => None,
    }
}

/// Every token of the root and its imports that reads `name`, in order of place.
pub(super) fn spelled<'a>(compiled: &'a Compiled, name: &'a str) -> impl Iterator<Item = (Span, Role)> {
    let files = (0..).map(FileId).zip(&compiled.files).filter(move |(_, file)| file.text.contains(name));
    files.flat_map(move |(id, _)| {
        let tokens = Reader::new(compiled, id).map(move |(token, role)| (Span::new(id, token.range), role));
        tokens.filter(move |&(span, _)| compiled.text(span) == name)
    })
}

/// Those of [`spelled`] that stand for a symbol.
pub(super) fn resolved(compiled: &Compiled, name: &str) -> Vec<(Span, SymbolId, Access)> {
    let symbol =
        |(span, role)| if let Role::Symbol(symbol, access) = role { Some((span, symbol, access)) } else { None };
    spelled(compiled, name).filter_map(symbol).collect()
}
