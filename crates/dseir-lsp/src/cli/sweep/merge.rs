//! `dseir-lsp merge`.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use dseir_ide::count;

use super::plan::Plan;
use super::record::{self, Results};
use super::report::ReportArgs;
use crate::cli::shared::Status;
use crate::cli::shared::output::{self, Output};
use crate::workspace::files;

const MOST_NAMED: usize = 100;

#[derive(Args)]
pub(crate) struct MergeArgs {
    /// The results of `sweep --format jsonl`; - is standard input
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

pub(crate) fn run(args: &MergeArgs) -> Result<Status, String> {
    let inputs: Vec<_> = args.paths.iter().map(|path| files::identity(path)).collect();
    let output = Output::new(args.report.output.as_deref(), inputs.iter().map(PathBuf::as_path))?;
    let (mut identity, mut results) = (None, Results::new());
    for path in &args.paths {
        let bytes = read(path).map_err(|error| files::unreadable(path, &error))?;
        record::read(&path.display().to_string(), &bytes, &mut identity, &mut results)?;
    }
    let plan = Plan::new(identity.ok_or("these files hold no finished point")?)?;
    args.report.suit(&plan)?;
    output.write(&args.report.render(&plan, &results)?)?;
    let status = args.report.finish(&plan, &results)?;

    let mut missing = (0..plan.points).filter(|point| !results.contains_key(point));
    let named: Vec<String> =
        missing.by_ref().take(MOST_NAMED).map(|point| format!("\n  {}", plan.name(point))).collect();
    if named.is_empty() {
        return Ok(status);
    }
    let more = missing.count();
    let (all, rest) =
        ((named.len() + more) as u64, if more > 0 { format!("\n  and {more} more") } else { String::new() });
    output::complain(&format!("{} of {} missing:{}{rest}", count(all, "point"), plan.points, named.concat()));
    Ok(Status::Failed)
}

/// Results may be larger than a model is allowed to be.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match path.to_str() {
        Some("-") => io::stdin().lock().read_to_end(&mut bytes).map(|_| bytes),
        _ if path.exists() && !path.is_file() => files::read_bytes(path),
        _ => std::fs::read(path),
    }
}
