//! Routes a service to each resource that offers it.

use dseir_model::{Code, Compiled};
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
    let add = |route: &String| vec![scene.add(&scheduler.routes, |_| true, std::slice::from_ref(route))];
    let bad_routes =
        |compiled: &Compiled| compiled.diagnostics.iter().filter(|it| it.code == Code::InvalidRoute).count();
    let interrupts = scheduler.windows.is_some() || scheduler.slice.is_some();
    let fixes = scene.providers(mapping, service).into_iter().take(MAX_CHOICES).map(|resource| {
        let mut route = format!("{} on {resource};", scene.name(service));
        // Windows and slices need `preemptive` on a processor, and only the compiler can tell that from a store.
        if interrupts && bad_routes(&scene.lenient(&add(&route))) > bad_routes(scene.compiled) {
            route = route.replace(';', " preemptive;");
        }
        let title = format!("Add `{route}` to `{}`", &scene.text[scheduler.name]);
        QuickFix::new(title, add(&route))
    });
    Some(fixes.collect())
}
