//! `dseir-lsp new`.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::cli::shared::{Status, output};
use crate::workspace::files;

const STARTER: &str = include_str!("starter.dseir");

#[derive(Args)]
pub(crate) struct NewArgs {
    /// Where to write it; a file that exists is never replaced [default: standard output]
    #[arg(value_name = "FILE")]
    path: Option<PathBuf>,
    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "path")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &NewArgs) -> Result<Status, String> {
    let Some(path) = args.path.as_ref().or(args.output.as_ref()).filter(|path| *path != Path::new("-")) else {
        return output::print(STARTER.as_bytes()).map(|()| Status::Success);
    };
    if path.is_dir() {
        return Err(format!(
            "{} is a folder; name a file, such as {}",
            path.display(),
            path.join("model.dseir").display()
        ));
    }
    // Editors and the search of folders go by the extension.
    let path = if path.extension().is_none() { path.with_extension("dseir") } else { path.clone() };
    let name = path.display();
    File::create_new(&path).and_then(|mut file| file.write_all(STARTER.as_bytes())).map_err(|error| {
        match error.kind() {
            io::ErrorKind::AlreadyExists => format!("{name} exists already; name another file"),
            io::ErrorKind::NotFound => format!("cannot write {name}: its folder does not exist"),
            _ => format!("cannot write {name}: {}", files::cause(&error)),
        }
    })?;
    let _ = writeln!(io::stderr(), "Wrote {name}. Open it in your editor, or check it with dseir-lsp --check.");
    Ok(Status::Success)
}
