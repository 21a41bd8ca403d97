//! What a caller asks of a check, and how it follows and stops one.

use std::time::Duration;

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
}

/// Never cancels.
impl Monitor for () {}
