//! What can be wrong with a text.

use crate::TextRange;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Malformed,
    /// An optional clause is on its line twice.
    RepeatedClause,
    /// One of the [`limits`](crate::limits) is passed.
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub range: TextRange,
    pub message: String,
    pub hint: String,
    /// The text to replace, which may be empty, and what to put there.
    pub cure: Option<(TextRange, String)>,
}

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Malformed, range, message: message.into(), hint: hint.into(), cure: None }
    }

    /// An error whose cure is to write `text` in place of `range`.
    pub(crate) fn replace(range: TextRange, message: impl Into<String>, text: &str) -> Self {
        Self::new(range, message, format!("write `{text}`")).cured(range, text)
    }

    pub(crate) fn limit(range: TextRange, message: String, hint: &str) -> Self {
        Self { kind: ErrorKind::Limit, ..Self::new(range, message, hint) }
    }

    pub(crate) fn cured(self, range: TextRange, text: &str) -> Self {
        Self { cure: Some((range, text.to_owned())), ..self }
    }
}
