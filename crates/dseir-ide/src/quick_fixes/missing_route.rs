//! Routes a service to each resource that offers it.

use dseir_syntax::ast::MappingItem;

use super::QuickFix;
use super::scene::{Scene, node_at};

/// More choices than this would bury the other fixes.
pub(super) const MAX_CHOICES: usize = 6;

pub(super) fn add(scene: &Scene<'_>) -> Option<Vec<QuickFix>> {
    let mapping = scene.mapping_at(scene.range.start)?;
    let (service, _) = scene.resolve(scene.diagnostic.related.first()?.span)?;
    let declaration = node_at(&mapping.body, scene.symbol(scene.range)?.1.span.start)?;
    let MappingItem::Scheduler(scheduler) = &declaration.kind else { return None };
    let fixes = scene.providers(mapping, service).into_iter().take(MAX_CHOICES).map(|resource| {
        let route = format!("{} on {resource};", scene.name(service));
        let title = format!("Add `{route}` to `{}`", &scene.text[scheduler.name]);
        QuickFix::new(title, vec![scene.add(&scheduler.routes, |_| true, &[route])])
    });
    Some(fixes.collect())
}
