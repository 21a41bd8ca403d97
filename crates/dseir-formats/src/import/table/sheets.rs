//! Chooses the sheet of a workbook, and accounts for the others.

use super::grid::Grid;
use super::layout::Layout;
use super::options::TableOptions;
use super::report::{Report, list, quoted};
use super::workbook::Workbook;
use super::{NO_HEADER, prose, translate};
use crate::import::{ImportError, Imported, Problem, one_line};

/// A cover sheet may have a known word or two; a task table has three.
const TASK_TABLE_SCORE: usize = 3;

/// Whether `bytes` begin as a workbook does, new or old.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Imports the chosen sheet of an `.xlsx` file, or else the only visible one that holds a task table.
pub fn import_workbook(file: &str, bytes: &[u8], options: &TableOptions) -> Result<Imported, ImportError> {
    let whole = |message| Problem::new(file, "", message);
    let mut workbook = Workbook::open(bytes).map_err(whole)?;
    let sheets = workbook.sheets();
    let is_wanted = |(name, is_visible): &(String, bool)| {
        options.sheet.as_ref().map_or(*is_visible, |wanted| wanted.to_lowercase() == name.to_lowercase())
    };
    let mut failure = match &options.sheet {
        Some(wanted) if !sheets.iter().any(is_wanted) => {
            let names = list(sheets.iter().map(|(name, _)| quoted(name)));
            format!("no sheet is called {}; there are {names}", quoted(wanted))
        }
        _ => NO_HEADER.to_owned(),
    };
    let (mut best, mut seen) = (None::<(Layout, &String)>, Vec::new());
    for sheet @ (name, _) in &sheets {
        let grid = workbook.grid(name);
        if let Some(cause) = grid.as_ref().err().filter(|_| is_wanted(sheet)) {
            failure = format!("sheet {}: {cause}", quoted(name));
        }
        seen.push((name, grid.as_ref().map_or(true, may_bear_on_timing), grid.as_ref().is_ok_and(prose::names_unit)));
        let Some(layout) = grid.ok().filter(|_| is_wanted(sheet)).and_then(|grid| Layout::find(grid, options)) else {
            continue;
        };
        match &best {
            Some((rival, other)) if layout.score.min(rival.score) >= TASK_TABLE_SCORE => {
                let (one, other) = (quoted(other), quoted(name));
                return Err(whole(format!("the sheets {one} and {other} both hold tasks; choose with --sheet")).into());
            }
            Some((rival, _)) if rival.score >= layout.score => {}
            _ => best = Some((layout, name)),
        }
    }
    let (layout, sheet) = best.ok_or_else(|| whole(failure))?;
    let mut report = Report { file: file.to_owned(), ..Report::default() };
    for (other, may_matter, names_unit) in seen.into_iter().filter(|(name, ..)| *name != sheet) {
        report.names_unit_elsewhere |= names_unit;
        match may_matter {
            true => report.doubt(format!("The sheet {} is not read, and may bear on timing.", quoted(other))),
            false => report.leave_out(format!("The sheet {}.", quoted(other))),
        }
    }
    translate(&layout, options, report).map_err(|mut error| {
        let placed = error.problems.iter_mut().filter(|problem| sheets.len() > 1 && !problem.place.is_empty());
        placed.for_each(|problem| problem.place = format!("{}!{}", one_line(sheet), problem.place));
        error
    })
}

/// Only a sheet without figures and without words about timing is known not to.
fn may_bear_on_timing(grid: &Grid) -> bool {
    grid.rows.iter().flat_map(|row| row.own()).any(|(_, cell)| cell.is_number || prose::speaks_of_timing(&cell.text))
}
