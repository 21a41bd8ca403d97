//! `dseir-lsp check`.

mod github;
mod json;
mod junit;
mod places;
mod sarif;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dseir_analysis::Cache;
use dseir_ide::{Model, diagnose};
use dseir_model::Diagnostic;

use crate::cli::shared::options::ModelArgs;
use crate::cli::shared::output::{self, Output};
use crate::cli::shared::report::{FileReport, human};
use crate::cli::shared::{Status, inputs, progress};

#[derive(Args)]
pub(crate) struct CheckArgs {
    /// Models, folders to search for .dseir files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Write the report to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Human,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// JUnit XML, with a case for each task and property
    Junit,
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

fn status(reports: &[FileReport]) -> Status {
    if reports.iter().any(|report| report.model.compiled().has_errors()) {
        return Status::Failed;
    }
    Status::of(reports.iter().flat_map(|report| &report.diagnosis.mappings))
}
