//! The report for a person: each file's diagnostics, a table for each mapping, and a summary.
//!
//! It is always written in colour; the output drops what it cannot show.

use std::collections::HashMap;
use std::io::{self, Write};

use dseir_analysis::Outcome;
use dseir_ide::count;
use dseir_model::{Code, FileId};

use super::snippet::Snippets;
use super::{FileReport, table};
use crate::cli::shared::output::{BOLD, DIM};

/// How many diagnostics of one code are shown for one file.
const MAX_SHOWN: usize = 20;

pub(crate) fn report(reports: &[FileReport], width: usize) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    for report in reports {
        diagnostics(&mut out, report, width)?;
        for (mapping, checked) in report.mappings() {
            table::write(&mut out, report, mapping, checked, width)?;
        }
        if report.model.compiled().mappings.is_empty() && !report.model.compiled().has_errors() {
            writeln!(out, "{} has no errors, and no mapping to check\n", report.name(FileId::ROOT))?;
        }
    }
    if !reports.is_empty() {
        writeln!(out, "{BOLD}{}{BOLD:#}", summary(reports))?;
    }
    Ok(out)
}

fn diagnostics(out: &mut Vec<u8>, report: &FileReport, width: usize) -> io::Result<()> {
    let mut snippets = Snippets::new(report, width);
    // Remarks come first, so that what matters is next to the table.
    let (remarks, problems): (Vec<_>, Vec<_>) =
        report.diagnosis.diagnostics.iter().partition(|d| Snippets::is_remark(d));
    let mut numbers: HashMap<Code, usize> = HashMap::new();
    let mut has_room = |code| *numbers.entry(code).and_modify(|number| *number += 1).or_insert(1) <= MAX_SHOWN;
    let mut repeats: HashMap<&str, usize> = HashMap::new();
    remarks.iter().for_each(|remark| *repeats.entry(&remark.message).or_default() += 1);
    for remark in &remarks {
        if let Some(places) = repeats.remove(remark.message.as_str()).filter(|_| has_room(remark.code)) {
            snippets.remark(out, remark, places - 1)?;
        }
    }
    if !remarks.is_empty() {
        writeln!(out)?;
    }
    for diagnostic in problems.iter().filter(|diagnostic| has_room(diagnostic.code)) {
        snippets.problem(out, diagnostic)?;
    }
    for code in Code::ALL {
        if let Some(number) = numbers.get(code).filter(|&&number| number > MAX_SHOWN) {
            let (more, name) = (number - MAX_SHOWN, report.name(FileId::ROOT));
            writeln!(out, "{DIM}{name} has {more} more of `{code}`; --format json lists them all{DIM:#}\n")?;
        }
    }
    Ok(())
}

fn summary(reports: &[FileReport]) -> String {
    let checked = || reports.iter().flat_map(|report| &report.diagnosis.mappings);
    let errors = reports.iter().flat_map(|report| &report.diagnosis.diagnostics).filter(|found| found.is_error());
    let mut parts = vec![(errors.count(), "error".to_owned())];
    for standing in ["unschedulable", "failing", "inconclusive", "schedulable"] {
        let number = checked().filter(|checked| checked.standing() == standing).count();
        parts.push((number, format!("{standing} mapping")));
    }
    for (outcome, adjective) in [(Outcome::Fails, "failed"), (Outcome::Inconclusive, "inconclusive")] {
        let number = checked().flat_map(|it| &it.report.properties).filter(|answer| answer.outcome == outcome).count();
        parts.push((number, format!("{adjective} property")));
    }
    let parts: Vec<_> =
        parts.iter().filter(|(number, _)| *number > 0).map(|(number, noun)| count(*number as u64, noun)).collect();
    let found = if parts.is_empty() { "no mappings".to_owned() } else { parts.join(", ") };
    format!("Checked {}: {found}", count(reports.len() as u64, "file"))
}
