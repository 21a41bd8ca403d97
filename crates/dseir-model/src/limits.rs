//! The most that a model may have. Past one of these, it gets `limit-exceeded`.

pub use dseir_syntax::limits::{BLOCK_DEPTH, BRACKET_DEPTH, FILE_BYTES, MISTAKES, OPERATOR_DEPTH};

/// Elements in one array.
pub const ARRAY_LENGTH: usize = 10_000;
/// Tokens that one port starts with.
pub const INITIAL_TOKENS: i64 = 100_000;
/// Values and operators in the `init` of one port, once its `count` is written out.
pub const INITIAL_VALUES: i64 = 1_000_000;
/// Ticks in a phase, in the period of windows, and in a period on a clock. Their sums must stay countable.
pub const CLOCK_TICKS: i64 = 1 << 50;
/// The root and its imports.
pub const FILES: usize = 1_000;
/// Files that import one another in a chain.
pub const IMPORT_DEPTH: usize = 100;

// Past one of the following, a model gets `uppaal-unsupported` instead.

/// The size of an integer in Uppaal.
pub const UPPAAL_INTEGER: i64 = i32::MAX as i64;
/// What a clock may be compared with.
pub const UPPAAL_TICKS: i64 = (1 << 29) - 1;
/// Values in a range that is not a time.
pub(crate) const UPPAAL_CHOICES: i64 = 1 << 16;
/// Periods in a jitter. Each needs a clock.
pub(crate) const UPPAAL_JITTER_GAPS: i64 = 64;
