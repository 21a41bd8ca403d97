//! Turns DSEIR syntax trees into checked systems.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

mod code;
mod compile;
mod diagnostic;
mod imports;
pub mod intervals;
pub mod limits;
mod lints;
mod lower;
mod mapping;
mod options;
mod restrictions;
mod rules;
mod source;
mod symbols;
pub mod system;
mod uppaal_features;
mod uppaal_numbers;

pub use code::{Category, Code};
pub use compile::{Compiled, compile, compile_text};
pub use diagnostic::{Diagnostic, Related, Severity, Suggestion};
pub use dseir_syntax::nearest;
pub use imports::File;
pub use lints::LintLevels;
pub use mapping::{Clause, GlobalInfo, LockInfo, Mapping, Named, PropertyInfo, Sites, TaskInfo};
pub use options::{Options, OverrideError, Target};
pub use source::{FileId, Loader, NoImports, Source, Span};
pub use symbols::{Access, Reference, Symbol, SymbolId, SymbolKind, Symbols};
