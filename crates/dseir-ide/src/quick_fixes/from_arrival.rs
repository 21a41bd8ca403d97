//! Lets a deadline count the time that a task's tokens queue.

use dseir_model::system::Policy;
use dseir_syntax::ast::MappingItem;

use super::QuickFix;
use super::scene::{Scene, insert, node_at};

pub(super) fn add(scene: &Scene<'_>) -> Option<QuickFix> {
    let node = node_at(&scene.mapping_at(scene.range.start)?.body, scene.range.start)?;
    let MappingItem::Map(line) = &node.kind else { return None };
    let edits = vec![insert(line.deadline.as_ref()?.range.end, " from arrival")];

    let after = scene.lenient(&edits);
    let (system, task) = after.mappings.iter().find_map(|mapping| {
        let task = mapping
            .tasks
            .iter()
            .position(|it| it.map.is_some_and(|map| map.touches(scene.diagnostic.span.file, line.task.start)))?;
        Some((&mapping.system, &mapping.system.tasks[task]))
    })?;
    let fix = QuickFix::new("Count the deadline `from arrival`", edits);
    // There the earlier deadline also changes which job runs.
    let steers = matches!(system.policy(task), Policy::Edf | Policy::Llf);
    Some(if steers { fix.not_preferred() } else { fix })
}
