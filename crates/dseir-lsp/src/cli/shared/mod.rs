//! What the commands share: their common options, reading models, the terminal and the exit status.

pub(super) mod inputs;
pub(super) mod interrupt;
pub(super) mod options;
pub(super) mod output;
pub(super) mod progress;
pub(super) mod report;
pub(super) mod sheet;
pub(super) mod single;
mod status;

pub(super) use status::Status;
