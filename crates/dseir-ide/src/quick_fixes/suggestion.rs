//! The edit that a diagnostic brings with it: a misspelt name, a missing `;`, a near miss, `1..5ms`.

use dseir_model::FileId;

use super::QuickFix;
use super::scene::{Scene, range_of, replace};

pub(super) fn take(scene: &Scene<'_>) -> Option<QuickFix> {
    let suggestion = scene.diagnostic.suggestion.as_ref().filter(|it| it.span.file == FileId::ROOT)?;
    let (range, new) = (range_of(suggestion.span), suggestion.text.as_str());
    let (title, edit) = match (&scene.text[range], new) {
        ("", _) => (format!("Add `{}`", new.trim()), replace(range, new)),
        (old, "") => (format!("Remove `{old}`"), scene.remove(range)),
        (old, _) => (format!("Change `{old}` to `{new}`"), replace(range, new)),
    };
    Some(QuickFix::new(title.split_whitespace().collect::<Vec<_>>().join(" "), vec![edit]))
}
