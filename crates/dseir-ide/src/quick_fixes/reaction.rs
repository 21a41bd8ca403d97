//! Turns a latency whose tokens can be dropped into a reaction, which also counts the wait for the next token.

use dseir_formats::line_end;
use dseir_model::Mapping;
use dseir_model::system::{Property, System, TaskId};
use dseir_syntax::TextRange;
use dseir_syntax::ast::{self, MappingItem};

use super::QuickFix;
use super::scene::{Scene, node_at, replace};

/// A latency covers every path between its tasks, and each needs a reaction of its own.
const MAX_PATHS: usize = 4;
/// Paths can be exponentially many.
const MAX_STEPS: usize = 10_000;

pub(super) fn from_latency(scene: &Scene<'_>) -> Option<QuickFix> {
    let node = node_at(&scene.mapping_at(scene.range.start)?.body, scene.range.start)?;
    let MappingItem::Property(written) = &node.kind else { return None };
    let (last, limit) = match &**written {
        ast::Property::Latency { to, within, .. } => (*to, format!(" {}", &scene.text[within.range])),
        ast::Property::UnconstrainedLatency { to, .. } => (*to, String::new()),
        _ => return None,
    };
    let compiled = scene.lenient(&[]);
    let (mapping, property) = compiled.mappings.iter().find_map(|mapping| {
        let index = mapping.properties.iter().position(|it| it.span == scene.diagnostic.span)?;
        Some((mapping, &mapping.system.properties[index]))
    })?;
    let Property::Latency { from, to, .. } = *property else { return None };

    let heads: Vec<_> = paths(&mapping.system, from, to)?.iter().map(|path| reaction(mapping, path)).collect();
    let title = match &heads[..] {
        [] => return None,
        [only] => format!("Measure `{only}` instead"),
        many => format!("Measure a `reaction` along each of its {} paths instead", many.len()),
    };
    let head = TextRange::new(node.range.start, last.end);
    let between = format!("{limit};{}{}", line_end(scene.text), scene.indent(head.start));
    let has_comment = scene.tree.comments.iter().any(|comment| head.bytes().contains(&(comment.start as usize)));
    // It asks for more than the latency did.
    (!has_comment).then(|| QuickFix::new(title, vec![replace(head, heads.join(&between))]).not_preferred())
}

/// `->` follows the very tokens of the latency, with their delays and losses. Only a task under `let` has none to follow.
fn reaction(mapping: &Mapping, path: &[TaskId]) -> String {
    let link = |&[sender, receiver]: &[TaskId; 2]| {
        let sign = if mapping.system.tasks[sender].logical_execution_time { "~>" } else { "->" };
        format!(" {sign} {}", mapping.tasks[receiver].name)
    };
    format!("reaction {}{}", mapping.tasks[path[0]].name, path.array_windows().map(link).collect::<String>())
}

/// The ways of tokens that pass no task twice. `None` if there are too many.
fn paths(system: &System, from: TaskId, to: TaskId) -> Option<Vec<Vec<TaskId>>> {
    let (mut found, mut open) = (Vec::new(), vec![vec![from]]);
    for _ in 0..MAX_STEPS {
        let Some(path) = open.pop() else {
            found.sort();
            return (found.len() <= MAX_PATHS).then_some(found);
        };
        let mut receivers = system.tasks[*path.last()?].receivers();
        receivers.sort_unstable();
        receivers.dedup();
        for receiver in receivers.into_iter().filter(|receiver| *receiver == to || !path.contains(receiver)) {
            let list = if receiver == to { &mut found } else { &mut open };
            list.push([path.as_slice(), &[receiver]].concat());
        }
    }
    None
}
