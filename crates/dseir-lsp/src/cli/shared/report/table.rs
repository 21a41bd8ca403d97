//! A mapping's verdict, with the deadline, worst response and slack of each task and property.

use std::io::{self, Write};

use anstyle::Style;
use dseir_analysis::{Answer, Outcome};
use dseir_ide::{Checked, MappingOutcome, Units, count};
use dseir_model::system::{Chain, Link, Property, TaskId};
use dseir_model::{FileId, Mapping};
use unicode_width::UnicodeWidthStr;

use super::FileReport;
use crate::cli::shared::output::{BOLD, DIM, GREEN, RED, YELLOW, wrap};
use crate::workspace::words;

const NOTHING: &str = "-";
const MAX_ASSERTION_CHARACTERS: usize = 36;
const MAX_CHAIN_COLUMNS: usize = 52;

struct Row {
    /// The name, the limit, the worst case and the slack.
    cells: [String; 4],
    outcome: String,
    style: Style,
}

pub(super) fn write(
    out: &mut Vec<u8>,
    file: &FileReport,
    mapping: &Mapping,
    checked: &Checked,
    width: usize,
) -> io::Result<()> {
    let (report, units) = (&checked.report, checked.units);
    let style = match checked.outcome() {
        MappingOutcome::Passes => GREEN,
        MappingOutcome::Fails => RED,
        _ => YELLOW,
    };
    let (name, summary) = (&mapping.name, checked.summary());
    writeln!(out, "{BOLD}{name}{BOLD:#} in {} is {style}{summary}{style:#}", file.name(FileId::ROOT))?;

    let mut rows = Vec::new();
    if !mapping.tasks.is_empty() {
        rows.push(Row::heading(["task", "deadline", "worst response", "slack"]));
    }
    for task in mapping.system.task_ids() {
        let (deadline, answer) = (mapping.system.tasks[task].deadline.as_ref(), &report.tasks[task]);
        let limit = deadline.and_then(|deadline| deadline.constant());
        let mut row = Row::new(mapping.tasks[task].name.clone(), limit, answer, units, words::task_outcome);
        if deadline.is_some() && limit.is_none() {
            row.cells[1] = "varies".to_owned();
        }
        row.outcome.extend(checked.unbounded(mapping, task).iter().map(|clause| format!("; {clause}")));
        let mut endless = report.caveats.endless.iter().map(|(endless, _)| *endless);
        if endless.any(|endless| endless.task() == task && file.model.forbids(checked.index, endless)) {
            row.style = RED;
        }
        rows.push(row);
    }
    if !mapping.properties.is_empty() {
        rows.push(Row::heading(["property", "within", "worst case", "slack"]));
    }
    for ((property, info), answer) in mapping.system.properties.iter().zip(&mapping.properties).zip(&report.properties)
    {
        let name = property_name(mapping, property).unwrap_or_else(|| shortened(file.model.compiled().text(info.span)));
        rows.push(Row::new(name, property.within(), answer, units, words::property_outcome));
    }
    align(out, &rows)?;

    let note = footnote(checked, file.model.settings().budget.exact);
    writeln!(out, "{DIM}{}{DIM:#}\n", wrap(&note, width, "  ", "  "))
}

impl Row {
    fn heading(cells: [&str; 4]) -> Self {
        Self { cells: cells.map(str::to_owned), outcome: String::new(), style: DIM }
    }

    fn new(name: String, limit: Option<i64>, answer: &Answer, units: Units, word: fn(Outcome) -> &'static str) -> Self {
        let (seen, bound) = (answer.worst_seen.map(i128::from), answer.worst_bound.map(i128::from));
        let slack = |worst: Option<i128>| Some(i128::from(limit?) - worst?);
        let limit = limit.map_or_else(|| NOTHING.to_owned(), |limit| units.time(limit));
        let style = match answer.outcome {
            Outcome::Holds => GREEN,
            Outcome::Fails => RED,
            Outcome::Inconclusive => YELLOW,
            Outcome::Unconstrained => DIM,
        };
        let cells = [name, limit, between(seen, bound, units), between(slack(bound), slack(seen), units)];
        Self { cells, outcome: word(answer.outcome).to_owned(), style }
    }
}

