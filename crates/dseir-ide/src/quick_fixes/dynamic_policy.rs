//! No constant priorities give the runs of `edf` or `llf`, so the nearest design is offered, and called another.

use dseir_syntax::ast::MappingItem;

use super::QuickFix;
use super::scene::{Scene, node_at, replace};

pub(super) fn to_monotonic(scene: &Scene<'_>) -> Option<QuickFix> {
    let node = node_at(&scene.mapping_at(scene.range.start)?.body, scene.range.start)?;
    let MappingItem::Scheduler(scheduler) = &node.kind else { return None };
    let edit = replace(scheduler.policy.as_ref()?.value.range, "deadline_monotonic");
    Some(
        QuickFix::new("Use `deadline_monotonic`: another design, whose verdict may differ", vec![edit]).not_preferred(),
    )
}
