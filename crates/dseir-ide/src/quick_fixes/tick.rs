//! Sets the finer tick at which a mapping fails.

use dseir_model::FileId;

use super::QuickFix;
use crate::Model;
use crate::finer_tick::Rewrite;

/// `None` if an import would have to change too: the edits in the root alone would give another design.
pub(super) fn make_finer(model: &Model) -> Option<QuickFix> {
    let (Rewrite { tick, edits, .. }, _) = Rewrite::of(model)?;
    let is_in_root = edits.iter().all(|edit| edit.span.file == FileId::ROOT);
    let rest = if edits.len() > 1 { ", and give the bare times their units" } else { "" };
    is_in_root.then(|| QuickFix::new(format!("Set the tick to {tick}{rest}"), edits))
}
