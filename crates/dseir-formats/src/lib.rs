//! Writes and formats DSEIR text, and draws systems and their runs.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

mod aadl;
mod graph;
mod import;
mod layout;
mod plots;
mod svg;
mod table;
mod text;
mod timeline;
mod uppaal;

pub use self::layout::{format, format_edits, line_end};
pub use aadl::import_aadl;
pub use dseir_syntax::SyntaxError;
pub use graph::Graph;
pub use import::{ImportError, Imported, Problem};
pub use plots::{Cell, Histogram, Standing, VerdictMap, histograms};
pub use svg::{Picture, Theme};
pub use table::{Clock, DecimalMark, TableOptions, TimeUnit, Urgent, import_table, import_workbook, is_workbook};
pub use text::to_dseir;
pub use timeline::{Chart, Plot, Timeline, Window};
pub use uppaal::to_uppaal;
