//! `dseir-lsp export`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dseir_formats::to_uppaal;
use dseir_ide::{Model, Settings, abstract_timing};
use dseir_model::{Diagnostic, FileId, Source, Target};

use crate::cli::shared::options::{self, ModelArgs};
use crate::cli::shared::output::Output;
use crate::cli::shared::{Status, inputs, report};
use crate::workspace::loader::Imports;

#[derive(Args)]
pub(crate) struct ExportArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The tool that is to read the result
    #[arg(long, value_enum, value_name = "TOOL")]
    to: Tool,
    /// Export the model without its data
    #[arg(long = "abstract")]
    without_data: bool,
    /// The mapping, if the model has several
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,
    /// Override a const; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = options::assignment)]
    set: Vec<(String, String)>,
    /// Write the result to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Tool {
    Uppaal,
}

pub(crate) fn run(args: &ExportArgs) -> Result<Status, String> {
    let Tool::Uppaal = args.to;
    if args.path.is_dir() && args.path != Path::new(inputs::STANDARD_INPUT) {
        return Err(format!("{} is a folder; name one model", args.path.display()));
    }
    let selection = ModelArgs::selecting(args.set.clone(), args.mapping.clone());
    let inputs::Inputs { mut models, errors } = inputs::load(std::slice::from_ref(&args.path), &selection)?;
    let (mut path, mut model) = models.pop().ok_or_else(|| errors.join("\n"))?;
    let output = Output::new(args.output.as_deref(), model.compiled().files.iter().map(|file| file.path.as_path()))?;
    let mut notes = Vec::new();
    if args.without_data && !model.compiled().has_errors() {
        let text;
        (text, notes) = abstract_timing(&model);
        let source = Source::new(&model.compiled().file(FileId::ROOT).path, text);
        model = Model::new(source, &mut Imports::default(), Settings::default());
        // Places now refer to the abstract text.
        path.as_mut_os_string().push(" (abstract)");
    }
    if model.compiled().has_errors() {
        report::show_errors(path, model);
        return Ok(Status::Failed);
    }

    let (chosen, names): (Vec<_>, Vec<_>) = model.mappings().map(|(index, it)| (index, it.name.as_str())).unzip();
    let refusals = || chosen.iter().map(|&index| &model.compiled().uppaal_refusals[index]);
    if let [only] = chosen[..]
        && let Ok(xml) = to_uppaal(model.compiled(), only, &notes)
    {
        output.write(xml.as_bytes())?;
        Ok(Status::Success)
    } else if chosen.is_empty() {
        Err(format!("{} has no mapping to export", args.path.display()))
    } else if refusals().any(Vec::is_empty) {
        Err(format!("{} has several mappings; choose one with --mapping: {}", args.path.display(), names.join(", ")))
    } else {
        show_refusals(path, &model, &refusals().flatten().collect::<Vec<_>>());
        Ok(Status::Failed)
    }
}

/// As `--target uppaal` shows them, less what concerns only other mappings.
fn show_refusals(path: PathBuf, model: &Model, refusals: &[&Diagnostic]) {
    let mut settings = model.settings().clone();
    settings.language.target = Target::Uppaal;
    let root = model.compiled().file(FileId::ROOT);
    let strict = Model::new(Source::new(&root.path, root.text.clone()), &mut Imports::default(), settings);
    let refuses = |found: &Diagnostic| refusals.iter().any(|it| (it.code, it.span) == (found.code, found.span));
    let pairs = strict.diagnostics().into_iter().zip(&strict.compiled().diagnostics);
    let shown = pairs.filter(|(_, found)| refuses(found)).map(|(in_root, _)| in_root).collect();
    report::show(path, strict, shown);
}
