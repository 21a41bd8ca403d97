//! Turns DSEIR syntax trees into checked systems.

mod code;
mod compile;
mod diagnostic;
mod mapping;
mod options;
mod source;
pub mod system;

pub use code::{Category, Code};
pub use compile::{Compiled, File, compile, compile_text};
pub use diagnostic::{Diagnostic, Related, Severity, Suggestion};
pub use mapping::{Clause, GlobalInfo, LockInfo, Mapping, Named, PropertyInfo, Sites, TaskInfo};
pub use options::{Options, OverrideError, Target};
pub use source::{FileId, Loader, NoImports, Source, Span};
