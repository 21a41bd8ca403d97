//! The command line: a file or folder for each command. No command uses another; what they share is in `shared`.

mod abstraction;
mod args;
mod check;
mod explain;
mod export;
mod fix;
mod fmt;
mod graph;
mod import;
mod margins;
mod new;
mod shared;
mod simulate;
mod sweep;
mod trace;
mod usage;

use std::process::ExitCode;

use args::Command;
use shared::{Status, output};

/// Carries out the process's command. Without one it calls `serve`, which says whether it was shut down in order.
pub(crate) fn run(serve: fn() -> Result<bool, String>) -> ExitCode {
    let result = match args::parse() {
        Command::Check(args) => check::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Graph(args) => graph::run(&args),
        Command::Abstract(args) => abstraction::run(&args),
        Command::Fix(args) => fix::run(&args),
        Command::Margins(args) => margins::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Sweep(args) => sweep::run(args),
        Command::Merge(args) => sweep::merge::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::New(args) => new::run(&args),
        Command::Completions(args) => usage::completions(&args),
        Command::Man => usage::manual_page(),
        Command::Serve => serve().map(|is_orderly| if is_orderly { Status::Success } else { Status::Failed }),
    };
    let status = result.unwrap_or_else(|message| {
        output::complain(&message);
        Status::Unusable
    });
    ExitCode::from(status as u8)
}
