//! The language server and the command line of DSEIR.

mod abstraction;
mod allocator;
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
mod interrupt;
mod loader;
mod margins;
mod new;
mod output;
mod position;
mod rewrite;
mod server;
mod sheet;
mod simulate;
mod status;
mod sweep;
mod trace;
mod usage;
mod words;

use std::process::ExitCode;

use args::Command;
use status::Status;

fn main() -> ExitCode {
    allocator::configure();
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
        Command::Serve => server::run(),
    };
    let status = result.unwrap_or_else(|message| {
        output::complain(&message);
        Status::Unusable
    });
    ExitCode::from(status as u8)
}
