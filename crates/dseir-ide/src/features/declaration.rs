//! A declaration, as it is shown away from its place.

use dseir_model::system::Type;
use dseir_model::{Compiled, Symbol, SymbolKind};
use dseir_syntax::{Sign, TokenKind};

const MAX_SHOWN_BYTES: usize = 160;

/// Its first line on one row, without comments and without the `;` or `{`.
pub(super) fn heading(compiled: &Compiled, symbol: &Symbol) -> String {
    let (file, span) = (compiled.file(symbol.span.file), symbol.span);
    if symbol.kind == SymbolKind::Service {
        return compiled.text(symbol.name_span).to_owned();
    }
    let tokens = &file.tree.tokens[file.tree.tokens.partition_point(|token| token.range.start < span.start)..];
    let (mut heading, mut end) = (String::new(), span.start);
    for token in tokens.iter().take_while(|token| token.range.end <= span.end) {
        if matches!(token.kind, TokenKind::Sign(Sign::Semicolon | Sign::OpenBrace)) {
            break;
        }
        if heading.len() > MAX_SHOWN_BYTES {
            return heading + " …";
        }
        heading += if token.range.start > end { " " } else { "" };
        heading += &file.text[token.range.bytes()];
        end = token.range.end;
    }
    heading
}

/// Its `///` comment.
pub(super) fn documentation(compiled: &Compiled, symbol: &Symbol) -> Option<String> {
    let file = compiled.file(symbol.span.file);
    file.tree.doc(&file.text, symbol.span.start).filter(|_| symbol.kind != SymbolKind::Service)
}

pub(super) fn type_name(ty: Type) -> String {
    match ty {
        Type::Int => "int".to_owned(),
        Type::Bool => "bool".to_owned(),
        Type::Array(length) => format!("int[{length}]"),
    }
}
