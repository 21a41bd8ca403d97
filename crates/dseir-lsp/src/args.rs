//! The command line's grammar.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use dseir_ide::Settings;
use dseir_model::Target;

use crate::config;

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
    Check(CheckArgs),
    /// Draw the run that fails, or a task's worst run, as a timeline
    Trace(crate::trace::TraceArgs),
    /// Draw a mapping's tasks, edges and resources
    Graph(crate::graph::GraphArgs),
    /// Print a model without its data, or the ranges of that data
    Abstract(crate::abstraction::AbstractArgs),
    /// List the proved fixes for a model as diffs, or make one
    Fix(crate::fix::FixArgs),
    /// Find how far each load, period, processor and capacity can change
    Margins(crate::margins::MarginsArgs),
    /// Make random runs, and give their statistics
    Simulate(crate::simulate::SimulateArgs),
    /// Check every combination of values of constants
    Sweep(crate::sweep::SweepArgs),
    /// Join the results of a sweep's shards
    Merge(crate::sweep::merge::MergeArgs),
    /// Format models in place
    Fmt(crate::fmt::FmtArgs),
    /// Turn a task table or an AADL model into DSEIR
    Import(crate::import::ImportArgs),
    /// Write a mapping as timed automata for Uppaal
    Export(crate::export::ExportArgs),
    /// Say what a diagnostic means, with an example and its cure
    Explain(crate::explain::ExplainArgs),
    /// Write a small commented model to start from
    New(crate::new::NewArgs),
    /// Print the completions for a shell
    Completions(crate::usage::CompletionsArgs),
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

#[derive(Args)]
pub(crate) struct CheckArgs {
    /// Models, folders to search for .dseir files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    pub(crate) format: Format,
    /// Write the report to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) model: ModelArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Format {
    Human,
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// JUnit XML, with a case for each task and property
    Junit,
}

/// The options of every command that checks a model.
#[derive(Args, Default)]
pub(crate) struct ModelArgs {
    /// Go on after the verdict until every worst case is exact
    #[arg(long)]
    exact: bool,
    /// Time budget for each mapping [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = timeout, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Memory budget for each mapping [default: 2048]
    #[arg(long, value_name = "MB", value_parser = memory, allow_negative_numbers = true)]
    memory: Option<usize>,
    /// Override a const; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, String)>,
    /// Check only this mapping
    #[arg(long, value_name = "NAME")]
    pub(crate) mapping: Option<String>,
    /// With uppaal, what Uppaal cannot take is an error [default: native]
    #[arg(long, value_name = "native|uppaal", value_parser = config::target)]
    target: Option<Target>,
}

impl ModelArgs {
    /// For a command that reads a model, but does not check it.
    pub(crate) fn selecting(set: Vec<(String, String)>, mapping: Option<String>) -> Self {
        Self { set, mapping, target: Some(Target::Native), ..Self::default() }
    }

    /// The command line has the last word over `dseir.toml`.
    pub(crate) fn over(&self, mut settings: Settings) -> Settings {
        settings.budget.exact |= self.exact;
        settings.budget.timeout = self.timeout.unwrap_or(settings.budget.timeout);
        settings.budget.memory_bytes = self.memory.unwrap_or(settings.budget.memory_bytes);
        settings.language.target = self.target.unwrap_or(settings.language.target);
        settings.language.overrides.clone_from(&self.set);
        settings.mapping.clone_from(&self.mapping);
        settings
    }
}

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

fn timeout(text: &str) -> Result<Duration, String> {
    config::timeout(text.parse().ok())
}

fn memory(text: &str) -> Result<usize, String> {
    config::memory(text.parse().ok())
}

pub(crate) fn assignment(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, value)| !name.is_empty() && !value.is_empty()).ok_or_else(|| "expected NAME=VALUE".to_owned())
}
