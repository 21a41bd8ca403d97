//! Drives the real binary, as a shell and as an editor would.

mod abstraction;
mod client;
mod command_line;
mod explain;
mod features;
mod folder;
mod formatting;
mod models;
mod navigation;
mod protocol;
mod quick_fixes;
mod reports;
