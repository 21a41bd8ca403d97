//! Writes and formats DSEIR text, and draws systems and their runs.
//!
//! `format` lays out text. `render` draws, `export` writes mappings, and `import` reads other formats. None of those
//! three uses another.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

mod export;
mod format;
mod import;
mod render;

pub use self::format::{format, format_edits, line_end};
pub use dseir_syntax::SyntaxError;
pub use export::{to_dseir, to_uppaal};
pub use import::{
    Clock, DecimalMark, ImportError, Imported, Policy, Problem, TableOptions, TimeUnit, Urgent, import_aadl,
    import_table, import_workbook, is_workbook,
};
pub use render::{
    Cell, Chart, Graph, Histogram, Picture, Plot, Standing, Theme, Timeline, VerdictMap, Window, histograms,
};
