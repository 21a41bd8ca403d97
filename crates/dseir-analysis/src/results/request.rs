//! What a caller asks of a check, and how it follows and stops one.

use std::time::Duration;

use super::report::Report;
use crate::semantics::budget::Cancellation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Go on after the verdict until every worst case is exact.
    pub exact: bool,
    pub timeout: Duration,
    pub memory_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { exact: false, timeout: Duration::from_secs(30), memory_bytes: 2048 << 20 }
    }
}

/// Follows a check from outside. Its methods are called often, from several threads.
pub trait Monitor: Sync {
    /// Whether to stop now and report what is known.
    fn cancelled(&self) -> bool {
        false
    }

    /// Told the number of states explored so far.
    fn progress(&self, _states: u64) {}

    /// Told that the check goes on although `failures` deadlines, properties and faults are already known. `so_far`
    /// makes a report of what is known.
    fn failing(&self, _failures: usize, _so_far: &dyn Fn() -> Report) {}
}

/// Never cancels.
impl Monitor for () {}

impl Cancellation for &dyn Monitor {
    fn is_requested(&self) -> bool {
        self.cancelled()
    }
}
