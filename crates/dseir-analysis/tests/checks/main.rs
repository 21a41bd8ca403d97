//! Checks whole models through the crate's public interface.

mod effort;
mod faults;
mod known_answers;
mod limits;
mod properties;
mod support;
