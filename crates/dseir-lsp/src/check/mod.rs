//! `dseir-lsp check`.

mod github;
mod human;
pub(crate) mod inputs;
mod json;
mod junit;
mod places;
pub(crate) mod progress;
mod sarif;
pub(crate) mod single;
mod snippet;
mod table;

use std::path::PathBuf;

use dseir_analysis::Cache;
use dseir_ide::{Checked, Diagnosis, Model, diagnose};
use dseir_model::{Diagnostic, FileId, Mapping};

use crate::args::{CheckArgs, Format};
use crate::output::{self, Output};
use crate::{Status, files};

/// One file's part of the report.
struct FileReport {
    /// As the user wrote it.
    path: PathBuf,
    model: Model,
    diagnosis: Diagnosis,
}

impl FileReport {
    fn mappings(&self) -> impl Iterator<Item = (&Mapping, &Checked)> {
        self.diagnosis.mappings.iter().map(|checked| (&self.model.compiled().mappings[checked.index], checked))
    }

    /// What to call this file or one of its imports.
    fn name(&self, file: FileId) -> String {
        let path =
            if file == FileId::ROOT { &self.path } else { &files::shown(&self.model.compiled().file(file).path) };
        path.display().to_string()
    }

    /// The same from the working folder, with `/` between its parts, as CI services want it.
    fn relative_name(&self, file: FileId) -> String {
        if file == FileId::ROOT && self.path == *inputs::STANDARD_INPUT {
            return inputs::STANDARD_INPUT.to_owned();
        }
        let path = files::relative(&self.model.compiled().file(file).path);
        path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}

/// A diagnostic's message and its hint, as one text.
fn with_hint(diagnostic: &Diagnostic) -> String {
    let message = &diagnostic.message;
    diagnostic.hint.as_ref().map_or_else(|| message.clone(), |hint| format!("{message}\nhint: {hint}"))
}

pub(crate) fn run(args: &CheckArgs) -> Result<Status, String> {
    let inputs::Inputs { models, errors } = inputs::load(&args.paths, &args.model)?;
    errors.iter().for_each(|error| output::complain(error));
    let read = models.iter().flat_map(|(_, model)| &model.compiled().files).map(|file| file.path.as_path());
    let output = Output::new(args.output.as_deref(), read)?;

    let (cache, progress) = (Cache::default(), progress::Progress::new());
    let compiled: Vec<&Model> = models.iter().map(|(_, model)| model).collect();
    let diagnoses = diagnose(&compiled, &cache, |mapping| progress.watch(&mapping.name));
    let reports: Vec<_> = models
        .into_iter()
        .zip(diagnoses)
        .map(|((path, model), diagnosis)| FileReport { path, model, diagnosis })
        .collect();

    let text = match args.format {
        Format::Human => human::report(&reports, output.width()),
        Format::Json => json::report(&reports, &errors),
        Format::Sarif => sarif::report(&reports, &errors, &cache, &progress),
        Format::Github => github::report(&reports, &errors),
        Format::Junit => junit::report(&reports, &errors),
    };
    output.write(&text.map_err(|error| format!("cannot make the report: {error}"))?)?;
    Ok(if errors.is_empty() { status(&reports) } else { Status::Unusable })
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

fn status(reports: &[FileReport]) -> Status {
    if reports.iter().any(|report| report.model.compiled().has_errors()) {
        return Status::Failed;
    }
    Status::of(reports.iter().flat_map(|report| &report.diagnosis.mappings))
}
