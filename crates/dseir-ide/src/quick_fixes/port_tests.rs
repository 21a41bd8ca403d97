//! Leaves each port of a task binding one parameter, and moves what the ports tested into the task's guard.
//!
//! A release tests every `binds`, then every port's `when`, then the guard. All move at once and in that order, so the
//! same tokens are taken, and a test that kept a later one from failing still does.

use dseir_model::{Access, FileId, Symbol, SymbolId, SymbolKind};
use dseir_syntax::ast::{Expr, ExprKind, Member, Node, Port, Task};
use dseir_syntax::{Sign, TextRange};

use super::QuickFix;
use super::scene::{Scene, insert, range_of, replace, type_name};
use crate::Edit;

#[derive(Default)]
struct Plan<'a> {
    /// Each with its type.
    new_params: Vec<(String, String)>,
    /// The parameters that become elements of a new one.
    unpacked: Vec<(SymbolId, String)>,
    /// A token or one of its elements, and what it must equal.
    equalities: Vec<(String, &'a Expr)>,
    conditions: Vec<&'a Expr>,
    edits: Vec<Edit>,
}

pub(super) fn to_guard(scene: &Scene<'_>) -> Option<QuickFix> {
    let (task, mut plan, mut guard) = (scene.task_at(scene.range.start)?, Plan::default(), None);
    for node in &task.body.nodes {
        match &node.kind {
            Member::Port(port) => plan.simplify(scene, task, port)?,
            Member::Guard(condition) => guard = Some(condition),
            _ => {}
        }
    }
    let renames = plan.renames(scene)?;
    let operand = |expr: &Expr, is_loose: fn(Sign) -> bool| {
        let text = renamed(scene, expr.range, &renames);
        match expr.kind {
            ExprKind::If(_) => format!("({text})"),
            ExprKind::Binary(sign, _) if is_loose(sign) => format!("({text})"),
            _ => text,
        }
    };
    let is_logical = |sign| !matches!(sign, Sign::Plus | Sign::Minus | Sign::Star | Sign::Slash | Sign::Percent);
    let equalities = plan.equalities.iter().map(|(token, value)| format!("{token} == {}", operand(value, is_logical)));
    let conditions = plan.conditions.iter().chain(&guard).map(|test| operand(test, |sign| sign == Sign::Or));
    let tests = equalities.chain(conditions).collect::<Vec<_>>().join(" && ");

    let (name, mut edits) = (&scene.text[task.name], plan.edits.clone());
    let title = if plan.equalities.is_empty() && plan.conditions.is_empty() {
        format!("Bind whole tokens in `{name}`, and index them")
    } else {
        let is_port = |node: &Node<_>| matches!(node.kind, Member::Port(_));
        edits.push(match guard {
            Some(guard) => replace(guard.range, tests),
            None => scene.add(&task.body, is_port, &[format!("when {tests};")]),
        });
        format!("Move the tests on the ports of `{name}` into its guard")
    };
    edits.extend(plan.signature(scene, task));
    let is_rewritten = |rename: &Edit| edits.iter().any(|edit| edit.span.bytes().contains(&rename.span.bytes().start));
    let elsewhere: Vec<_> = renames.iter().filter(|rename| !is_rewritten(rename)).cloned().collect();
    Some(QuickFix::new(title, [edits, elsewhere].concat()))
}

impl<'a> Plan<'a> {
    fn simplify(&mut self, scene: &Scene<'a>, task: &Task, port: &'a Port) -> Option<()> {
        if let Some(condition) = &port.condition {
            self.conditions.push(&condition.value);
            self.edits.push(scene.remove(condition.range));
        }
        let Some(binds) = port.binds.as_ref().filter(|binds| bound(scene, &binds.value).is_none()) else {
            return Some(());
        };
        let owner = scene.symbol(task.name)?.0;
        let clashes = |symbol: &Symbol| match symbol.kind {
            SymbolKind::Parameter | SymbolKind::Local => symbol.parent == Some(owner),
            kind => matches!(kind, SymbolKind::Constant | SymbolKind::Global),
        };
        let token = scene.free_name(&format!("{}_token", &scene.text[port.name]), clashes);
        if let ExprKind::Array(elements) = &binds.value.bare().kind {
            for (index, element) in elements.iter().enumerate() {
                match bound(scene, element) {
                    Some(param) => self.unpacked.push((param, format!("{token}[{index}]"))),
                    None => self.equalities.push((format!("{token}[{index}]"), element)),
                }
            }
        } else {
            self.equalities.push((token.clone(), &binds.value));
        }
        self.edits.push(replace(binds.range, format!("binds {token}")));
        self.new_params.push((token, type_name(scene.symbol(port.name)?.1.ty?)));
        Some(())
    }

    /// In order of place.
    fn renames(&self, scene: &Scene<'_>) -> Option<Vec<Edit>> {
        let mentions = self.unpacked.iter().flat_map(|(param, element)| {
            scene.mentions(*param).map(|mention| Edit { span: mention.span, text: element.clone() })
        });
        let mut renames: Vec<_> = mentions.collect();
        renames.sort_by_key(|edit| edit.span);
        renames.iter().all(|edit| edit.span.file == FileId::ROOT).then_some(renames)
    }

    fn signature(&self, scene: &Scene<'_>, task: &Task) -> Option<Edit> {
        if self.new_params.is_empty() {
            return None;
        }
        let is_unpacked = |name| self.unpacked.iter().any(|&(param, _)| scene.name(param) == &scene.text[name]);
        let kept = task.params.iter().filter(|param| !is_unpacked(param.name));
        let kept = kept.map(|param| scene.text[param.name.to(param.ty.range)].to_owned());
        let params: Vec<_> = kept.chain(self.new_params.iter().map(|(name, ty)| format!("{name}: {ty}"))).collect();
        let list = format!("({})", params.join(", "));
        Some(match &scene.tree.tokens[scene.token_index(task.name.end)..scene.token_index(task.body.range.start)] {
            [open, .., close] => replace(open.range.to(close.range), list),
            _ => insert(task.name.end, list),
        })
    }
}

/// The parameter that this part of a `binds` gives its value.
fn bound(scene: &Scene<'_>, part: &Expr) -> Option<SymbolId> {
    let range = part.bare().range;
    let reference = scene.compiled.symbols.at(FileId::ROOT, range.start)?;
    (range_of(reference.span) == range && reference.access == Access::Write).then_some(reference.symbol)
}

fn renamed(scene: &Scene<'_>, range: TextRange, renames: &[Edit]) -> String {
    let mut text = scene.text[range].to_owned();
    for Edit { span, text: new } in renames.iter().rev().filter(|it| range.bytes().contains(&it.span.bytes().start)) {
        text.replace_range((span.start - range.start) as usize..(span.end - range.start) as usize, new);
    }
    text
}
