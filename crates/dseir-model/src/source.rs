//! The texts of a model, and places in them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dseir_syntax::TextRange;

/// Indexes [`Compiled::files`](crate::Compiled::files).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

impl FileId {
    /// The file that was compiled, as opposed to its imports.
    pub const ROOT: Self = Self(0);

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The bytes from `start` up to `end` in the text of a file, as it was handed over. Both lie on character boundaries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const fn new(file: FileId, range: TextRange) -> Self {
        Self { file, start: range.start, end: range.end }
    }

    pub const fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` is inside this span or at either end.
    pub fn touches(self, file: FileId, offset: u32) -> bool {
        self.file == file && (self.start..=self.end).contains(&offset)
    }
}

/// A text and where it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// Sources with equal paths are one file, which is read once.
    pub path: PathBuf,
    pub text: Arc<str>,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<Arc<str>>) -> Self {
        Self { path: path.into(), text: text.into() }
    }
}

/// Hands over the text of imports.
pub trait Loader {
    /// Finds `import`, as written in the file at `importer`. It must give the same path for every spelling of one
    /// file, the root included. An error is the cause in a few words, such as "no such file".
    fn load(&mut self, importer: &Path, import: &str) -> Result<Source, String>;
}

/// Refuses every import.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoImports;

impl Loader for NoImports {
    fn load(&mut self, _importer: &Path, _import: &str) -> Result<Source, String> {
        Err("this text is not in a folder".to_owned())
    }
}
