//! `dseir-lsp simulate`.

mod report;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dseir_analysis::{Cache, Chance, Length, Monitor, Simulator, Statistics};
use dseir_ide::{Checked, Model, Trace, Units};
use dseir_model::Mapping;
use indicatif::ProgressBar;

use crate::cli::shared::options::{ModelArgs, assignment, ticks};
use crate::cli::shared::{Status, interrupt, progress, single};
use crate::workspace::drawing::{self, DEFAULT_COLUMNS, DEFAULT_PIXELS, ThemeName};

#[derive(Args)]
pub(crate) struct SimulateArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// How many runs to make; with --precision, how many to begin with
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..1 << 48))]
    runs: u64,
    /// The same seed gives the same result
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// How long each run is, in ticks or as in 2.5s [default: see --jobs]
    #[arg(long, value_name = "TIME", conflicts_with = "jobs")]
    length: Option<String>,
    /// End each run when this many jobs have ended [default: 100 for each task, and at least 2000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    jobs: Option<u64>,
    /// Double the runs until the probability of a miss is known to within this, such as 0.001
    #[arg(long, value_name = "P", value_parser = fraction)]
    precision: Option<f64>,
    /// Of the interval around that probability
    #[arg(long, value_name = "P", default_value_t = 0.95, value_parser = fraction)]
    confidence: f64,
    /// The form of the report; svg draws histograms
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Show the first run that fails instead: as text, as SVG, or with --format json as a Perfetto trace
    #[arg(long)]
    trace: bool,
    /// The colours of an SVG [default: as its viewer prefers]
    #[arg(long, value_enum)]
    theme: Option<ThemeName>,
    /// Write the report to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Override a const; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Simulate only this mapping
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    #[value(alias = "table")]
    Human,
    Json,
    Csv,
    Svg,
}

fn fraction(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| 0.0 < *value && *value < 1.0)
        .ok_or_else(|| "expected a number between 0 and 1".to_owned())
}

/// One mapping's runs.
struct Simulated<'a> {
    index: usize,
    mapping: &'a Mapping,
    units: Units,
    simulator: Simulator,
    length: Length,
    statistics: Statistics,
    miss: Chance,
}

struct Counter(ProgressBar);

impl Monitor for Counter {
    fn cancelled(&self) -> bool {
        interrupt::is_requested()
    }

    fn progress(&self, runs: u64) {
        self.0.inc(runs);
    }
}

pub(crate) fn run(args: &SimulateArgs) -> Result<Status, String> {
    let selection = ModelArgs::selecting(args.set.clone(), args.mapping.clone());
    let Some((model, output)) = single::load(&args.path, &selection, args.output.as_deref())? else {
        return Ok(Status::Failed);
    };
    let simulated = model.mappings().map(|(index, _)| simulate(&model, index, args)).collect::<Result<Vec<_>, _>>()?;
    let bytes = match args.format {
        _ if args.trace => timeline(&model, &simulated, args)?.into_bytes(),
        Format::Human => report::human(&model, &simulated, args).into_bytes(),
        Format::Json => report::json(&model, &simulated, args).into_bytes(),
        Format::Csv => report::csv(&model, &simulated)?,
        Format::Svg => report::svg(&model, &simulated, args).into_bytes(),
    };
    output.write(&bytes)?;
    let has_failed = simulated.iter().any(|it| it.statistics.first_failure.is_some());
    let status = if has_failed && !args.trace { Status::Failed } else { Status::Success };
    Ok(status.unless(interrupt::note("the figures are of the runs so far")))
}

fn simulate<'a>(model: &'a Model, index: usize, args: &SimulateArgs) -> Result<Simulated<'a>, String> {
    let mapping = &model.compiled().mappings[index];
    let length = match &args.length {
        Some(text) => Length::Ticks(ticks(text, mapping.tick_ns).map_err(|cause| format!("--length {text}: {cause}"))?),
        None => Length::Jobs(args.jobs.unwrap_or((100 * mapping.tasks.len() as u64).max(2000))),
    };
    let (simulator, counter) =
        (Simulator::new(&mapping.system, args.seed, length), Counter(progress::bar(args.runs, "runs")));
    let mut statistics = simulator.run(0..args.runs, &counter);
    loop {
        let (runs, miss) = (statistics.runs, Chance::of(statistics.missing_runs, statistics.runs, args.confidence));
        let error = (miss.high - miss.estimate).max(miss.estimate - miss.low);
        if args.precision.is_none_or(|wanted| error <= wanted) || counter.cancelled() {
            let units = Units::of(model.compiled(), mapping);
            return Ok(Simulated { index, mapping, units, simulator, length, statistics, miss });
        }
        counter.0.set_length(2 * runs);
        statistics = statistics.joined(simulator.run(runs..2 * runs, &counter));
    }
}

fn timeline(model: &Model, simulated: &[Simulated], args: &SimulateArgs) -> Result<String, String> {
    const NONE: &str = "no run fails, so there is none to show; that is no proof, which --check can give";
    let (failing, number) = simulated.iter().find_map(|it| Some((it, it.statistics.first_failure?))).ok_or(NONE)?;
    let checked = Checked::new(model, failing.index, failing.simulator.replay(number));
    let subject = checked.first_failure().ok_or(NONE)?;
    Trace::new(model, &checked, subject, std::time::Duration::ZERO, &Cache::default(), &())?.timeline(
        model,
        |timeline| {
            let window = drawing::window(timeline, None, None)?;
            match args.format {
                Format::Human => Ok(timeline.text(window, DEFAULT_COLUMNS).text),
                Format::Svg => Ok(timeline.svg(window, DEFAULT_PIXELS, args.theme.map(Into::into)).0.svg),
                Format::Json => Ok(timeline.perfetto(window)),
                Format::Csv => Err("a timeline cannot be written as CSV".to_owned()),
            }
        },
    )
}
