//! What the user can ask of a compilation.

use std::collections::BTreeMap;
use std::fmt;

use crate::{Code, Severity};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `--set NAME=VALUE`, as pairs of a constant's name and a constant expression. The last for a name counts.
    pub overrides: Vec<(String, String)>,
    pub target: Target,
    /// A severity for a lint, or `None` to turn it off. Codes that are no lints are ignored.
    pub lints: BTreeMap<Code, Option<Severity>>,
}

/// What must be able to take the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Target {
    #[default]
    Native,
    /// The `uppaal-*` restrictions are errors, and cannot be silenced.
    Uppaal,
}

/// An override that could not be applied: bad usage, not a fault of the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OverrideError {
    /// Neither the file nor its imports have such a constant.
    UnknownName {
        name: String,
        suggestion: Option<String>,
    },
    BadValue {
        name: String,
        cause: String,
    },
}

impl fmt::Display for OverrideError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownName { name, suggestion: None } => write!(f, "there is no constant `{name}` to set"),
            Self::UnknownName { name, suggestion: Some(near) } => {
                write!(f, "there is no constant `{name}` to set; did you mean `{near}`?")
            }
            Self::BadValue { name, cause } => write!(f, "cannot set `{name}`: {cause}"),
        }
    }
}

impl std::error::Error for OverrideError {}
