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
    use crate::features::fixture::{at_cursor, in_mapping, in_task};

    #[test]
    fn a_selection_grows_by_the_grammar() {
        let (model, offset) = at_cursor("application A { task T { once offset 1 + 2$0 * 3; } }");
        let spans = selections(model.compiled(), &[offset]).remove(0);
        let texts: Vec<_> = spans.iter().map(|&span| model.compiled().text(span)).collect();
        assert_eq!(texts[..5], ["2", "2 * 3", "1 + 2 * 3", "offset 1 + 2 * 3", "once offset 1 + 2 * 3;"]);
        assert_eq!(texts.len(), 9);
    }

    #[test]
    fn a_selection_stops_at_each_clause() {
        for (text, clause) in [
            (in_task("port p takes 1$0 + 1;"), "takes 1 + 1"),
            (in_task("edge Sink.input count n$0;"), "count n"),
            (in_task("load CPU { wait a { } or b { run 1$0; } }"), "or b { run 1; }"),
            (in_task("").replace("phase 0", "phase 0$0"), "phase 0..2ms"),
            (in_mapping("scheduler s windows 0..1, 2$0..3 every 5 {}"), "2..3"),
            (in_mapping("scheduler s slice 1$0 {}"), "slice 1"),
            (in_mapping("age Source ~> Sink$0 within 5;"), "Source ~> Sink"),
        ] {
            let (model, offset) = at_cursor(&text);
            let spans = selections(model.compiled(), &[offset]).remove(0);
            assert!(spans.iter().any(|&span| model.compiled().text(span) == clause), "{clause}");
        }
    }
}
