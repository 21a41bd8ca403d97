//! `dseir-lsp fix`.

mod listing;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dseir_analysis::Cache;
use dseir_ide::{Diagnosis, Edit, Finding, Fix, Model, Subject, diagnose, fixes};
use dseir_model::{FileId, Source};

use crate::cli::shared::inputs::STANDARD_INPUT;
use crate::cli::shared::options::ModelArgs;
use crate::cli::shared::output::Output;
use crate::cli::shared::progress::Progress;
use crate::cli::shared::{Status, interrupt, report, single};
use crate::workspace::files;
use crate::workspace::loader::Imports;
use crate::workspace::rewrite::Original;

/// Each finding costs a search, and one cause often makes many tasks late.
const MAX_FINDINGS: usize = 8;

#[derive(Args)]
pub(crate) struct FixArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Make the fix that has this number in the list
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    apply: Option<u32>,
    /// The form of the list
    #[arg(long, value_enum, default_value_t = Form::Human, conflicts_with = "apply")]
    format: Form,
    /// Write the list, or with --apply the fixed model, to FILE
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Form {
    Human,
    Json,
}

/// A finding, with the number in the list of each of its fixes.
struct Problem<'a> {
    mapping: &'a str,
    finding: &'a Finding,
    /// `None` if it was not searched.
    fixes: Option<Vec<(usize, Fix)>>,
}

pub(crate) fn run(args: &FixArgs) -> Result<Status, String> {
    let (path, model) = single::compile(&args.path, &args.model)?;
    if model.compiled().has_errors() {
        report::show_errors(path, model);
        return Ok(Status::Failed);
    }
    let read = model.compiled().files.iter().map(|file| file.path.as_path());
    let output = if args.apply.is_some() { Output::for_model } else { Output::new }(args.output.as_deref(), read)?;

    let (cache, progress) = (Cache::default(), Progress::new());
    let check = |model: &Model| diagnose(&[model], &cache, |mapping| progress.watch(&mapping.name)).remove(0);
    let diagnosis = check(&model);
    let wanted = args.apply.map_or(usize::MAX, |number| number as usize);
    let problems = search(&model, &diagnosis, wanted, &cache, &progress);
    let root = model.compiled().file(FileId::ROOT);
    let status = Status::of(diagnosis.mappings.iter());
    if args.apply.is_none() {
        let text = match args.format {
            Form::Human => listing::human(&path, &root.text, &problems, status),
            Form::Json => listing::json(&path, &root.text, &problems),
        };
        output.write(text.as_bytes())?;
        return Ok(status.unless(interrupt::note("there may be more fixes")));
    }
    // A list that was cut short may have another fix under the same number.
    if interrupt::note("nothing was changed") {
        return Ok(status.unless(true));
    }

    let fix = numbered(&problems, wanted)?;
    let text = Edit::apply(&fix.edits, &root.text);
    if args.output.is_some() || path == Path::new(STANDARD_INPUT) {
        output.write(text.as_bytes())?;
    } else {
        replace(&model, &text).map_err(|cause| format!("cannot change {}: {cause}", path.display()))?;
        output.write(format!("{}: {}\n", path.display(), fix.title).as_bytes())?;
    }
    let fixed = Model::new(Source::new(&root.path, text), &mut Imports::default(), model.settings().clone());
    Ok(Status::of(check(&fixed).mappings.iter()))
}

/// Numbers the fixes in the order of their findings, and stops searching at number `wanted`. A fix that cures several
/// findings has one number.
fn search<'a>(
    model: &'a Model,
    diagnosis: &'a Diagnosis,
    wanted: usize,
    cache: &Cache,
    progress: &Progress,
) -> Vec<Problem<'a>> {
    let (mut problems, mut listed) = (Vec::new(), Vec::<Vec<Edit>>::new());
    for checked in &diagnosis.mappings {
        let mapping = &model.compiled().mappings[checked.index].name;
        let mut findings: Vec<_> = checked.findings.iter().filter(|it| it.is_failure()).collect();
        // A fault or a jam is often why tasks are late, and a late task why a property fails.
        findings.sort_by_key(|finding| !matches!(finding.subject, Subject::Fault(_) | Subject::Endless(_)));
        for (rank, finding) in findings.into_iter().enumerate() {
            let is_wanted = rank < MAX_FINDINGS && listed.len() < wanted;
            let found = is_wanted.then(|| fixes(model, checked, finding.subject, cache, &progress.watch(mapping)));
            let mut number = |fix: Fix| {
                let index = listed.iter().position(|edits| *edits == fix.edits).unwrap_or_else(|| {
                    listed.push(fix.edits.clone());
                    listed.len() - 1
                });
                (index + 1, fix)
            };
            let fixes = found.map(|found| found.into_iter().map(&mut number).collect());
            problems.push(Problem { mapping, finding, fixes });
        }
    }
    problems
}

fn numbered<'a>(problems: &'a [Problem], wanted: usize) -> Result<&'a Fix, String> {
    let all = || problems.iter().flat_map(|problem| problem.fixes.iter().flatten());
    all().find(|(number, _)| *number == wanted).map(|(_, fix)| fix).ok_or_else(|| {
        let cause = match all().map(|(number, _)| *number).max() {
            Some(last) => format!("the list ends at {last}"),
            None if problems.is_empty() => "nothing is known to fail".to_owned(),
            None => "none was found".to_owned(),
        };
        format!("there is no fix {wanted}: {cause}")
    })
}

/// The proof is of the texts as they were read, so none of them may have changed during the search.
fn replace(model: &Model, text: &str) -> Result<(), String> {
    let root = model.compiled().file(FileId::ROOT);
    let original = Original::read(&root.path).map_err(|error| files::cause(&error))?;
    if original.text() != &*root.text {
        return Err("it has changed since it was read".to_owned());
    }
    for import in &model.compiled().files[1..] {
        if !files::read(&import.path).is_ok_and(|now| now == *import.text) {
            return Err(format!("its import {} has changed since it was read", files::shown(&import.path).display()));
        }
    }
    original.replace(text).map_err(|error| files::cause(&error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_that_changed_during_the_search_is_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let [main, library] = ["main.dseir", "library.dseir"].map(|name| files::identity(folder.path()).join(name));
        let text = "import \"library.dseir\";";
        for changed in [Some(&main), Some(&library), None] {
            std::fs::write(&main, text).unwrap();
            std::fs::write(&library, "").unwrap();
            let model = Model::new(Source::new(&main, text), &mut Imports::default(), Default::default());
            if let Some(path) = changed {
                std::fs::write(path, "// newer").unwrap();
            }
            let refusal = replace(&model, "// fixed").err();
            assert_eq!(refusal.is_some_and(|cause| cause.contains("has changed")), changed.is_some());
            assert_eq!(std::fs::read_to_string(&main).unwrap() == "// fixed", changed.is_none());
        }
    }
}
