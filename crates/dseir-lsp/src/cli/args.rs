//! The command line's grammar.

use std::ffi::OsString;
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

/// A language server and schedulability checker for DSEIR models of real-time systems.
///
/// Without a command, it is the language server.
#[derive(Parser)]
#[command(name = "dseir-lsp", version, args_conflicts_with_subcommands = true)]
pub(crate) struct Cli {
    /// Be the language server, on standard input and output
    #[arg(long)]
    stdio: bool,
    /// Some editors pass this to every server.
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<u32>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Check that models meet their deadlines and properties
    #[command(long_flag = "check", after_help = EXIT_STATUS)]
    Check(super::check::CheckArgs),
    /// Draw the run that fails, or a task's worst run, as a timeline
    Trace(super::trace::TraceArgs),
    /// Draw a mapping's tasks, edges and resources
    Graph(super::graph::GraphArgs),
    /// Print a model without its data, or the ranges of that data
    Abstract(super::abstraction::AbstractArgs),
    /// List the proved fixes for a model as diffs, or make one
    Fix(super::fix::FixArgs),
    /// Find how far each load, period, processor and capacity can change
    Margins(super::margins::MarginsArgs),
    /// Make random runs, and give their statistics
    Simulate(super::simulate::SimulateArgs),
    /// Check every combination of values of constants
    Sweep(super::sweep::SweepArgs),
    /// Join the results of a sweep's shards
    Merge(super::sweep::merge::MergeArgs),
    /// Format models in place
    Fmt(super::fmt::FmtArgs),
    /// Turn a task table or an AADL model into DSEIR
    Import(super::import::ImportArgs),
    /// Write a mapping as timed automata for Uppaal
    Export(super::export::ExportArgs),
    /// Say what a diagnostic means, with an example and its cure
    Explain(super::explain::ExplainArgs),
    /// Write a small commented model to start from
    New(super::new::NewArgs),
    /// Print the completions for a shell
    Completions(super::usage::CompletionsArgs),
    /// Print the manual page
    Man,
    #[command(skip)]
    Serve,
}

const EXIT_STATUS: &str = "\
Exit status:
  0  everything is proved
  1  an error in a model, an unschedulable mapping or a failed property
  2  bad usage, an unreadable file, or no model found
  3  nothing failed, but something is inconclusive";

/// Ends the process on bad usage, `--help` or `--version`.
pub(crate) fn parse() -> Command {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    // `--check` looks like an option, so people also write it after the others. `fmt` has a `--check` of its own.
    let mut options = words.iter().skip(1).take_while(|word| *word != "--");
    if let Some(place) = options.position(|word| word == "--check").filter(|_| words[1] != "fmt") {
        words[1..=place + 1].rotate_right(1);
    }
    if let Some(path) = words.get(1).map(Path::new).filter(|path| path.extension().is_some_and(|it| it == "dseir")) {
        let cure = format!("a model needs a command; to check it, run dseir-lsp --check {}", path.display());
        Cli::command().error(ErrorKind::InvalidSubcommand, cure).exit();
    }
    Cli::parse_from(words).command.unwrap_or(Command::Serve)
}
