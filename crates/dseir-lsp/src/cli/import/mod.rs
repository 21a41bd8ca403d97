//! `dseir-lsp import`.

mod table;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use dseir_formats::{ImportError, Imported};

use crate::cli::shared::Status;
use crate::cli::shared::output::{self, Output, YELLOW};
use crate::workspace::files;

#[derive(Args)]
pub(crate) struct ImportArgs {
    /// One task table (.csv, .tsv, .xlsx) or the files of an AADL model; - is standard input
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// Write the model to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The system implementation to instantiate [default: the only root]
    #[arg(long, value_name = "NAME", help_heading = "AADL")]
    root: Option<String>,
    #[command(flatten)]
    table: table::TableArgs,
}

/// A file as it was read.
struct Input {
    name: String,
    bytes: Vec<u8>,
}

/// The outer error is bad usage or an unreadable file; the inner one is about the design.
type Outcome = Result<Result<Imported, ImportError>, String>;

pub(crate) fn run(args: &ImportArgs) -> Result<Status, String> {
    let inputs = args.paths.iter().map(|path| Input::read(path)).collect::<Result<Vec<_>, _>>()?;
    let read: Vec<_> = args.paths.iter().map(|path| files::identity(path)).collect();
    let output = Output::for_model(args.output.as_deref(), read.iter().map(PathBuf::as_path))?;
    let outcome = match (inputs.iter().find(|input| !input.is_aadl()), inputs.len()) {
        (None, _) if args.table.are_given() => {
            return Err("the options for task tables do not apply to AADL".to_owned());
        }
        (None, _) => aadl(&inputs, args.root.as_deref())?,
        (Some(_), 1) if args.root.is_some() => return Err("--root is for AADL, and this is a task table".to_owned()),
        (Some(input), 1) => args.table.import(input)?,
        (Some(input), _) => return Err(format!("{} is not AADL, and a task table is imported alone", input.name)),
    };
    match outcome {
        Ok(imported) => {
            output.write(imported.text.as_bytes())?;
            let Imported { assumptions, left_out, doubts, .. } = &imported;
            for (label, notes) in [("assumed", assumptions), ("left out", left_out), ("doubt", doubts)] {
                for note in notes {
                    let _ = writeln!(anstream::stderr(), "{YELLOW}{label}:{YELLOW:#} {note}");
                }
            }
            Ok(Status::Success)
        }
        Err(error) => {
            error.problems.iter().for_each(|problem| output::complain(&problem.to_string()));
            Ok(Status::Failed)
        }
    }
}

fn aadl(inputs: &[Input], root: Option<&str>) -> Outcome {
    let texts = inputs.iter().map(Input::text).collect::<Result<Vec<_>, _>>()?;
    let files: Vec<_> = inputs.iter().zip(&texts).map(|(input, text)| (input.name.as_str(), text.as_str())).collect();
    Ok(dseir_formats::import_aadl(&files, root))
}

impl Input {
    fn read(path: &Path) -> Result<Self, String> {
        let (name, bytes) = match path == Path::new("-") {
            true => ("stdin".to_owned(), files::bytes_of(io::stdin().lock())),
            false => (path.display().to_string(), files::read_bytes(path)),
        };
        Ok(Self { name, bytes: bytes.map_err(|error| files::unreadable(path, &error))? })
    }

    fn text(&self) -> Result<String, String> {
        files::decode(&self.bytes).map_err(|error| files::unreadable(Path::new(&self.name), &error))
    }

    /// By its extension, or else by how it begins.
    fn is_aadl(&self) -> bool {
        let extension = Path::new(&self.name).extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("aadl" | "aadl2") => true,
            Some("csv" | "tsv" | "xlsx") => false,
            _ => self.text().is_ok_and(|text| begins_as_aadl(&text)),
        }
    }
}

fn begins_as_aadl(text: &str) -> bool {
    let mut words = text.lines().flat_map(|line| line.split("--").next().unwrap_or(line).split_whitespace());
    let mut next = || words.next().unwrap_or_default().to_ascii_lowercase();
    matches!(
        [next().as_str(), next().as_str(), next().as_str()],
        ["package", _, "public" | "private"] | ["property", "set", _]
    )
}
