//! How a command ends.

use dseir_ide::Checked;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Success = 0,
    Failed = 1,
    /// Bad usage, an unreadable file or no model.
    Unusable = 2,
    Inconclusive = 3,
}

impl Status {
    pub(crate) fn of<'a>(mut mappings: impl Iterator<Item = &'a Checked> + Clone) -> Self {
        if mappings.clone().any(Checked::fails) {
            Self::Failed
        } else if mappings.any(Checked::is_inconclusive) {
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
