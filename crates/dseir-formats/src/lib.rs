//! Writes DSEIR systems as text, and formats it.

mod layout;
mod text;

pub use dseir_syntax::SyntaxError;
pub use layout::{format, format_edits, line_end};
pub use text::to_dseir;
