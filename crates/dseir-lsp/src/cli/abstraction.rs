//! `dseir-lsp abstract`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dseir_ide::{NamedRange, RangeSurvey, Sampling, abstract_model, range_survey};
use dseir_model::system::Interval;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::cli::shared::options::{self, ModelArgs};
use crate::cli::shared::output::{BOLD, DIM, Output};
use crate::cli::shared::{Status, inputs, report};

#[derive(Args)]
pub(crate) struct AbstractArgs {
    /// The model, or - for standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Print the range of each parameter, variable and port instead
    #[arg(long)]
    ranges: bool,
    /// Print the ranges, and how much of each is spanned by the values in random runs
    #[arg(long)]
    fitness: bool,
    /// How many random runs
    #[arg(long, value_name = "N", default_value_t = 100, requires = "fitness")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Where the random numbers start
    #[arg(long, value_name = "S", default_value_t = 0, requires = "fitness")]
    seed: u64,
    /// The form of the result
    #[arg(long, value_enum, default_value_t = Form::Human)]
    format: Form,
    /// Write the result to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Override a const; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = options::assignment)]
    set: Vec<(String, String)>,
    /// Only this mapping
    #[arg(long, value_name = "NAME")]
    mapping: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Form {
    Human,
    Json,
}

pub(crate) fn run(args: &AbstractArgs) -> Result<Status, String> {
    if args.path.is_dir() && args.path != Path::new("-") {
        return Err(format!("{} is a folder; name one model", args.path.display()));
    }
    let selection = ModelArgs::selecting(args.set.clone(), args.mapping.clone());
    let inputs::Inputs { mut models, errors } = inputs::load(std::slice::from_ref(&args.path), &selection)?;
    let (path, model) = models.pop().ok_or_else(|| errors.join("\n"))?;
    if model.compiled().has_errors() {
        report::show_errors(path, model);
        return Ok(Status::Failed);
    }
    if model.mappings().next().is_none() {
        return Err(format!("{} has no mapping to abstract", path.display()));
    }
    let wants_ranges = args.ranges || args.fitness;
    let read = model.compiled().files.iter().map(|file| file.path.as_path());
    let is_model = !wants_ranges && args.format == Form::Human;
    let output = if is_model { Output::for_model } else { Output::new }(args.output.as_deref(), read)?;

    let sampling = args.fitness.then_some(Sampling { runs: args.runs, seed: args.seed });
    let surveys = || model.mappings().map(|(_, mapping)| (mapping.name.as_str(), range_survey(mapping, sampling)));
    let shown = path.display().to_string();
    let text = match (args.format, wants_ranges) {
        (Form::Human, false) => abstract_model(&model),
        (Form::Human, true) => {
            surveys().map(|(name, it)| table(name, &it, args.fitness)).collect::<Vec<_>>().join("\n")
        }
        (Form::Json, false) => {
            format!("{:#}\n", json!({ "format": 1, "path": shown, "model": abstract_model(&model) }))
        }
        (Form::Json, true) => {
            let mappings: Vec<Value> = surveys().map(|(name, it)| survey_json(name, &it, args.fitness)).collect();
            format!("{:#}\n", json!({ "format": 1, "path": shown, "mappings": mappings }))
        }
    };
    output.write(text.as_bytes())?;
    Ok(Status::Success)
}

fn survey_json(name: &str, survey: &RangeSurvey, is_sampled: bool) -> Value {
    let range = |NamedRange { name, kind, values, .. }: &NamedRange| {
        json!({
            "name": name,
            "kind": kind,
            "min": values.range.map(|range| range.min),
            "max": values.range.map(|range| range.max),
            "seen_min": values.seen.map(|seen| seen.min),
            "seen_max": values.seen.map(|seen| seen.max),
            "fitness": is_sampled.then(|| values.fitness()),
        })
    };
    json!({ "name": name, "ranges": survey.ranges.iter().map(range).collect::<Vec<_>>(), "fitness": survey.fitness })
}

fn in_words(values: Option<Interval>, is_bool: bool) -> String {
    match values.map(|values| (values.min, values.max)) {
        None => "none".to_owned(),
        Some((min, max)) if is_bool => {
            if min == max {
                (min != 0).to_string()
            } else {
                "false, true".to_owned()
            }
        }
        Some((min, max)) if min == max => min.to_string(),
        Some((i64::MIN, i64::MAX)) => "any".to_owned(),
        Some((i64::MIN, max)) => format!("≤ {max}"),
        Some((min, i64::MAX)) => format!("≥ {min}"),
        Some((min, max)) => format!("{min}..{max}"),
    }
}

fn table(name: &str, survey: &RangeSurvey, is_sampled: bool) -> String {
    if survey.ranges.is_empty() {
        return format!("{BOLD}{name}{BOLD:#} has no data\n");
    }
    let row = |range: &NamedRange| {
        let [all, seen] = [range.values.range, range.values.seen].map(|values| in_words(values, range.is_bool));
        [range.name.clone(), range.kind.to_owned(), all, seen, format!("{:.2}", range.values.fitness())]
    };
    let heading = ["name", "kind", "range", "seen", "fitness"].map(str::to_owned);
    let rows: Vec<[String; 5]> = [heading].into_iter().chain(survey.ranges.iter().map(row)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..if is_sampled { 5 } else { 3 }).map(width).collect();
    let mut text = format!("{BOLD}{name}{BOLD:#}\n");
    for (index, row) in rows.iter().enumerate() {
        let padded = |(cell, width): (&String, &usize)| format!("  {cell}{}", " ".repeat(width - cell.width()));
        let line: String = row.iter().zip(&widths).map(padded).collect();
        text +=
            &if index == 0 { format!("{DIM}{}{DIM:#}\n", line.trim_end()) } else { format!("{}\n", line.trim_end()) };
    }
    text + &survey.fitness.map(|mean| format!("  fitness of the parameters: {mean:.3}\n")).unwrap_or_default()
}