/// A time of which only bounds may be known.
pub(crate) fn between(least: Option<i128>, most: Option<i128>, units: Units) -> String {
    match (least, most) {
        (Some(least), Some(most)) if least == most => units.time(least),
        (Some(least), Some(most)) => format!("{} to {}", units.time(least), units.time(most)),
        (Some(least), None) => format!("≥ {}", units.time(least)),
        (None, Some(most)) => format!("≤ {}", units.time(most)),
        (None, None) => NOTHING.to_owned(),
    }
}

/// As it is written, without its limit, and without the middle of a long chain. `None` for an assertion.
fn property_name(mapping: &Mapping, property: &Property) -> Option<String> {
    let name = |task: TaskId| &mapping.tasks[task].name;
    Some(match *property {
        Property::Latency { from, to, .. } => format!("latency {} -> {}", name(from), name(to)),
        Property::Throughput { task, jobs, .. } => format!("throughput {jobs} of {}", name(task)),
        Property::Chain(Chain { measure, ref tasks, ref links, .. }) => {
            let head = format!("{} {}", measure.keyword(), name(tasks[0]));
            let hop = |(link, &task): (&Link, &TaskId)| format!(" {} {}", link.arrow(), name(task));
            let hops: Vec<String> = links.iter().zip(&tasks[1..]).map(hop).collect();
            match (head.clone() + &hops.concat(), &hops[..]) {
                (whole, [_, .., last]) if whole.width() > MAX_CHAIN_COLUMNS => format!("{head} …{last}"),
                (whole, _) => whole,
            }
        }
        Property::Always(_) | Property::Possible(_) | Property::Eventually { .. } => return None,
    })
}

fn shortened(assertion: &str) -> String {
    let words = assertion.trim_end_matches(';').split(|c: char| c.is_whitespace() || c.is_control());
    let text = words.filter(|word| !word.is_empty()).skip(1).collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(MAX_ASSERTION_CHARACTERS) {
        Some((cut, _)) => format!("{}…", text[..cut].trim_end()),
        None => text,
    }
}

fn align(out: &mut Vec<u8>, rows: &[Row]) -> io::Result<()> {
    let widths: [usize; 4] =
        std::array::from_fn(|column| rows.iter().map(|row| row.cells[column].width()).max().unwrap_or(0));
    for (index, Row { cells, outcome, style }) in rows.iter().enumerate() {
        let mut line = String::new();
        for (column, (cell, width)) in cells.iter().zip(widths).enumerate() {
            let padding = " ".repeat(width - cell.width());
            line.extend(if column == 0 { ["  ", cell, &padding] } else { ["  ", &padding, cell] });
        }
        if outcome.is_empty() {
            writeln!(out, "{}{style}{line}{style:#}", if index > 0 { "\n" } else { "" })?;
        } else {
            writeln!(out, "{line}  {style}{outcome}{style:#}")?;
        }
    }
    Ok(())
}

/// How the answers were reached, and why some are not exact.
fn footnote(checked: &Checked, asked_for_exact: bool) -> String {
    let report = &checked.report;
    let mut parts: Vec<String> = report.methods.iter().map(|method| method.name().to_owned()).collect();
    parts.extend((report.states > 0).then(|| count(report.states, "state")));
    parts.push(format!("{:.3} s", report.elapsed.as_secs_f64()));
    let mut note = parts.join(", ");
    let inexact = report
        .tasks
        .iter()
        .chain(&report.properties)
        .any(|answer| answer.worst_bound.is_some() && answer.worst_seen != answer.worst_bound);
    if let Some(reason) = &checked.reason {
        note += &format!("; {reason}");
    } else if inexact && !asked_for_exact {
        note += "; --exact narrows the bounds";
    }
    note
}
