//! What is known of a file, and how the terminal shows it. Every command shows a model's errors in this way.

pub(crate) mod human;
mod snippet;
pub(crate) mod table;

use std::path::PathBuf;

use dseir_ide::{Checked, Diagnosis, Model};
use dseir_model::{FileId, Mapping};

use super::inputs;
use crate::workspace::files;

/// One file's part of the report.
pub(crate) struct FileReport {
    /// As the user wrote it.
    pub(crate) path: PathBuf,
    pub(crate) model: Model,
    pub(crate) diagnosis: Diagnosis,
}

impl FileReport {
    pub(crate) fn mappings(&self) -> impl Iterator<Item = (&Mapping, &Checked)> {
        self.diagnosis.mappings.iter().map(|checked| (&self.model.compiled().mappings[checked.index], checked))
    }

    /// What to call this file or one of its imports.
    pub(crate) fn name(&self, file: FileId) -> String {
        let path =
            if file == FileId::ROOT { &self.path } else { &files::shown(&self.model.compiled().file(file).path) };
        path.display().to_string()
    }

    /// The same from the working folder, with `/` between its parts, as CI services want it.
    pub(crate) fn relative_name(&self, file: FileId) -> String {
        if file == FileId::ROOT && self.path == *inputs::STANDARD_INPUT {
            return inputs::STANDARD_INPUT.to_owned();
        }
        let path = files::relative(&self.model.compiled().file(file).path);
        path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}

/// Shows a model's errors on standard error, for a command that cannot go on with them.
pub(crate) fn show_errors(path: PathBuf, model: Model) {
    let diagnostics = model.diagnostics().into_iter().filter(|diagnostic| diagnostic.is_error()).collect();
    show(path, model, diagnostics);
}

/// Writes some of a model's diagnostics to standard error.
pub(crate) fn show(path: PathBuf, model: Model, diagnostics: Vec<dseir_model::Diagnostic>) {
    let report = FileReport { path, model, diagnosis: Diagnosis { diagnostics, mappings: Vec::new() } };
    if let Ok(text) = human::report(&[report], usize::from(u16::MAX)) {
        let _ = std::io::Write::write_all(&mut anstream::stderr(), &text);
    }
}
