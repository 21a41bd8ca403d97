//! Reads and checks the one model that a command is about.

use std::path::{Path, PathBuf};

use dseir_analysis::Cache;
use dseir_ide::{Checked, Model, diagnose};

use super::options::ModelArgs;
use super::output::Output;
use super::report::show_errors;
use super::{inputs, progress};

pub(crate) struct Single {
    pub(crate) model: Model,
    /// At least one.
    pub(crate) mappings: Vec<Checked>,
    pub(crate) output: Output,
}

/// Checks one model. `None` if it has errors, which have then been shown.
pub(crate) fn check(
    path: &Path,
    args: &ModelArgs,
    output: Option<&Path>,
    cache: &Cache,
) -> Result<Option<Single>, String> {
    let Some((model, output)) = load(path, args, output)? else { return Ok(None) };
    let progress = progress::Progress::new();
    let mappings = diagnose(&[&model], cache, |mapping| progress.watch(&mapping.name)).swap_remove(0).mappings;
    Ok(Some(Single { model, mappings, output }))
}

/// As [`check`], without the check.
pub(crate) fn load(path: &Path, args: &ModelArgs, output: Option<&Path>) -> Result<Option<(Model, Output)>, String> {
    let (path, model) = compile(path, args)?;
    if model.compiled().has_errors() {
        show_errors(path, model);
        return Ok(None);
    }
    if model.mappings().next().is_none() {
        return Err(format!("{} has no mapping", path.display()));
    }
    let output = Output::new(output, model.compiled().files.iter().map(|file| file.path.as_path()))?;
    Ok(Some((model, output)))
}

/// One model, with errors or not.
pub(crate) fn compile(path: &Path, args: &ModelArgs) -> Result<(PathBuf, Model), String> {
    if path.is_dir() && path != inputs::STANDARD_INPUT {
        return Err(format!("{} is a folder; name one model", path.display()));
    }
    let inputs::Inputs { mut models, errors } = inputs::load(&[path.to_owned()], args)?;
    models.pop().ok_or_else(|| errors.join("\n"))
}
