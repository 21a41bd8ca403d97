//! Decides whether a DSEIR system meets its deadlines.
//!
//! `machine` is the meaning of the language. `replay` runs it once, and is the only source of a failure. The methods
//! add to the `findings` of a part, and the `driver` gives them their turns.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

mod abstraction;
mod bounds;
mod budget;
mod census;
mod dispatch_order;
mod driver;
mod encoding;
mod engine;
mod findings;
mod hunt;
mod interner;
mod machine;
mod odometer;
mod partition;
mod program;
mod replay;
mod report;
mod rewrite;
mod run;
mod search;
mod simulate;
mod slice;
mod sole_run;
#[cfg(test)]
mod soundness;
mod times;
mod uses;
mod zones;

pub use abstraction::{DataFree, Holder, ValueRange, data_free, fitness, value_ranges, watch_values};
pub use budget::{Monitor, Options};
pub use census::{Census, census};
pub use driver::{Cache, check, holds, seems_to_hold};
pub use replay::Witness;
pub use report::{Answer, Fault, Method, Outcome, Owner, Reason, Report, RuntimeError, Verdict};
pub use run::{Activity, Fill, Hold, Job, Run, Segment, Token};
pub use simulate::{Chance, Distribution, Length, Measured, Occupancy, Simulator, Statistics};
