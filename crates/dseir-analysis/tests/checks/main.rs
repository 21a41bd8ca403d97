//! Checks whole models through the crate's public interface.

mod known_answers;
