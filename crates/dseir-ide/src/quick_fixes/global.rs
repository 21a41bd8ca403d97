//! Turns a global variable into a constant, or into a variable of its only task. Both keep the meaning.

use dseir_formats::line_end;
use dseir_model::{Access, FileId};
use dseir_syntax::TextRange;
use dseir_syntax::ast::{ApplicationItem, Member, Node, Var};

use super::QuickFix;
use super::scene::{Scene, insert, node_at};

fn declaration<'a>(scene: &Scene<'a>) -> Option<(TextRange, &'a Var)> {
    let node = node_at(scene.application_at(scene.range.start)?.1, scene.range.start)?;
    if let ApplicationItem::Var(var) = &node.kind { Some((node.range, var)) } else { None }
}

/// A choice in the initial value would be an error in a constant, so such a fix is dropped when it is compiled.
pub(super) fn to_constant(scene: &Scene<'_>) -> Option<QuickFix> {
    let (range, var) = declaration(scene)?;
    if scene.mentions(scene.symbol(var.name)?.0).any(|mention| mention.access == Access::Write) {
        return None;
    }
    let (name, whole, line_end) = (&scene.text[var.name], scene.with_comments(range), line_end(scene.text));
    let [docs, value] = [(whole.start, range.start), (var.ty.range.end, whole.end)]
        .map(|(start, end)| scene.lines(TextRange::new(start, end)).join(line_end));
    let application = scene.with_docs(scene.application_at(range.start)?.0.range);
    let constant = insert(application.start, format!("{docs}const {name}{value}{line_end}{line_end}"));
    Some(QuickFix::new(format!("Make `{name}` a constant"), vec![constant, scene.remove(whole)]))
}

/// The task's own `map` line can still name it. Any other line of a mapping cannot, which compiling shows.
pub(super) fn to_local(scene: &Scene<'_>) -> Option<QuickFix> {
    let (range, var) = declaration(scene)?;
    let mentions = scene.mentions(scene.symbol(var.name)?.0).filter(|mention| mention.span.file == FileId::ROOT);
    let mut users = mentions.filter_map(|mention| scene.task_at(mention.span.start));
    let task = users.next()?;
    if users.any(|other| other.name != task.name) {
        return None;
    }
    let whole = scene.with_comments(range);
    let local = scene.add(&task.body, |node: &Node<_>| matches!(node.kind, Member::Var(_)), &scene.lines(whole));
    let title = format!("Make `{}` a variable of `{}`", &scene.text[var.name], &scene.text[task.name]);
    Some(QuickFix::new(title, vec![local, scene.remove(whole)]))
}
