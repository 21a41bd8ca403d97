//! How a selection grows.

use dseir_model::{Compiled, FileId, Span};
use dseir_syntax::{TextRange, TokenKind};

use super::shapes::Shapes;

/// For each offset, the stretches around it: from the smallest to the whole file, each inside the next.
pub fn selections(compiled: &Compiled, offsets: &[u32]) -> Vec<Vec<Span>> {
    let file = compiled.file(FileId::ROOT);
    let Shapes { blocks, mut parts } = Shapes::of(&file.tree.root);
    let words = file.tree.tokens.iter().filter(|token| !matches!(token.kind, TokenKind::Sign(_)));
    parts.extend(words.map(|token| token.range).chain(blocks).chain(file.tree.comments.iter().copied()));
    parts.push(TextRange::new(0, file.text.len() as u32));
    let around = |&offset: &u32| {
        let spans = parts.iter().map(|&range| Span::new(FileId::ROOT, range));
        let mut spans: Vec<Span> = spans.filter(|span| span.touches(FileId::ROOT, offset)).collect();
        spans.sort_by_key(|span| span.end - span.start);
        spans.dedup_by(|outer, inner| outer == inner || outer.start > inner.start || outer.end < inner.end);
        spans
    };
    offsets.iter().map(around).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::at_cursor;

    #[test]
    fn a_selection_grows_by_the_grammar() {
        let (model, offset) = at_cursor("application A { task T { once offset 1 + 2$0 * 3; } }");
        let spans = selections(model.compiled(), &[offset]).remove(0);
        let texts: Vec<_> = spans.iter().map(|&span| model.compiled().text(span)).collect();
        assert_eq!(texts[..5], ["2", "2 * 3", "1 + 2 * 3", "offset 1 + 2 * 3", "once offset 1 + 2 * 3;"]);
        assert_eq!(texts.len(), 9);
    }
}
