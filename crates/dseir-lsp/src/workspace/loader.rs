//! Finds the text of imports.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use dseir_model::{Loader, Source};
use ropey::Rope;

use crate::workspace::files;

/// Reads imports from the editor's buffers, or else from disk. Paths are [identities](files::identity).
#[derive(Default)]
pub(crate) struct Imports {
    buffers: HashMap<PathBuf, Rope>,
    /// Every file that was asked for, found or not.
    asked: Vec<PathBuf>,
}

impl Imports {
    pub(crate) fn with_buffers(buffers: HashMap<PathBuf, Rope>) -> Self {
        Self { buffers, asked: Vec::new() }
    }

    pub(crate) fn into_asked(self) -> Vec<PathBuf> {
        self.asked
    }
}

impl Loader for Imports {
    fn load(&mut self, importer: &Path, import: &str) -> Result<Source, String> {
        let folder = importer.parent().filter(|_| importer.is_absolute());
        let path = files::identity(&folder.ok_or("save this text in a folder first")?.join(import));
        self.asked.push(path.clone());
        let text = match self.buffers.get(&path) {
            Some(buffer) => String::from(buffer),
            None => files::read(&path).map_err(|error| files::cause(&error))?,
        };
        Ok(Source::new(path, text))
    }
}
