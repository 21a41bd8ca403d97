//! `dseir-lsp margins`.

use std::fmt::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dseir_analysis::Cache;
use dseir_ide::{Beyond, Checked, Knob, Margin, margins};
use dseir_model::Mapping;
use serde_json::{Value, json};

use crate::cli::shared::options::ModelArgs;
use crate::cli::shared::output::BOLD;
use crate::cli::shared::progress::Progress;
use crate::cli::shared::sheet::Sheet;
use crate::cli::shared::single::{self, Single};
use crate::cli::shared::{Status, interrupt};
use crate::workspace::words;

/// Each trial gets this share of the time budget, as counted work.
const TRIALS_IN_A_BUDGET: u32 = 300;

#[derive(Args)]
pub(crate) struct MarginsArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Write the report to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Human,
    Json,
}

pub(crate) fn run(args: &MarginsArgs) -> Result<Status, String> {
    let cache = Cache::default();
    let checked = single::check(&args.path, &args.model, args.output.as_deref(), &cache)?;
    let Some(Single { model, mappings, output }) = checked else { return Ok(Status::Failed) };
    let (progress, patience) = (Progress::new(), model.settings().budget.timeout / TRIALS_IN_A_BUDGET);
    let found = mappings.iter().map(|checked| {
        let mapping = &model.compiled().mappings[checked.index];
        // A mapping that is slow to check needs as long again for each trial.
        let patience =
            patience.max(checked.report.elapsed.saturating_mul(2) * u32::from(checked.report.elapsed > 10 * patience));
        (mapping, checked, margins(&model, checked, |_| true, patience, &cache, &progress.watch(&mapping.name)))
    });
    let text = match args.format {
        Format::Human => {
            found.map(|(mapping, checked, found)| table(mapping, checked, &found)).collect::<Vec<_>>().join("\n")
        }
        Format::Json => {
            let designs: Value = found.map(|(mapping, checked, found)| design(mapping, checked, &found)).collect();
            format!("{:#}\n", json!({ "format": 1, "mappings": designs }))
        }
    };
    output.write(text.as_bytes())?;
    Ok(Status::of(mappings.iter()).unless(interrupt::note("some margins may be missing")))
}

/// What it belongs to, and its kind in JSON.
fn describe(mapping: &Mapping, knob: Knob) -> (String, &'static str) {
    match knob {
        Knob::Load(task) => (mapping.tasks[task].name.clone(), "load"),
        Knob::Period(task) => (mapping.tasks[task].name.clone(), "period"),
        Knob::Slowdown(processor) => (mapping.resources[processor].name.clone(), "slowdown"),
        Knob::StoreCapacity(store) => (mapping.resources[store].name.clone(), "store-capacity"),
        Knob::PortCapacity(task, port) => {
            (format!("{}.{}", mapping.tasks[task].name, mapping.tasks[task].ports[port].name), "port-capacity")
        }
    }
}

fn table(mapping: &Mapping, checked: &Checked, margins: &[Margin]) -> String {
    let name = format!("{BOLD}{}{BOLD:#}", mapping.name);
    if checked.fails() {
        return format!("{name} has no margins, since it fails as written. `dseir-lsp fix` lists the cures.\n");
    } else if let Some(reason) = checked.reason.as_ref().filter(|_| !checked.holds()) {
        return format!("{name} has no margins, since its check is inconclusive: {reason}.\n");
    }
    let mut sheet = Sheet::new(["of", "margin", "now", "proved at", "claim"]);
    for margin in margins {
        let (what, written) = match margin.knob {
            Knob::Load(task) if mapping.system.tasks[task].steps().is_empty() => ("more load", String::new()),
            Knob::Load(_) => ("more in each run step", String::new()),
            Knob::Period(_) => ("least period", checked.units.time(margin.written)),
            Knob::Slowdown(_) => ("longer loads", String::new()),
            Knob::StoreCapacity(_) | Knob::PortCapacity(..) => ("least capacity", margin.written.to_string()),
        };
        let figure = margin.figure(&mapping.system, checked.units);
        sheet.push([describe(mapping, margin.knob).0, what.to_owned(), written, figure, margin.claim()]);
    }
    let mut text = format!("{name} is schedulable, and stays so with any one of these changes\n");
    let _ = write!(text, "{}", sheet.aligned());
    text
}

fn design(mapping: &Mapping, checked: &Checked, margins: &[Margin]) -> Value {
    let margin = |margin: &Margin| {
        let (name, kind) = describe(mapping, margin.knob);
        let beyond = match margin.beyond {
            Beyond::Fails => "fails",
            Beyond::Undecided => "undecided",
            Beyond::Limit => "limit",
        };
        let Margin { written, proved, is_interval, .. } = *margin;
        json!({ "name": name, "kind": kind, "written": written, "proved": proved, "interval": is_interval, "beyond": beyond })
    };
    json!({
        "name": mapping.name,
        "verdict": words::verdict(checked.report.verdict),
        "outcome": checked.outcome().name(),
        "tick_ns": mapping.tick_ns,
        "margins": checked.holds().then(|| margins.iter().map(margin).collect::<Value>()),
    })
}
