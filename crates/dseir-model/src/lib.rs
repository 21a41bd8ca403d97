//! Turns DSEIR syntax trees into checked systems.

pub mod system;
