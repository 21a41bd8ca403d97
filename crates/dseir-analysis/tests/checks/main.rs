//! Checks whole models through the crate's public interface.

mod chains;
mod effort;
mod faults;
mod floors;
mod instants;
mod known_answers;
mod limits;
mod properties;
mod reductions;
mod support;
