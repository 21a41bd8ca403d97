//! The language server and the command line of DSEIR.

mod abstraction;
mod args;
mod check;
mod config;
mod drawing;
mod explain;
mod export;
mod files;
mod fix;
mod fmt;
mod graph;
mod import;
mod loader;
mod margins;
mod output;
mod position;
mod rewrite;
mod server;
mod sheet;
mod simulate;
mod sweep;
mod trace;
mod words;

use std::process::ExitCode;

use args::Command;

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success = 0,
    Failed = 1,
    /// Bad usage, an unreadable file or no model.
    Unusable = 2,
    Inconclusive = 3,
}

fn main() -> ExitCode {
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
        Command::Serve => server::run(),
    };
    let status = result.unwrap_or_else(|message| {
        output::complain(&message);
        Status::Unusable
    });
    ExitCode::from(status as u8)
}
