//! Turns a table with a task in each row into DSEIR.

mod body;
mod cells;
mod chains;
mod column_units;
mod columns;
mod defaults;
mod design;
mod fields;
mod grid;
mod guessed_unit;
mod header;
mod labels;
mod layout;
mod locks;
mod number;
mod options;
mod prose;
mod report;
mod row_doubts;
mod schedule;
mod sheets;
mod summary;
mod task;
mod unit;
mod unread;
mod workbook;

use std::path::Path;

use body::Body;
use cells::Cells;
use grid::{Grid, SEPARATORS};
use layout::Layout;
pub use number::Mark as DecimalMark;
pub use options::{Clock, Policy, TableOptions, TimeUnit, Urgent};
use report::Report;
pub use sheets::{import_workbook, is_workbook};

use crate::import::{ImportError, Imported, Problem};

const MAX_TASKS: usize = 2_000;
const NO_HEADER: &str = "found no header: a row that names the columns, such as `name,period_ms,wcet_ms`; \
                         --column FIELD=HEADING maps other names, and --column FIELD=NUMBER reads a table without one";

/// Imports cells that are parted by commas, semicolons, tabs or bars. `file` is what messages call the table.
pub fn import_table(file: &str, text: &str, options: &TableOptions) -> Result<Imported, ImportError> {
    let whole = |message| Problem::new(file, "", message);
    if options.sheet.is_some() {
        return Err(whole("--sheet is for a workbook, and this is text".to_owned()).into());
    }
    let (mut best, mut failure) = (None::<Layout>, NO_HEADER.to_owned());
    for separator in SEPARATORS {
        match Grid::delimited(text, separator) {
            Ok(grid) => {
                let found = Layout::find(grid, options);
                best = found.filter(|it| best.as_ref().is_none_or(|best| it.score > best.score)).or(best);
            }
            Err(limit) => failure = limit,
        }
    }
    let layout = best.ok_or_else(|| whole(failure))?;
    if let Some(line) = layout.grid.open_quote {
        return Err(Problem::new(file, line.to_string(), "a quotation mark in this row is never closed").into());
    }
    translate(&layout, options, Report { file: file.to_owned(), ..Report::default() })
}

fn translate(layout: &Layout, options: &TableOptions, mut report: Report) -> Result<Imported, ImportError> {
    let mut body = Body::new(layout);
    let mut chosen = columns::choose(&body.header, &body.tasks, options, &mut report);
    unread::refuse_missing_fields(&body, &chosen, &mut report);
    summary::settle(&mut body, &chosen.columns, &mut report);
    unread::account_for_columns(&body, &chosen, options, &mut report);
    body.account_for_other_rows(&mut report);
    let names_units = column_units::add(&body, &chosen.units, &mut chosen.columns, &mut report);
    if body.header.is_column {
        report.assume("The table is transposed: each task has a column.");
    } else if let Some(separator) = layout.grid.separator {
        body.refuse_slipped_rows(separator, &mut report);
    }
    match body.tasks.len() {
        0 => report.problem(body.header.whole(), "there is no task under this header"),
        1..=MAX_TASKS => {}
        _ => report.problem("", format!("the table has more than {MAX_TASKS} tasks")),
    }
    report.checkpoint()?;

    let mut cells = Cells::new(&chosen.columns, &body.tasks, layout.grid.separator, names_units, options, &mut report);
    let mut tasks = Vec::new();
    for (at, row) in body.tasks.iter().enumerate() {
        let room = MAX_TASKS.saturating_sub(tasks.len() + body.tasks.len() - at - 1);
        let task = task::read(row, at, &mut cells);
        tasks.extend(task::instances(task, room, &mut cells));
    }
    cells.report.checkpoint()?;
    if cells.is_unit_guessed {
        guessed_unit::announce(&layout.grid, &body.header, &tasks, &mut cells);
    }
    let links = chains::link(&tasks, &mut cells);
    cells.report.checkpoint()?;
    let schedule = schedule::schedule(&tasks, &links, &mut cells);
    report.checkpoint()?;

    let locks = locks::find(&tasks, &mut report);
    defaults::fill(&mut tasks, &links, &schedule, options, &mut report);
    let mut design = design::build(&tasks, &links, &schedule, &locks, options.any_phase);
    let source = Path::new(&report.file).file_name().unwrap_or_default().to_string_lossy();
    design.title = format!("Imported from the task table {source}.");
    (design.assumptions, design.left_out, design.doubts) = (report.assumptions, report.left_out, report.doubts);
    Ok(design.finish().map_err(|cause| Problem::new(&report.file, "", cause))?)
}
