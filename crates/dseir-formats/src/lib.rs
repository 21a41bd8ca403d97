//! Writes DSEIR systems as text, and formats it.

mod import;
mod layout;
mod text;

pub use dseir_syntax::SyntaxError;
pub use import::{ImportError, Imported, Problem};
pub use layout::{format, format_edits, line_end};
pub use text::to_dseir;
