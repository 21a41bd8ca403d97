//! Declares the port, event, lock or clock that an unknown name stands for.

use dseir_model::FileId;
use dseir_syntax::ast::{ApplicationItem, Item, Member, Node};
use dseir_syntax::{Keyword, Sign, TokenKind};

use super::QuickFix;
use super::scene::{Scene, node_at};

pub(super) fn declare(scene: &Scene<'_>) -> Option<QuickFix> {
    let (name, offset) = (&scene.text[scene.range], scene.range.start);
    let [.., owner, before] = scene.tree.tokens[..scene.token_index(offset)] else { return None };
    let (keyword, task) = match before.kind {
        TokenKind::Sign(Sign::Dot) => {
            let task = Some(scene.symbol(owner.range)?.1.span).filter(|span| span.file == FileId::ROOT)?;
            ("port", scene.task_at(task.start)?)
        }
        TokenKind::Keyword(Keyword::Wait | Keyword::Or | Keyword::Clear) => ("event", scene.task_at(offset)?),
        TokenKind::Keyword(Keyword::Lock) => {
            let follows = |node: &Node<_>| matches!(node.kind, ApplicationItem::Lock(_));
            let edit = scene.add(scene.application_at(offset)?.1, follows, &[format!("lock {name};")]);
            return Some(QuickFix::new(format!("Declare the lock `{name}`"), vec![edit]));
        }
        TokenKind::Keyword(Keyword::Clock) => {
            let platform = scene.symbol(scene.mapping_at(offset)?.platform)?.1.span;
            let node = node_at(&scene.tree.root, platform.start).filter(|_| platform.file == FileId::ROOT)?;
            let Item::Platform(_, body) = &node.kind else { return None };
            let edit = scene.add(body, |_| true, &[format!("clock {name};")]);
            return Some(QuickFix::new(format!("Declare the clock `{name}`"), vec![edit]));
        }
        _ => return None,
    };
    let follows = |node: &Node<_>| matches!(node.kind, Member::Timer(_) | Member::Port(_) | Member::Event(_));
    let edit = scene.add(&task.body, follows, &[format!("{keyword} {name};")]);
    Some(QuickFix::new(format!("Add the {keyword} `{name}` to `{}`", &scene.text[task.name]), vec![edit]))
}
