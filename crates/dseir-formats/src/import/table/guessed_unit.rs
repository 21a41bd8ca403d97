//! What it means for the verdict that a table without units is read in ms.

use super::cells::Cells;
use super::grid::{Grid, Row};
use super::header::{Heading, key};
use super::number;
use super::prose;
use super::task::Task;

/// Scaling all times alike changes no verdict, unless some were rounded or they do not all have one unit.
pub(super) fn announce(grid: &Grid, header: &Row, tasks: &[Task], cells: &mut Cells) {
    let guess = "Times are in ms, since no column of times names a unit (--unit).";
    let counts_ticks = |text: &str| key(text).contains("ticks");
    let all_count_ticks = cells.columns.iter().all(|(field, column)| !field.is_time() || counts_ticks(&column.title));
    let some_count_ticks = grid.rows.iter().flat_map(Row::own).any(|(_, cell)| counts_ticks(&cell.text));
    if cells.report.names_unit_elsewhere || prose::names_unit(grid) || (some_count_ticks && !all_count_ticks) {
        cells.report.doubt(format!("{guess} But a unit is named elsewhere, and the columns may differ in theirs."));
    } else if let Some(place) = odd_utilization(header, tasks) {
        cells.report.doubt(format!("{guess} But the utilization in {place} does not fit, so the units may differ."));
    } else if cells.has_rounded {
        cells.report.assume(guess);
    } else {
        cells.report.assume(format!("{guess} If all have the same unit, no verdict depends on which."));
    }
}

/// The place of a stated utilization that is far from the WCET over the period, as a fraction and in percent.
fn odd_utilization(header: &Row, tasks: &[Task]) -> Option<String> {
    let (column, _) = header.filled().find(|(_, cell)| Heading::read(&cell.text).is_utilization())?;
    let is_odd = |task: &&Task| {
        let stated = task.row.get(column).and_then(|cell| number::roughly(&cell.text)).filter(|&it| it > 0.0);
        let ratio = stated.zip(task.gap).map(|(stated, gap)| stated * gap.least.0 as f64 / task.wcet.0 as f64);
        ratio.is_some_and(|ratio| !(0.5..2.0).contains(&ratio) && !(50.0..200.0).contains(&ratio))
    };
    tasks.iter().find(is_odd).map(|task| task.row.place(column))
}
