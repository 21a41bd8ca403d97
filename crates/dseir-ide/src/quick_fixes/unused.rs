//! Removes a declaration that has no effect.

use dseir_model::FileId;
use dseir_syntax::{Sign, TextRange, Token, TokenKind};

use super::QuickFix;
use super::scene::{Scene, range_of};
use crate::count;

/// The assignments, sends and `protocol` lines that name it go too, but never a property.
pub(super) fn remove(scene: &Scene<'_>) -> Option<QuickFix> {
    let (id, symbol) = scene.symbol(scene.range)?;
    let mut edits = vec![scene.remove(scene.with_docs(range_of(symbol.span)))];
    for mention in scene.mentions(id) {
        let statement = statement_at(scene, Some(mention.span).filter(|span| span.file == FileId::ROOT)?.start)?;
        if scene.mapping_at(statement.start).is_some() && !scene.text[statement].starts_with("protocol") {
            return None;
        }
        edits.push(scene.remove(scene.with_docs(statement)));
    }
    edits.sort_by_key(|edit| edit.span);
    // Neighbours on a line both claim the blank between them.
    for index in 1..edits.len() {
        edits[index].span.start = edits[index].span.start.max(edits[index - 1].span.end);
    }
    let others = match edits.len() as u64 - 1 {
        0 => String::new(),
        others => format!(" and {} with it", count(others, "statement")),
    };
    Some(QuickFix::new(format!("Remove the {} `{}`{others}", symbol.kind.noun(), scene.name(id)), edits))
}

fn statement_at(scene: &Scene<'_>, offset: u32) -> Option<TextRange> {
    let ends =
        |token: &Token| matches!(token.kind, TokenKind::Sign(Sign::Semicolon | Sign::OpenBrace | Sign::CloseBrace));
    let (before, after) = scene.tree.tokens.split_at(scene.token_index(offset));
    let first = scene.tree.tokens.get(before.iter().rposition(ends)? + 1)?;
    let last = after.iter().find(|token| ends(token)).filter(|token| token.kind == Sign::Semicolon.into())?;
    Some(first.range.to(last.range))
}
