//! Tells the rows that are tasks from headings, units, summaries and notes.

use super::grid::{Cell, Row};
use super::header::{FIELDS, Heading, key};
use super::layout::Layout;
use super::prose;
use super::report::{Report, quoted};
use super::summary;

pub(super) struct Body<'a> {
    /// With what a heading of two rows says in its upper one. It has no cells if the table has no header.
    pub(super) header: Row,
    /// Above the header.
    pub(super) titles: &'a [Row],
    /// A row of units under the header.
    pub(super) units: Option<&'a Row>,
    pub(super) tasks: Vec<&'a Row>,
    /// Rows that are called as totals and averages are.
    pub(super) summaries: Vec<&'a Row>,
    pub(super) notes: Vec<&'a Row>,
}

impl<'a> Body<'a> {
    pub(super) fn new(layout: &'a Layout) -> Self {
        let all = &layout.grid.rows[..];
        let (titles, written, rest) = match layout.header_at {
            Some(at) => {
                let at = at + usize::from(all.get(at + 1).is_some_and(is_lower_header));
                (&all[..at], Some(&all[at]), &all[at + 1..])
            }
            None => (&all[..0], None, all),
        };
        let keys = |row: &'a Row| row.filled().map(|(index, cell)| (index, key(&cell.text)));
        let is_news = |row: &&'a Row| row.own().next().is_some() && written.is_none_or(|it| !keys(row).eq(keys(it)));
        let mut rows = rest.iter().filter(is_news).peekable();
        let units = rows.next_if(|row| {
            let mut texts = row.own().map(|(_, cell)| &cell.text);
            row.own().any(|(_, cell)| Heading::read(&cell.text).is_only_unit())
                && texts.all(|text| text == "1/s" || !text.contains(|c: char| c.is_ascii_digit()))
        });
        let (summaries, rows): (Vec<_>, Vec<_>) = rows.partition(|row| summary::is_called_so(row));
        let (notes, tasks) = rows.into_iter().partition(|row| is_note(row));
        let header = written.map(|row| with_upper_row(row, titles.last())).unwrap_or_default();
        Self { header, titles, units, tasks, summaries, notes }
    }

    /// A separator inside a cell moves the rest of its row under the wrong headings.
    pub(super) fn refuse_slipped_rows(&self, separator: u8, report: &mut Report) {
        let (width, what) = match self.header.cells.len() {
            0 => (self.tasks.iter().map(|row| row.cells.len()).min().unwrap_or(0), "another"),
            width => (width, "the header"),
        };
        let all_alike = self.tasks.iter().all(|row| row.cells.len() == self.tasks[0].cells.len());
        for row in self.tasks.iter().filter(|row| row.cells.len() > width) {
            if row.filled().any(|(index, _)| index >= width) || (separator == b',' && !all_alike) {
                let (count, separator) = (row.cells.len(), char::from(separator).escape_default());
                let message = format!(
                    "this row has {count} cells and {what} {width}; put a cell that holds `{separator}` in quotes"
                );
                report.problem(row.place(width), message);
            }
        }
    }

    /// A note there may hold for some of them only.
    pub(super) fn is_among_tasks(&self, row: &Row) -> bool {
        let ends = self.tasks.first().zip(self.tasks.last());
        ends.is_some_and(|(first, last)| (first.number..last.number).contains(&row.number))
    }

    /// Says of each title and note that it was read for its units, has no bearing on timing, or is in doubt.
    pub(super) fn account_for_other_rows(&self, report: &mut Report) {
        let is_in_header = |cell: &Cell| self.header.filled().any(|(_, it)| it.text.starts_with(&cell.text));
        let titles = self.titles.iter().filter(|row| !row.own().all(|(_, cell)| is_in_header(cell)));
        for (row, is_title) in titles.map(|row| (row, true)).chain(self.notes.iter().map(|&row| (row, false))) {
            let (label, text) = (row.label(), row.text());
            let gives_units = !prose::unit_notes(&text).is_empty();
            let has_figures = prose::has_quantity(&text) || (row.own().count() > 1 && row.numbers() > 0);
            // A note that gives units names the fields that they are for.
            let rest: Vec<_> = text.split(' ').filter(|word| !gives_units || !Heading::read(word).is_time()).collect();
            if has_figures || (gives_units && self.is_among_tasks(row)) || prose::speaks_of_timing(&rest.join(" ")) {
                report.doubt(format!("{label} is not read, and may bear on timing: {}.", quoted(&text)));
            } else if is_title || gives_units || is_comment(row) {
                report.leave_out(format!("{label}, which is no task: {}.", quoted(&text)));
            } else {
                let what = "It may be a task without its times, or say something of the tasks near it";
                report.doubt(format!("{label} is not read: {}. {what}.", quoted(&text)));
            }
        }
    }
}

/// Such as `min` and `max` under `Execution time`.
fn is_lower_header(row: &Row) -> bool {
    let headings: Vec<_> = row.own().map(|(_, cell)| Heading::read(&cell.text)).collect();
    let is_heading = |it: &Heading| it.is_qualifier() || FIELDS.iter().any(|known| it.is_surely(known));
    headings.len() >= 2
        && row.numbers() == 0
        && headings.iter().all(|it| is_heading(it) || it.is_only_unit())
        && headings.iter().any(is_heading)
}

fn with_upper_row(header: &Row, upper: Option<&Row>) -> Row {
    let mut header = header.clone();
    let Some(upper) = upper.filter(|row| row.own().count() >= 2 && row.number + 1 == header.number) else {
        return header;
    };
    header.cells.resize(header.cells.len().max(upper.cells.len()), Cell::default());
    for (index, cell) in header.cells.iter_mut().enumerate() {
        let heading = Heading::read(&cell.text);
        match (upper.get(index), upper.spanning(index)) {
            (Some(above), _) if cell.is_blank() => *cell = above.clone(),
            (_, Some(above)) if heading.is_qualifier() || heading.is_only_unit() => {
                cell.text = format!("{} {}", above.text, cell.text);
            }
            _ => {}
        }
    }
    header
}

fn is_comment(row: &Row) -> bool {
    row.own().next().is_some_and(|(_, it)| it.text.starts_with('#') || it.text.starts_with("//")) && row.numbers() == 0
}

fn is_note(row: &Row) -> bool {
    let Some((_, first)) = row.own().next() else { return true };
    // A row with another separator than the header's is one cell, but a task all the same.
    let is_uncut = first.text.split([',', ';', '|']).skip(1).filter(|it| it.parse::<f64>().is_ok()).count() > 1;
    // So is one that has only its name to itself, and shares merged times with the row above.
    let shares_times = row.filled().any(|(_, cell)| cell.is_copy && cell.starts_as_number() && cell.text != first.text);
    (row.own().count() == 1 && !is_uncut && !shares_times) || is_comment(row)
}
