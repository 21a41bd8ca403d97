//! Declares the port, event or lock that an unknown name stands for.

use dseir_model::FileId;
use dseir_syntax::ast::{ApplicationItem, Member, Node};
use dseir_syntax::{Keyword, Sign, TokenKind};

use super::QuickFix;
use super::scene::Scene;

pub(super) fn declare(scene: &Scene<'_>) -> Option<QuickFix> {
    let (name, offset) = (&scene.text[scene.range], scene.range.start);
    let [.., owner, before] = scene.tree.tokens[..scene.token_index(offset)] else { return None };
    let (keyword, task) = match before.kind {
        TokenKind::Sign(Sign::Dot) => {
            let task = Some(scene.symbol(owner.range)?.1.span).filter(|span| span.file == FileId::ROOT)?;
            ("port", scene.task_at(task.start)?)
        }
        TokenKind::Keyword(Keyword::Wait) => ("event", scene.task_at(offset)?),
        TokenKind::Keyword(Keyword::Lock) => {
            let follows = |node: &Node<_>| matches!(node.kind, ApplicationItem::Lock(_));
            let edit = scene.add(scene.application_at(offset)?.1, follows, &[format!("lock {name};")]);
            return Some(QuickFix::new(format!("Declare the lock `{name}`"), vec![edit]));
        }
        _ => return None,
    };
    let follows = |node: &Node<_>| matches!(node.kind, Member::Timer(_) | Member::Port(_) | Member::Event(_));
    let edit = scene.add(&task.body, follows, &[format!("{keyword} {name};")]);
    Some(QuickFix::new(format!("Add the {keyword} `{name}` to `{}`", &scene.text[task.name]), vec![edit]))
}
