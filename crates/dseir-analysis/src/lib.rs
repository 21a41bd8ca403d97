//! Decides whether a DSEIR system meets its deadlines.
//!
//! The crate has five floors, and each uses only those before it:
//!
//! 1. `semantics` is the meaning of the language. Its replays are the only source of a failure.
//! 2. `reduce` cuts a system down to what matters for an answer.
//! 3. `results` holds what is known.
//! 4. `methods` add to that, each in its own way.
//! 5. `portfolio` lists the methods and gives them their turns.
//!
//! `simulate` makes random runs, and uses no method.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

mod methods;
mod portfolio;
mod reduce;
mod results;
mod semantics;
mod simulate;
#[cfg(test)]
mod soundness;

pub use methods::abstraction::{DataFree, ValueRange, data_free, fitness, value_ranges, watch_values};
pub use portfolio::{Cache, Census, census, check, holds, passes, seems_to_hold};
pub use reduce::influence::{deadlines_steer, spare_capacity_changes_nothing};
pub use reduce::stretch::{Growth, Reach, stretch_loads};
pub use results::report::{Answer, Caveats, Claim, Contradiction, Method, Outcome, Report, Verdict};
pub use results::request::{Monitor, Options};
pub use results::witness::Witness;
pub use semantics::fault::{Fault, Owner, Reason, RuntimeError, Unbounded};
pub use semantics::ranges::cells::Holder;
pub use semantics::run::{Access, Activity, Closure, Fill, Hold, Job, Run, Segment, Token, Wait};
pub use semantics::way::{Hop, Way};
pub use semantics::workload::{Utilisation, Workload};
pub use simulate::{Chance, Distribution, Length, Measured, Occupancy, Simulator, Statistics};
