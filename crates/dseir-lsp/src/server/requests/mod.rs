//! One module for each request.

pub(super) mod code_action;
pub(super) mod formatting;
pub(super) mod initialize;
mod quick_fix;
