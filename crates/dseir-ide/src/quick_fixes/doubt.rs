//! Deletes the comment of an import's doubt.

use dseir_model::FileId;

use super::QuickFix;
use super::scene::Scene;

/// Only the user can tell that a doubt is settled, so this is never applied without asking.
pub(super) fn delete(scene: &Scene<'_>) -> Option<QuickFix> {
    (scene.diagnostic.span.file == FileId::ROOT)
        .then(|| QuickFix::new("Delete this doubt, which is settled", vec![scene.remove(scene.range)]).not_preferred())
}
