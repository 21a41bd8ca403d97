//! What each word is, for colouring. Most keywords are also good names, so a pattern cannot tell.

use dseir_model::{Access, Compiled, FileId, Span, SymbolKind};
use dseir_syntax::{Keyword, TextRange, TokenKind};

use super::reader::{Reader, Role};

/// It lies on one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub span: Span,
    pub class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Name(SymbolKind, Access),
    Keyword,
    Type,
    /// A policy, a protocol or a port's rule.
    Choice,
    Function,
    Number,
    String,
    Comment,
    Documentation,
}

/// In order of place.
pub fn highlights(compiled: &Compiled) -> Vec<Highlight> {
    let file = compiled.file(FileId::ROOT);
    let highlight = |range, class| Highlight { span: Span::new(FileId::ROOT, range), class };
    let mut all = Vec::new();
    for (token, role) in Reader::new(compiled, FileId::ROOT) {
        let class = match (role, token.kind) {
            (Role::Keyword(keyword, ..), _) => keyword_class(keyword),
            (Role::Function(_), _) => Class::Function,
            (Role::Symbol(symbol, access), _) => match compiled.symbols.get(symbol).kind {
                SymbolKind::Service => Class::Name(SymbolKind::Service, Access::Use),
                kind => Class::Name(kind, access),
            },
            (Role::Declared(kind), _) => Class::Name(kind, Access::Declare),
            (_, TokenKind::Int | TokenKind::Duration) => Class::Number,
            (_, TokenKind::String) => Class::String,
            _ => continue,
        };
        all.push(highlight(token.range, class));
    }
    for comment in &file.tree.comments {
        let (text, mut start) = (&file.text[comment.bytes()], comment.start);
        let documents = text.starts_with("///") && !text.starts_with("////");
        for row in text.split(['\n', '\r']) {
            let range = TextRange::new(start, start + row.len() as u32);
            let class = if documents { Class::Documentation } else { Class::Comment };
            all.extend((!row.is_empty()).then(|| highlight(range, class)));
            start = range.end + 1;
        }
    }
    all.sort_by_key(|highlight| highlight.span);
    all
}

fn keyword_class(keyword: Keyword) -> Class {
    use Keyword::*;
    match keyword {
        Int | Bool => Class::Type,
        Dist => Class::Function,
        Error | DropOldest | DropNewest | Fixed | RateMonotonic | DeadlineMonotonic | Edf | Llf | None | Inherit
        | Immediate | Ceiling | Stack => Class::Choice,
        _ => Class::Keyword,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::compile;

    #[test]
    fn a_keyword_is_told_from_a_name_that_reads_the_same() {
        let model = compile("application A { task T { port start; start { } edge T.start = abs( } } /* a\r\nb */");
        let all = highlights(model.compiled());
        let classes =
            |word| all.iter().filter(|it| model.compiled().text(it.span) == word).map(|it| it.class).collect();
        let port = |access| Class::Name(SymbolKind::Port, access);
        let found: [Vec<Class>; 3] = ["start", "abs", "b */"].map(classes);
        assert_eq!(found[0], [port(Access::Declare), Class::Keyword, port(Access::Use)]);
        assert_eq!(found[1..], [[Class::Function], [Class::Comment]]);
    }

    #[test]
    fn a_clock_may_be_called_clock() {
        let model = compile("platform P { clock clock; } mapping M of A on P { scheduler s clock clock {} }");
        let all = highlights(model.compiled()).into_iter().filter(|it| model.compiled().text(it.span) == "clock");
        let [declared, used] = [Access::Declare, Access::Use].map(|access| Class::Name(SymbolKind::Clock, access));
        assert_eq!(all.map(|it| it.class).collect::<Vec<_>>(), [Class::Keyword, declared, Class::Keyword, used]);
    }
}
