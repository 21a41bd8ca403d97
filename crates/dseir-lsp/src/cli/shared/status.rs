//! How a command ends.

use dseir_ide::{Checked, MappingOutcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Success = 0,
    Failed = 1,
    /// Bad usage, an unreadable file or no model.
    Unusable = 2,
    Inconclusive = 3,
}

impl Status {
    pub(crate) fn of<'a>(mappings: impl Iterator<Item = &'a Checked> + Clone) -> Self {
        let has = |outcome| mappings.clone().any(|checked| checked.outcome() == outcome);
        if has(MappingOutcome::Fails) {
            Self::Failed
        } else if has(MappingOutcome::Undecided) {
            Self::Inconclusive
        } else {
            Self::Success
        }
    }

    /// Unfinished work is no success.
    pub(crate) fn unless(self, is_unfinished: bool) -> Self {
        if is_unfinished && self == Self::Success { Self::Inconclusive } else { self }
    }
}
