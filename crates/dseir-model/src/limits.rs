//! The most that a model may have. Past one of these, it gets `limit-exceeded`.

pub use dseir_syntax::limits::{BLOCK_DEPTH, BRACKET_DEPTH, FILE_BYTES, MISTAKES, OPERATOR_DEPTH};

/// Elements in one array.
pub const ARRAY_LENGTH: usize = 10_000;
/// The root and its imports.
pub const FILES: usize = 1_000;
/// Files that import one another in a chain.
pub const IMPORT_DEPTH: usize = 100;
