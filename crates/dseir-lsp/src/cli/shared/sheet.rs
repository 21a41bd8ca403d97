//! Rows of cells, for a reader or for a spreadsheet.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::output::DIM;

/// The first row is the heading.
pub(crate) struct Sheet(Vec<Vec<String>>);

impl Sheet {
    pub(crate) fn new(heading: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(vec![heading.into_iter().map(Into::into).collect()])
    }

    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.0.push(row.into_iter().collect());
    }

    /// Columns of figures stand to the right, and others to the left. Without rows, there is nothing.
    pub(crate) fn aligned(&self) -> String {
        let column = |index: usize| self.0.iter().filter_map(move |row| row.get(index));
        let is_figure =
            |cell: &String| cell.is_empty() || cell.starts_with(|c: char| "+-≥≤".contains(c) || c.is_ascii_digit());
        let layout =
            |index| (column(index).map(|cell| cell.width()).max().unwrap_or(0), column(index).skip(1).all(is_figure));
        let columns: Vec<(usize, bool)> = (0..self.0[0].len()).map(layout).collect();
        let mut text = String::new();
        for (index, row) in self.0.iter().enumerate().filter(|_| self.0.len() > 1) {
            let mut line = String::new();
            for (cell, &(width, is_right)) in row.iter().zip(&columns) {
                let padding = " ".repeat(width - cell.width());
                line.extend(if is_right { ["  ", &padding, cell] } else { ["  ", cell, &padding] });
            }
            let style = if index == 0 { DIM } else { anstyle::Style::new() };
            let _ = writeln!(text, "{style}{}{style:#}", line.trim_end());
        }
        text
    }

    pub(crate) fn csv(&self) -> Result<Vec<u8>, String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.0.iter().try_for_each(|row| writer.write_record(row)).map_err(|error| error.to_string())?;
        writer.into_inner().map_err(|error| error.to_string())
    }
}

/// An absent value is an empty cell.
pub(crate) fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
