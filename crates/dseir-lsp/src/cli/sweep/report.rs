//! The results of a sweep as a table, CSV or a map, and the best of them.

use std::fmt::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dseir_formats::{Cell, Standing, VerdictMap};
use dseir_ide::{Axis, count};

use super::plan::Plan;
use super::record::{self, Record, Results};
use crate::cli::shared::Status;
use crate::cli::shared::output::Output;
use crate::cli::shared::sheet::{Sheet, cell};
use crate::workspace::config;
use crate::workspace::drawing::ThemeName;

#[derive(Args)]
pub(super) struct ReportArgs {
    /// The form of the results [default: by the extension of -o, else human]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the results to FILE. A sweep that writes jsonl goes on from the points that FILE already has
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Also draw the map of verdicts, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// List the best proved points, where less of this constant is better; may be repeated
    #[arg(long, alias = "minimize", value_name = "NAME", value_delimiter = ',')]
    minimise: Vec<String>,
    /// The same, where more is better
    #[arg(long, alias = "maximize", value_name = "NAME", value_delimiter = ',')]
    maximise: Vec<String>,
    /// The colours of an SVG [default: as its viewer prefers]
    #[arg(long, value_enum)]
    theme: Option<ThemeName>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[value(alias = "table")]
    Human,
    Csv,
    Jsonl,
    Svg,
}

impl ReportArgs {
    pub(super) fn format(&self) -> Format {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        self.format.or_else(|| Format::from_str(extension?, true).ok()).unwrap_or(Format::Human)
    }

    /// Refuses, before any work is done, what cannot be made of this sweep.
    pub(super) fn suit(&self, plan: &Plan) -> Result<(), String> {
        let varying = plan.axes.iter().filter(|axis| axis.values.len() > 1).count();
        if (self.plot.is_some() || self.format() == Format::Svg) && varying > 2 {
            return Err(format!("a map shows one or two constants, and this sweep varies {varying}"));
        }
        Output::new(self.plot.as_deref(), std::iter::empty())?;
        self.costs(plan).map(|_| ())
    }

    /// For each aim, its axis and what each of its values costs.
    fn costs(&self, plan: &Plan) -> Result<Vec<(usize, Vec<i128>)>, String> {
        let aims = self.minimise.iter().map(|name| (name, 1)).chain(self.maximise.iter().map(|name| (name, -1)));
        let names: Vec<&str> = plan.axes.iter().map(|axis| axis.name.as_str()).collect();
        let costs = |(name, sign): (&String, i128)| {
            let axis = names
                .iter()
                .position(|it| it == name)
                .ok_or_else(|| config::unknown("swept constant", name, &names))?;
            let costs = plan.axes[axis].values.iter().map(|value| Some(sign * Axis::magnitude(value)?));
            Ok((
                axis,
                costs
                    .collect::<Option<_>>()
                    .ok_or_else(|| format!("the values of {name} are not all numbers or durations"))?,
            ))
        };
        aims.map(costs).collect()
    }

