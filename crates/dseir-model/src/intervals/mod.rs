//! What can be said of an expression or a job without running it, as intervals of values and of ticks.
//!
//! The lints, the analyses and the editor all take these from here. Every enum is matched without `_`, so a new
//! construct does not compile until it is handled.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod arithmetic;
mod evaluate;
mod greatest;
mod length;

pub use arithmetic::{ALL, EMPTY, NATURAL, Set, between, mirrored, opposite};
pub use evaluate::{Estimate, Evaluator, Split, estimate};
pub use greatest::greatest_value;
pub use length::{JobLength, non_negative};
