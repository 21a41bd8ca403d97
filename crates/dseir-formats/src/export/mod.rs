//! Writes a checked mapping as DSEIR text, or for another tool.

mod text;
mod uppaal;

pub use text::to_dseir;
pub use uppaal::to_uppaal;