    /// The proved designs that no other proved design of the same mapping beats.
    fn best<'a>(&self, plan: &Plan, results: &'a Results) -> Result<Vec<&'a Record>, String> {
        let aims = self.costs(plan)?;
        let proved =
            results.values().flatten().filter(|record| !aims.is_empty() && record.standing() == Standing::Proved);
        let with_costs = |record: &'a Record| {
            let coordinates = plan.coordinates(record.point);
            (aims.iter().map(|(axis, costs)| costs[coordinates[*axis]]).collect::<Vec<_>>(), record)
        };
        let mut designs: Vec<_> = proved.map(with_costs).collect();
        // In this order, a design can be beaten only by an earlier one.
        designs.sort_by(|a, b| a.0.cmp(&b.0));
        let mut best: Vec<(Vec<i128>, &Record)> = Vec::new();
        for (costs, record) in designs {
            let beats = |(other, rival): &(Vec<i128>, &Record)| {
                rival.mapping == record.mapping
                    && *other != costs
                    && other.iter().zip(&costs).all(|(other, own)| other <= own)
            };
            if !best.iter().any(beats) {
                best.push((costs, record));
            }
        }
        Ok(best.into_iter().map(|(_, record)| record).collect())
    }

    pub(super) fn render(&self, plan: &Plan, results: &Results) -> Result<Vec<u8>, String> {
        let records = || results.values().flatten();
        match self.format() {
            Format::Jsonl => Ok(record::to_lines(records())),
            Format::Svg => self.map(plan, results).map(String::into_bytes),
            Format::Csv => {
                let columns =
                    ["mapping", "verdict", "properties", "slack_seen", "slack_bound", "tick_ns", "message", "outcome"];
                let mut sheet = Sheet::new(plan.axes.iter().map(|axis| axis.name.as_str()).chain(columns));
                for it in records() {
                    let words = [cell(it.mapping.as_ref()), it.verdict.clone(), cell(it.properties.as_ref())];
                    let rest = [cell(it.slack_seen), cell(it.slack_bound), cell(it.tick_ns), cell(it.message.as_ref())];
                    sheet.push(values(plan, it).chain(words).chain(rest).chain([cell(it.outcome.as_ref())]));
                }
                sheet.csv()
            }
            Format::Human => {
                let tally = |standing| records().filter(|record| record.standing() == standing).count();
                let [proved, failing, open, broken] =
                    [Standing::Proved, Standing::Fails, Standing::Inconclusive, Standing::Error].map(tally);
                let mut text = table(plan, records());
                let points = count(results.len() as u64, "point");
                let _ = writeln!(
                    text,
                    "\n{points}: {proved} proved, {failing} failing, {open} inconclusive, {broken} with an error"
                );
                Ok((text + &self.list_of_best(plan, results)?).into_bytes())
            }
        }
    }

    fn list_of_best(&self, plan: &Plan, results: &Results) -> Result<String, String> {
        let aims = self.minimise.iter().map(|name| format!("least {name}"));
        let aims: Vec<_> = aims.chain(self.maximise.iter().map(|name| format!("most {name}"))).collect();
        Ok(match self.best(plan, results)? {
            _ if aims.is_empty() => String::new(),
            best if best.is_empty() => "\nNo point is proved, so none is best.\n".to_owned(),
            best => format!("\nPareto-best for {}:\n{}", aims.join(" and "), table(plan, best.into_iter())),
        })
    }

    /// Writes what goes beside the results, and tells whether a point has an error.
    pub(super) fn finish(&self, plan: &Plan, results: &Results) -> Result<Status, String> {
        if self.plot.is_some() {
            Output::new(self.plot.as_deref(), std::iter::empty())?.write(self.map(plan, results)?.as_bytes())?;
        }
        if self.format() != Format::Human {
            let _ = std::io::Write::write_all(&mut anstream::stderr(), self.list_of_best(plan, results)?.as_bytes());
        }
        let has_error = results.values().flatten().any(|record| record.standing() == Standing::Error);
        Ok(if has_error { Status::Failed } else { Status::Success })
    }

    fn map(&self, plan: &Plan, results: &Results) -> Result<String, String> {
        let best = self.best(plan, results)?;
        let mut varying = (0..plan.axes.len()).filter(|&axis| plan.axes[axis].values.len() > 1);
        let [across, down] = [varying.next(), varying.next()];
        let labels = |axis: Option<usize>| {
            axis.map_or((String::new(), vec![String::new()]), |axis| {
                (plan.axes[axis].name.clone(), plan.axes[axis].values.clone())
            })
        };
        let to_cell = |record: &Record| {
            let coordinates = plan.coordinates(record.point);
            let [column, row] = [across, down].map(|axis| axis.map_or(0, |axis| coordinates[axis]));
            let tooltip = format!("{}: {} {}", plan.name(record.point), record.word(), remark(record));
            let is_best = best.iter().any(|other| std::ptr::eq(*other, record));
            Cell { column, row, standing: record.standing(), slack: record.slack_text.clone(), is_best, tooltip }
        };
        let mut mappings: Vec<&String> = Vec::new();
        for name in results.values().flatten().filter_map(|record| record.mapping.as_ref()) {
            if !mappings.contains(&name) {
                mappings.push(name);
            }
        }
        let panel = |name: &String| {
            let records =
                results.values().flatten().filter(|record| record.mapping.as_ref().is_none_or(|own| own == name));
            (name.clone(), records.map(to_cell).collect())
        };
        let title = format!("Verdicts and slack at {}", count(results.len() as u64, "point"));
        let map = VerdictMap {
            title,
            across: labels(across),
            down: labels(down),
            panels: mappings.into_iter().map(panel).collect(),
        };
        Ok(map.svg(self.theme.map(Into::into)))
    }
}

fn values(plan: &Plan, record: &Record) -> impl Iterator<Item = String> {
    plan.settings(record.point).into_iter().map(|(_, value)| value)
}

fn remark(record: &Record) -> String {
    let of_properties = match record.properties.as_deref() {
        Some("fails") => Some("a property fails"),
        Some("inconclusive") => Some("a property is inconclusive"),
        _ => None,
    };
    let is_old_pass = record.outcome.is_none() && record.standing() == Standing::Proved;
    of_properties
        .into_iter()
        .chain(is_old_pass.then_some("from release 0.1, which did not look for endless waits or growing ports"))
        .chain(record.message.as_deref().and_then(|it| it.lines().next()))
        .collect::<Vec<_>>()
        .join("; ")
}

fn table<'a>(plan: &Plan, records: impl Iterator<Item = &'a Record>) -> String {
    let mut sheet =
        Sheet::new(plan.axes.iter().map(|axis| axis.name.as_str()).chain(["mapping", "verdict", "least slack", ""]));
    for it in records {
        sheet.push(values(plan, it).chain([
            cell(it.mapping.as_ref()),
            it.word().to_owned(),
            it.slack_text.clone(),
            remark(it),
        ]));
    }
    sheet.aligned()
}
