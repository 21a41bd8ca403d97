//! The `fmt` command.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use ropey::Rope;

use crate::cli::shared::inputs::{STANDARD_INPUT, find_models};
use crate::cli::shared::{Status, output};
use crate::workspace::files;
use crate::workspace::position::{Columns, Position};
use crate::workspace::rewrite::{self, Original};

#[derive(Args)]
pub(crate) struct FmtArgs {
    /// Models, folders to search for .dseir files, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing, but list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: &FmtArgs) -> Result<Status, String> {
    let (mut seen, mut status) = (HashSet::new(), Status::Success);
    for path in args.paths.iter().flat_map(|path| find_models(path)) {
        let is_done = path.and_then(|path| match path {
            _ if !seen.insert(files::identity(&path)) => Ok(true),
            _ if path == Path::new(STANDARD_INPUT) => format_input(&path, args.check),
            _ => format_file(&path, args.check),
        });
        match is_done {
            Ok(false) if status == Status::Success => status = Status::Failed,
            Ok(_) => {}
            Err(message) => {
                output::complain(&message);
                status = Status::Unusable;
            }
        }
    }
    Ok(status)
}

/// Returns whether the file is formatted now.
fn format_file(path: &Path, check: bool) -> Result<bool, String> {
    let original = Original::read(path).map_err(|error| files::unreadable(path, &error))?;
    match formatted(path, original.text()) {
        None => Ok(false),
        Some(text) if text == original.text() => Ok(true),
        Some(text) if check => list(path, original.text(), &text),
        Some(text) => original.replace(&text).map(|()| true).map_err(|error| rewrite::unwritable(path, &error)),
    }
}

fn format_input(path: &Path, check: bool) -> Result<bool, String> {
    let unreadable = |error| files::unreadable(path, &error);
    let bytes = files::bytes_of(io::stdin().lock()).map_err(unreadable)?;
    let old = files::decode(&bytes).map_err(unreadable)?;
    match formatted(path, &old) {
        Some(new) if check && new != old => list(path, &old, &new),
        new if check => Ok(new.is_some()),
        Some(new) => {
            let bytes = rewrite::encode_like(&bytes, &new).map_err(|error| rewrite::unwritable(path, &error))?;
            output::print(&bytes).map(|()| true)
        }
        // An editor that pipes its buffer through here gets it back.
        None => output::print(&bytes).map(|()| false),
    }
}

fn formatted(path: &Path, text: &str) -> Option<String> {
    let refusal = |error: &dseir_formats::SyntaxError| {
        let place = place(path, text, error.range.start as usize);
        output::complain(&format!("{place}: {}, so the file is left as it is\n  hint: {}", error.message, error.hint));
    };
    dseir_formats::format(text).inspect_err(refusal).ok()
}

fn list(path: &Path, old: &str, new: &str) -> Result<bool, String> {
    let same = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    output::print(format!("{}: not formatted\n", place(path, old, same)).as_bytes()).map(|()| false)
}

fn place(path: &Path, text: &str, offset: usize) -> String {
    let Position { line, column } = Columns::Characters.position(&Rope::from(text), offset);
    format!("{}:{}:{}", path.display(), line + 1, column + 1)
}
