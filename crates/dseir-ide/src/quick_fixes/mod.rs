//! Changes that cure what the front end says. Each has been made in a copy of the text and compiled again.

mod doubt;
mod dynamic_policy;
mod edge_delay;
mod from_arrival;
mod global;
mod lines;
mod missing_declaration;
mod missing_map;
mod missing_route;
mod plain_load;
mod port_tests;
mod reaction;
mod scene;
mod silence;
mod suggestion;
#[cfg(test)]
mod tests;
mod tick;
mod unused;

use dseir_analysis::{Cache, Monitor};
use dseir_model::{Category, Code, Compiled, Diagnostic, FileId};

use crate::{Edit, Model};
use scene::Scene;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub title: String,
    /// In the root file, in order of place and without overlap.
    pub edits: Vec<Edit>,
    /// Whether it is the one to apply without asking: it neither hides the diagnostic nor makes another design.
    pub preferred: bool,
}

impl QuickFix {
    fn new(title: impl Into<String>, mut edits: Vec<Edit>) -> Self {
        edits.sort_by_key(|edit| edit.span);
        Self { title: title.into(), edits, preferred: true }
    }

    fn not_preferred(self) -> Self {
        Self { preferred: false, ..self }
    }
}

/// The cures for one of [`Model::diagnostics`], or for a lint of a check, best first.
/// Only that of an edge's delay may need a check, of a second at most.
pub fn quick_fixes(model: &Model, diagnostic: &Diagnostic, cache: &Cache, monitor: &dyn Monitor) -> Vec<QuickFix> {
    if diagnostic.code.needs_check() {
        let scene = Scene::new(model, diagnostic);
        let cure = match diagnostic.code {
            Code::TickSensitive => tick::make_finer(model),
            Code::QueuedDeadline => from_arrival::add(&scene),
            _ => None,
        };
        return cure.into_iter().chain(silence::allow(&scene)).collect();
    }
    // One that stands for a mistake in an import is cured there.
    if !model.compiled().diagnostics.contains(diagnostic) {
        return Vec::new();
    }
    let scene = Scene::new(model, diagnostic);
    let mut fixes = Vec::from_iter(suggestion::take(&scene));
    match diagnostic.code {
        Code::UnknownName => fixes.extend(missing_declaration::declare(&scene)),
        Code::UnmappedTask => fixes.extend(missing_map::add(&scene).into_iter().flatten()),
        Code::MissingRoute => fixes.extend(missing_route::add(&scene).into_iter().flatten()),
        Code::ImportDoubt => fixes.extend(doubt::delete(&scene)),
        Code::LossyLatency => fixes.extend(reaction::from_latency(&scene)),
        Code::Unused => fixes.extend(unused::remove(&scene)),
        Code::UppaalPortCondition | Code::UppaalPortExpression => fixes.extend(port_tests::to_guard(&scene)),
        Code::UppaalEdgeDelay => fixes.extend(edge_delay::to_task(&scene, cache, monitor)),
        Code::UppaalDynamicPriority => fixes.extend(dynamic_policy::to_monotonic(&scene)),
        Code::UppaalGlobalVariable => {
            fixes.extend(global::to_constant(&scene).into_iter().chain(global::to_local(&scene)))
        }
        Code::UppaalUnsupported => fixes.extend(plain_load::from_steps(&scene)),
        _ => {}
    }
    fixes.extend(silence::allow(&scene));
    fixes.retain(|fix| !monitor.cancelled() && cures(&scene, &fix.edits));
    fixes.iter_mut().skip(1).for_each(|fix| fix.preferred = false);
    fixes
}

fn cures(scene: &Scene<'_>, edits: &[Edit]) -> bool {
    if edits.iter().any(|edit| edit.span.file != FileId::ROOT) || !edits.is_sorted_by(|a, b| a.span.end <= b.span.start)
    {
        return false;
    }
    let Diagnostic { code, message, .. } = scene.diagnostic;
    let (before, after) = (scene.compiled, scene.model.recompile(Edit::apply(edits, scene.text)));
    let alike = |it: &Compiled| it.diagnostics.iter().filter(|it| it.code == *code && it.message == *message).count();
    let comments = |it: &Compiled| it.file(FileId::ROOT).tree.comments.len();
    // Curing an error may bring to light those that it hid, but a lint is only raised where there are none.
    let breaks = code.is_lint() && after.diagnostics.iter().any(|it| it.code.category() == Category::Error);
    let loses_comment = code.category() == Category::Restriction && comments(&after) < comments(before);
    alike(&after) < alike(before) && !breaks && !loses_comment
}
