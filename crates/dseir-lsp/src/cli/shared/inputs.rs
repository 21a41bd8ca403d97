//! From the paths on the command line to compiled models.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use dseir_ide::{Model, Settings};
use dseir_model::{FileId, OverrideError, Source};
use rayon::prelude::*;
use walkdir::WalkDir;

use super::options::ModelArgs;
use crate::workspace::loader::Imports;
use crate::workspace::{config, files};

pub(crate) const STANDARD_INPUT: &str = "-";

pub(crate) struct Inputs {
    /// Each under the path that the user wrote, in the user's order.
    pub(crate) models: Vec<(PathBuf, Model)>,
    /// What could not be read. It does not keep the rest from being checked.
    pub(crate) errors: Vec<String>,
}

pub(crate) fn load(paths: &[PathBuf], args: &ModelArgs) -> Result<Inputs, String> {
    let mut errors = Vec::new();
    let (mut seen, mut configs, mut sources) = (HashSet::new(), HashMap::new(), Vec::new());
    for path in paths.iter().flat_map(|path| find_models(path)) {
        let read = path.and_then(|path| {
            let identity = files::identity(&path);
            if !seen.insert(identity.clone()) {
                return Ok(());
            }
            let text = read(&path).map_err(|error| files::unreadable(&path, &error))?;
            // A command that failed before the pipe has written nothing, and that must not pass.
            if path == *STANDARD_INPUT && text.trim_start_matches('\u{feff}').trim().is_empty() {
                return Err("no model found: standard input is empty".to_owned());
            }
            let folder = identity.parent().unwrap_or(&identity).to_owned();
            let settings = configs.entry(folder).or_insert_with_key(|folder| config::for_folder(folder)).clone()?;
            sources.push((path, Source::new(identity, text), args.over(settings)));
            Ok(())
        });
        errors.extend(read.err().filter(|error| !errors.contains(error)));
    }

    let compile = |(path, source, settings): (PathBuf, Source, Settings)| {
        (path, Model::new(source, &mut Imports::default(), settings))
    };
    // One file is not worth starting threads for.
    let mut models: Vec<_> = if sources.len() > 1 {
        sources.into_par_iter().map(compile).collect()
    } else {
        sources.into_iter().map(compile).collect()
    };
    if errors.is_empty() {
        require_overrides(&models)?;
    }
    for (path, model) in &mut models {
        drop_unknown_overrides(model).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    if let Some(name) = args.mapping.as_ref().filter(|_| errors.is_empty()) {
        require_mapping(&models, name)?;
    }
    Ok(Inputs { models, errors })
}

/// The path itself, or the models under a folder in order of name. Hidden files and folders are passed over.
pub(crate) fn find_models(path: &Path) -> Vec<Result<PathBuf, String>> {
    if path == STANDARD_INPUT || !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let visible =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(visible);
    let mut found: Vec<_> = entries
        .filter_map(|entry| match entry {
            Ok(entry) => (files::is_model(entry.path()) && !entry.path().is_dir()).then(|| Ok(entry.into_path())),
            Err(error) => {
                let place = error.path().unwrap_or(path).to_owned();
                Some(Err(files::unreadable(&place, &error.into())))
            }
        })
        .collect();
    if found.is_empty() {
        found.push(Err(format!("there is no .dseir file under {}", path.display())));
    }
    found
}

fn read(path: &Path) -> io::Result<String> {
    if path == STANDARD_INPUT { files::read_stream(io::stdin().lock()) } else { files::read(path) }
}

fn unknown_name(error: &OverrideError) -> Option<&String> {
    match error {
        OverrideError::UnknownName { name, .. } => Some(name),
        OverrideError::BadValue { .. } => None,
    }
}

/// A `--set` must name a constant of at least one file. A file with errors may have lost the declaration.
fn require_overrides(models: &[(PathBuf, Model)]) -> Result<(), String> {
    let mut compiled = models.iter().map(|(_, model)| model.compiled());
    let all_lack = |name: &String| {
        models.iter().map(|(_, model)| model.compiled()).all(|file| {
            !file.has_errors() && file.override_errors.iter().any(|error| unknown_name(error) == Some(name))
        })
    };
    let mut errors = compiled.next().into_iter().flat_map(|file| &file.override_errors);
    let nowhere = errors.find(|error| unknown_name(error).is_some_and(all_lack));
    nowhere.map_or(Ok(()), |error| Err(error.to_string()))
}

/// Compiles the model again without the overrides that are meant for other files.
fn drop_unknown_overrides(model: &mut Model) -> Result<(), OverrideError> {
    let unknown: Vec<_> = model.compiled().override_errors.iter().filter_map(unknown_name).collect();
    if !unknown.is_empty() {
        let mut settings = model.settings().clone();
        settings.language.overrides.retain(|(name, _)| !unknown.contains(&name));
        let root = model.compiled().file(FileId::ROOT);
        *model = Model::new(Source::new(&root.path, root.text.clone()), &mut Imports::default(), settings);
    }
    model.compiled().override_errors.first().cloned().map_or(Ok(()), Err)
}

fn require_mapping(models: &[(PathBuf, Model)], name: &str) -> Result<(), String> {
    if models.iter().any(|(_, model)| model.compiled().has_errors() || model.mappings().next().is_some()) {
        return Ok(());
    }
    let mappings = models.iter().flat_map(|(_, model)| &model.compiled().mappings);
    let mut known: Vec<_> = mappings.map(|mapping| mapping.name.as_str()).collect();
    known.sort_unstable();
    known.dedup();
    Err(config::unknown("mapping", name, &known))
}
