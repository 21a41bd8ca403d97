//! What an editor can fold away.

use dseir_model::{Compiled, FileId, Span};
use dseir_syntax::TextRange;
use dseir_syntax::ast::Item;

use super::shapes::Shapes;

/// It covers more than one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub span: Span,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    /// The span lies between the braces.
    Block,
    Comment,
    Imports,
}

/// In order of place.
pub fn folds(compiled: &Compiled) -> Vec<Fold> {
    let file = compiled.file(FileId::ROOT);
    let text = &*file.text;
    let braced = Shapes::of(&file.tree.root).blocks.into_iter().filter(|&block| text[block].starts_with('{'));
    let blocks = braced.map(|it| TextRange::new(it.start + 1, it.end - u32::from(text[it].ends_with('}'))));
    let begins_row = |comment: &TextRange| {
        text[..comment.start as usize].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(is_break)
    };
    let comments = file.tree.comments.iter().copied().filter(|it| begins_row(it) || text[*it].contains(is_break));
    let imports = file.tree.root.nodes.iter().filter(|node| matches!(node.kind, Item::Import(_)));
    let all = [
        (FoldKind::Block, blocks.collect()),
        (FoldKind::Comment, join_neighbours(text, comments)),
        (FoldKind::Imports, join_neighbours(text, imports.map(|node| node.range))),
    ];
    let mut folds = Vec::new();
    for (kind, ranges) in all {
        let tall = ranges.into_iter().filter(|&range| text[range].contains(is_break));
        folds.extend(tall.map(|range| Fold { span: Span::new(FileId::ROOT, range), kind }));
    }
    folds.sort_by_key(|fold| fold.span);
    folds
}

fn is_break(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// Joins the ranges that have only white space between them, and no empty row.
fn join_neighbours(text: &str, ranges: impl Iterator<Item = TextRange>) -> Vec<TextRange> {
    let mut joined: Vec<TextRange> = Vec::new();
    for range in ranges {
        let gap = |last: &TextRange| text[TextRange::new(last.end, range.start)].trim_matches([' ', '\t']);
        match joined.last_mut() {
            Some(last) if matches!(gap(last), "" | "\n" | "\r\n" | "\r") => last.end = range.end,
            _ => joined.push(range),
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::compile;

    #[test]
    fn blocks_and_runs_fold() {
        let model = compile("// a\n// b\n\n// c\nimport \"x\";\nimport \"y\";\napplication A {\n task T { once }\n}");
        let found: Vec<_> =
            folds(model.compiled()).iter().map(|it| (it.kind, model.compiled().text(it.span))).collect();
        let imports = (FoldKind::Imports, "import \"x\";\nimport \"y\";");
        assert_eq!(found, [(FoldKind::Comment, "// a\n// b"), imports, (FoldKind::Block, "\n task T { once }\n")]);
    }
}
