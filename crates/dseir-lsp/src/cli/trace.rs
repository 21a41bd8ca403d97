//! `dseir-lsp trace`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use dseir_analysis::Cache;
use dseir_ide::Trace;

use crate::cli::shared::Status;
use crate::cli::shared::interrupt::CtrlC;
use crate::cli::shared::options::{ModelArgs, ticks};
use crate::cli::shared::single::{self, Single};
use crate::workspace::drawing::{self, DEFAULT_COLUMNS, DEFAULT_PIXELS, ThemeName, TraceFormat, Wish};

/// How long a worst run is searched for, unless `--exact` has spent the whole budget on it.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Args)]
pub(crate) struct TraceArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The form of the timeline [default: svg for a .svg file, perfetto for a .json file, else text]
    #[arg(long, value_enum)]
    format: Option<TraceFormat>,
    /// Show the run in which this task is late, or else its worst
    #[arg(long, value_name = "NAME")]
    task: Option<String>,
    /// Show the run of the mapping's Nth property, counting from 1
    #[arg(long, value_name = "N", conflicts_with_all = ["task", "fault"], value_parser = clap::value_parser!(u32).range(1..))]
    property: Option<u32>,
    /// Show the run that this fault stops, or in which a job never ends or a port grows
    #[arg(long, value_name = "CODE")]
    #[arg(value_parser = ["deadlock", "port-overflow", "runtime-error", "zeno", "job-never-ends", "port-grows"])]
    fault: Option<String>,
    /// Where the timeline begins, in ticks or as in 2.5ms [default: the start of the busy window]
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// Where it ends [default: the end of the job]
    #[arg(long, value_name = "TIME")]
    to: Option<String>,
    /// In columns for text, in pixels for SVG [default: the terminal's or 100; 1100]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// The colours of an SVG [default: as its viewer prefers]
    #[arg(long, value_enum)]
    theme: Option<ThemeName>,
    /// Write the timeline to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

pub(crate) fn run(args: &TraceArgs) -> Result<Status, String> {
    let cache = Cache::default();
    let checked = single::check(&args.path, &args.model, args.output.as_deref(), &cache)?;
    let Some(Single { model, mappings, output }) = checked else { return Ok(Status::Failed) };
    let property = args.property.map(|number| number as usize - 1);
    let wish = Wish::named(args.fault.as_deref(), args.task.as_deref(), property);
    let (checked, subject) = drawing::choose(&model, &mappings, wish.unwrap_or(Wish::Anything))?;
    let tick_ns = model.compiled().mappings[checked.index].tick_ns;
    let [from, to] = [("--from", &args.from), ("--to", &args.to)].map(|(option, text)| {
        text.as_ref().map(|text| ticks(text, tick_ns).map_err(|cause| format!("{option} {text}: {cause}"))).transpose()
    });
    let (from, to) = (from?, to?);

    let implied = match args.output.as_ref().and_then(|path| path.extension()?.to_str()) {
        Some("svg") => TraceFormat::Svg,
        Some("json") => TraceFormat::Perfetto,
        _ => TraceFormat::Text,
    };
    let columns = Some(output.width()).filter(|&width| width < usize::from(u16::MAX)).unwrap_or(DEFAULT_COLUMNS);
    let text = Trace::new(&model, checked, subject, PATIENCE, &cache, &CtrlC)?.timeline(&model, |timeline| {
        drawing::window(timeline, from, to).map(|window| match args.format.unwrap_or(implied) {
            TraceFormat::Text => timeline.text(window, args.width.unwrap_or(columns)).text,
            TraceFormat::Svg => {
                timeline.svg(window, args.width.unwrap_or(DEFAULT_PIXELS), args.theme.map(Into::into)).0.svg
            }
            TraceFormat::Perfetto => timeline.perfetto(window),
        })
    })?;
    output.write(text.as_bytes())?;
    Ok(Status::Success)
}
