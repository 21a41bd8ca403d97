//! Turns a table with a task in each row into DSEIR.

mod body;
mod cells;
mod chains;
mod columns;
mod defaults;
mod design;
mod grid;
mod header;
mod number;
mod options;
mod report;
mod schedule;
mod task;
mod unit;
mod workbook;

use std::path::Path;

use body::Body;
use cells::Cells;
use grid::{Grid, SEPARATORS};
pub use number::Mark as DecimalMark;
pub use options::{Clock, TableOptions, TimeUnit, Urgent};
use report::{Report, list, quoted};
use workbook::Workbook;

use crate::import::{ImportError, Imported, Problem};

const MAX_TASKS: usize = 2_000;
const NO_HEADER: &str = "found no header: a row that names the columns, such as `name,period_ms,wcet_ms`; \
                         --column FIELD=HEADING maps other names";

/// Imports cells that are parted by commas, semicolons, tabs or bars. `file` is what messages call the table.
pub fn import_table(file: &str, text: &str, options: &TableOptions) -> Result<Imported, ImportError> {
    let whole = |message| Problem::new(file, "", message);
    if options.sheet.is_some() {
        return Err(whole("--sheet is for a workbook, and this is text".to_owned()).into());
    }
    let (mut best, mut failure) = (None::<(usize, usize, Grid)>, NO_HEADER.to_owned());
    for separator in SEPARATORS {
        match Grid::delimited(text, separator) {
            Ok(grid) => {
                let found = columns::find_header(&grid, options);
                if let Some((score, at)) = found.filter(|it| best.as_ref().is_none_or(|best| it.0 > best.0)) {
                    best = Some((score, at, grid));
                }
            }
            Err(limit) => failure = limit,
        }
    }
    let (_, header_at, grid) = best.ok_or_else(|| whole(failure))?;
    if let Some(line) = grid.open_quote {
        return Err(Problem::new(file, line.to_string(), "a quotation mark in this row is never closed").into());
    }
    translate(&grid, header_at, options, Report { file: file.to_owned(), ..Report::default() })
}

/// Whether `bytes` begin as a workbook does, new or old.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Imports the chosen sheet of an `.xlsx` file, or else the only visible one that holds a task table.
pub fn import_workbook(file: &str, bytes: &[u8], options: &TableOptions) -> Result<Imported, ImportError> {
    let whole = |message| Problem::new(file, "", message);
    let mut workbook = Workbook::open(bytes).map_err(whole)?;
    let sheets = workbook.sheets();
    let is_wanted = |(name, is_visible): &&(String, bool)| {
        options.sheet.as_ref().map_or(*is_visible, |wanted| wanted.to_lowercase() == name.to_lowercase())
    };
    let names = list(sheets.iter().map(|(name, _)| quoted(name)));
    let mut failure = match &options.sheet {
        Some(wanted) if !sheets.iter().any(|it| is_wanted(&it)) => {
            format!("no sheet is called {}; there are {names}", quoted(wanted))
        }
        _ => NO_HEADER.to_owned(),
    };
    let mut best = None::<(usize, usize, Grid, &String)>;
    for (name, _) in sheets.iter().filter(is_wanted) {
        let Ok(grid) = workbook.grid(name).map_err(|cause| failure = format!("sheet {}: {cause}", quoted(name))) else {
            continue;
        };
        let Some((score, at)) = columns::find_header(&grid, options) else { continue };
        // A cover sheet may have a known word or two; a task table has three.
        match &best {
            Some((rival, _, _, other)) if score.min(*rival) >= 3 => {
                let (one, other) = (quoted(other), quoted(name));
                return Err(whole(format!("the sheets {one} and {other} both hold tasks; choose with --sheet")).into());
            }
            Some((rival, ..)) if *rival >= score => {}
            _ => best = Some((score, at, grid, name)),
        }
    }
    let (_, header_at, grid, sheet) = best.ok_or_else(|| whole(failure))?;
    let mut report = Report { file: file.to_owned(), ..Report::default() };
    for (other, _) in sheets.iter().filter(|(name, _)| name != sheet) {
        report.leave_out(format!("The sheet {}.", quoted(other)));
    }
    translate(&grid, header_at, options, report).map_err(|mut error| {
        let placed = error.problems.iter_mut().filter(|problem| sheets.len() > 1 && !problem.place.is_empty());
        placed.for_each(|problem| problem.place = format!("{}!{}", crate::import::one_line(sheet), problem.place));
        error
    })
}

fn translate(
    grid: &Grid,
    header_at: usize,
    options: &TableOptions,
    mut report: Report,
) -> Result<Imported, ImportError> {
    let body = Body::new(grid, header_at);
    let mut columns = columns::choose(body.header, &body.tasks, options, &mut report);
    body.add_units(&mut columns, &mut report);
    if let Some(separator) = grid.separator {
        body.refuse_slipped_rows(separator, &mut report);
    }
    match body.tasks.len() {
        0 => report.problem(body.header.number.to_string(), "there is no task under this header"),
        1..=MAX_TASKS => {}
        _ => report.problem("", format!("the table has more than {MAX_TASKS} tasks")),
    }
    report.checkpoint()?;

    let mut cells = Cells::new(&columns, &body.tasks, grid.separator, options, &mut report);
    let mut tasks: Vec<_> = body.tasks.iter().enumerate().map(|(at, row)| task::read(row, at, &mut cells)).collect();
    cells.report.checkpoint()?;
    let links = chains::link(&tasks, &mut cells);
    cells.report.checkpoint()?;
    let schedule = schedule::schedule(&tasks, &links, &mut cells);
    report.checkpoint()?;

    defaults::fill(&mut tasks, &links, options, &mut report);
    let mut design = design::build(&tasks, &links, &schedule, options.any_phase);
    for row in body.others {
        let words: Vec<_> = row.filled().map(|(_, cell)| cell.text.as_str()).collect();
        report.leave_out(format!("Row {}, which is no task: {}.", row.number, quoted(&words.join(" "))));
    }
    let source = Path::new(&report.file).file_name().unwrap_or_default().to_string_lossy();
    design.title = format!("Imported from the task table {source}.");
    (design.assumptions, design.left_out) = (report.assumptions, report.left_out);
    Ok(design.finish().map_err(|cause| Problem::new(&report.file, "", cause))?)
}
