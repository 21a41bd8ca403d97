//! The signs that a row, or a cell of it, may not be meant as it stands.

use super::cells::Cells;
use super::grid::Row;
use super::header::Field;
use super::report::quoted;
use super::{prose, summary};
use crate::import::Time;

/// A task that may not be meant is kept, since that covers more load.
pub(super) fn find(row: &Row, wcet: Option<Time>, cells: &mut Cells) -> Vec<String> {
    let (mut doubts, label) = (Vec::new(), row.label());
    let fields = cells.columns.iter().filter(|(field, _)| **field != Field::Description);
    let read: Vec<_> = fields.filter_map(|(_, column)| Some((column, row.get(column.index)?))).collect();
    let is_hidden = read.iter().all(|(_, cell)| cell.is_hidden || cell.is_copy);
    let struck: Vec<_> = read.iter().filter(|(_, cell)| cell.is_struck).map(|(it, _)| row.place(it.index)).collect();
    for (applies, what) in [
        (is_hidden, "is hidden"),
        (struck.len() == read.len(), "is struck out"),
        (summary::is_called_so(row), "may be a summary"),
        (
            row.own().next().is_some_and(|(_, it)| it.text.starts_with("# ") || it.text.starts_with("//")),
            "may be a comment",
        ),
    ] {
        doubts.extend(applies.then(|| format!("{label} {what}. If it is no task, remove this one.")));
    }
    if (1..read.len()).contains(&struck.len()) {
        doubts.push(format!("Text that is struck out is read all the same, in {}.", struck.join(", ")));
    }
    if wcet == Some(Time::ZERO) {
        doubts.push("The execution time is 0, which may only mean that it is not known yet.".to_owned());
    }
    if let Some(cell) = cells.get(row, Field::Description).filter(|cell| prose::speaks_of_timing(&cell.text)) {
        doubts.push(format!("The comment {} is not read, and may bear on timing.", quoted(&cell.text)));
    }
    for (column, cell) in read {
        if cell.is_hidden && !is_hidden {
            cells.report.doubt(format!("The column {} is hidden, and is read all the same.", column.title));
        }
        if cell.is_stale {
            let title = &column.title;
            cells.report.doubt(format!(
                "The results of the formulas under {title} may be old. Recalculate the workbook and save it."
            ));
        }
    }
    doubts
}
