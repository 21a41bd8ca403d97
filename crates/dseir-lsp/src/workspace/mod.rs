//! What the command line and the server both stand on: files, settings, safe writes, and the words and drawings that
//! must be the same in both.

pub(crate) mod allocator;
pub(crate) mod config;
pub(crate) mod drawing;
pub(crate) mod files;
pub(crate) mod loader;
pub(crate) mod position;
pub(crate) mod rewrite;
pub(crate) mod words;
