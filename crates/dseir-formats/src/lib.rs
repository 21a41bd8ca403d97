//! Writes DSEIR systems as text.

mod text;

pub use text::to_dseir;
