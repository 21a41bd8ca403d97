//! Tells the rows that are tasks from units, totals, notes and repeated headers.

use super::columns::Columns;
use super::grid::{Grid, Row};
use super::header::{Heading, key};
use super::report::Report;

pub(super) struct Body<'a> {
    pub(super) header: &'a Row,
    /// A row of units under the header.
    units: Option<&'a Row>,
    pub(super) tasks: Vec<&'a Row>,
    /// Titles, notes and totals.
    pub(super) others: Vec<&'a Row>,
}

impl<'a> Body<'a> {
    pub(super) fn new(grid: &'a Grid, header_at: usize) -> Self {
        let (titles, header) = (&grid.rows[..header_at], &grid.rows[header_at]);
        let keys = |row: &'a Row| row.filled().map(|(index, cell)| (index, key(&cell.text)));
        let is_news = |row: &&'a Row| row.filled().next().is_some() && !keys(row).eq(keys(header));
        let mut rows = grid.rows[header_at + 1..].iter().filter(is_news).peekable();
        let units = rows.next_if(|row| {
            let mut texts = row.filled().map(|(_, cell)| &cell.text);
            row.filled().any(|(_, cell)| Heading::read(&cell.text).unit.is_some())
                && texts.all(|text| text == "1/s" || !text.contains(|c: char| c.is_ascii_digit()))
        });
        let (notes, tasks): (Vec<_>, _) = rows.partition(|row| is_note(row, header));
        Self { header, units, tasks, others: titles.iter().chain(notes).collect() }
    }

    pub(super) fn add_units(&self, columns: &mut Columns, report: &mut Report) {
        let Some(row) = self.units else { return };
        for column in columns.iter_mut().filter(|(field, _)| field.is_time()).map(|(_, column)| column) {
            let Some(cell) = row.get(column.index) else { continue };
            match Heading::read(&cell.text).unit.filter(|&unit| column.unit.is_none_or(|own| own == unit)) {
                Some(unit) => column.unit = Some(unit),
                None => report.problem(row.place(column.index), format!("this is no unit for {}", column.title)),
            }
        }
    }

    /// A separator inside a cell moves the rest of its row under the wrong headings.
    pub(super) fn refuse_slipped_rows(&self, separator: u8, report: &mut Report) {
        let width = self.header.cells.len();
        let all_alike = self.tasks.iter().all(|row| row.cells.len() == self.tasks[0].cells.len());
        for row in self.tasks.iter().filter(|row| row.cells.len() > width) {
            if row.filled().any(|(index, _)| index >= width) || (separator == b',' && !all_alike) {
                let (count, separator) = (row.cells.len(), char::from(separator).escape_default());
                let message = format!(
                    "this row has {count} cells and the header {width}; put a cell that holds `{separator}` in quotes"
                );
                report.problem(row.place(width), message);
            }
        }
    }
}

fn is_note(row: &Row, header: &Row) -> bool {
    let Some((_, first)) = row.filled().next() else { return true };
    let is_total = [
        "total",
        "totals",
        "sum",
        "summe",
        "gesamt",
        "totalutilization",
        "totalutilisation",
        "utilization",
        "utilisation",
    ]
    .contains(&key(&first.text).as_str());
    let numbers = row.filled().filter(|(_, cell)| cell.starts_as_number()).count();
    let is_comment = (first.text.starts_with('#') || first.text.starts_with("//")) && numbers == 0;
    // A task may be called `sum` too, but then its row is as full as a task's.
    let is_partial = row.filled().count() < header.filled().count();
    // A row with another separator than the header's is one cell, but a task all the same.
    let is_uncut = first.text.split([',', ';', '|']).skip(1).filter(|it| it.parse::<f64>().is_ok()).count() > 1;
    (row.filled().count() == 1 && !is_uncut) || is_comment || (is_total && (is_partial || key(&first.text) != "sum"))
}
