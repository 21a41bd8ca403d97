//! The cells of a table, and how delimited text is cut into them.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

use crate::import::one_line;

const MAX_ROWS: usize = 10_000;
pub(super) const MAX_COLUMNS: usize = 500;
const MAX_TEXT_BYTES: usize = 8 << 20;
pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub(super) text: String,
    /// A workbook stored it as a number, so its point is a decimal point.
    pub(super) is_number: bool,
    /// The text with its line breaks, if it has any.
    pub(super) lines: Option<Box<str>>,
    /// The words that a number's format adds, such as a unit.
    pub(super) suffix: Option<Box<str>>,
    /// It repeats the first cell of a merged area.
    pub(super) is_copy: bool,
    pub(super) is_hidden: bool,
    pub(super) is_struck: bool,
    /// It is the saved result of a formula, which may be out of date.
    pub(super) is_stale: bool,
}

impl Cell {
    pub(super) fn text(text: &str) -> Self {
        let text: String =
            text.nfc().filter(|c| !matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}')).collect();
        // Full-width digits and their point.
        let text: String = text
            .chars()
            .map(|c| if matches!(c, '０'..='９' | '．') { c.nfkc().next().unwrap_or(c) } else { c })
            .collect();
        let breaks = ['\n', '\r', '\t', '\u{b}', '\u{2028}'];
        let lines = text
            .trim()
            .contains(breaks)
            .then(|| text.split(breaks).map(one_line).collect::<Vec<_>>().join("\n").into());
        let text = one_line(&text);
        // A blank before the opening quote hides it from the reader of CSV.
        let bare = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|bare| !bare.contains('"'));
        Self { text: bare.unwrap_or(&text).trim().to_owned(), lines, ..Self::default() }
    }

    pub(super) fn number(text: String) -> Self {
        Self { text, is_number: true, ..Self::default() }
    }

    pub(super) fn starts_as_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Empty, or one of the ways to say that there is no value.
    pub(super) fn is_blank(&self) -> bool {
        self.text.chars().all(|c| matches!(c, '-' | '–' | '—' | ':' | '`'))
            || ["n/a", "n.a.", "na", "none", "null"].iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// From 1, as a spreadsheet or an editor counts. 0 for a header that is not there.
    pub(super) number: usize,
    pub(super) cells: Vec<Cell>,
    /// In the source it is a column, since the table is transposed.
    pub(super) is_column: bool,
}

impl Row {
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank())
    }

    pub(super) fn get(&self, column: usize) -> Option<&Cell> {
        self.cells.get(column).filter(|cell| !cell.is_blank())
    }

    /// The filled cells that are no copies.
    pub(super) fn own(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.filled().filter(|(_, cell)| !cell.is_copy)
    }

    pub(super) fn numbers(&self) -> usize {
        self.own().filter(|(_, cell)| cell.starts_as_number()).count()
    }

    /// The cell that heads this column. Saved as text, a merged heading is left in its first cell alone.
    pub(super) fn spanning(&self, column: usize) -> Option<&Cell> {
        let (index, cell) = self.filled().take_while(|(index, _)| *index <= column).last()?;
        (index == column || !cell.is_copy).then_some(cell)
    }

    pub(super) fn text(&self) -> String {
        self.own().map(|(_, cell)| cell.text.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// Such as `C7`.
    pub(super) fn place(&self, column: usize) -> String {
        match self.is_column {
            true => format!("{}{}", self.whole(), column + 1),
            false => format!("{}{}", letters(column), self.whole()),
        }
    }

    /// The place of the whole row.
    pub(super) fn whole(&self) -> String {
        match self.number {
            0 => String::new(),
            number if self.is_column => letters(number - 1),
            number => number.to_string(),
        }
    }

    /// Such as `Row 7`.
    pub(super) fn label(&self) -> String {
        format!("{} {}", if self.is_column { "Column" } else { "Row" }, self.whole())
    }
}

pub(super) fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

/// The rows that are not empty.
#[derive(Debug, Default)]
pub(super) struct Grid {
    pub(super) rows: Vec<Row>,
    /// `None` in a workbook.
    pub(super) separator: Option<u8>,
    /// The line of a quotation mark that swallows the rest of the text.
    pub(super) open_quote: Option<usize>,
    bytes: usize,
}

impl Grid {
    /// Rows must come in order. The error is the limit that is passed.
    pub(super) fn put(&mut self, number: usize, column: usize, cell: Cell) -> Result<(), String> {
        if cell.text.is_empty() {
            return Ok(());
        }
        self.bytes += cell.text.len();
        check_size(self.bytes)?;
        if column >= MAX_COLUMNS {
            return Err(format!("row {number} has more than {MAX_COLUMNS} columns"));
        }
        if self.rows.last().is_none_or(|row| row.number != number) {
            self.rows.push(Row { number, ..Row::default() });
        }
        if self.rows.len() > MAX_ROWS {
            return Err(format!("the table has more than {MAX_ROWS} rows"));
        }
        if let Some(Row { cells, .. }) = self.rows.last_mut() {
            cells.resize(cells.len().max(column + 1), Cell::default());
            cells[column] = cell;
        }
        Ok(())
    }

    pub(super) fn replace(&mut self, number: usize, column: usize, cell: Cell) {
        let at = self.rows.partition_point(|row| row.number < number);
        if let Some(old) = self.rows.get_mut(at).and_then(|row| row.cells.get_mut(column)) {
            *old = cell;
        }
    }

    /// Repeats the first cell of a merged area in its other cells, in the rows that have something of their own.
    pub(super) fn merge(
        &mut self,
        numbers: RangeInclusive<usize>,
        columns: RangeInclusive<usize>,
    ) -> Result<(), String> {
        let (top, left, right) = (*numbers.start(), *columns.start(), (*columns.end()).min(MAX_COLUMNS - 1));
        let at = self.rows.partition_point(|row| row.number < top);
        let first = self.rows.get(at).filter(|row| row.number == top).and_then(|row| row.get(left));
        let Some(copy) = first.filter(|_| left <= right).map(|cell| Cell { is_copy: true, ..cell.clone() }) else {
            return Ok(());
        };
        for row in self.rows[at..].iter_mut().take_while(|row| numbers.contains(&row.number)) {
            self.bytes += copy.text.len() * (right + 1 - left);
            check_size(self.bytes)?;
            row.cells.resize(row.cells.len().max(right + 1), Cell::default());
            row.cells[left + usize::from(row.number == top)..right + 1].fill(copy.clone());
        }
        Ok(())
    }

    /// With a row for each column. It is empty if that would make the rows too long.
    pub(super) fn transposed(&self) -> Self {
        let mut turned = Self { separator: self.separator, open_quote: self.open_quote, ..Self::default() };
        let height = self.rows.iter().map(|row| row.number).max().unwrap_or(0);
        let width = self.rows.iter().map(|row| row.cells.len()).max().filter(|_| height <= MAX_COLUMNS).unwrap_or(0);
        for column in 0..width {
            let mut cells = vec![Cell::default(); height];
            self.rows.iter().for_each(|row| cells[row.number - 1] = row.cells.get(column).cloned().unwrap_or_default());
            let row = Row { number: column + 1, cells, is_column: true };
            turned.rows.extend(row.cells.iter().any(|cell| !cell.text.is_empty()).then_some(row));
        }
        turned
    }

    pub(super) fn delimited(text: &str, separator: u8) -> Result<Self, String> {
        check_size(text.len())?;
        // The reader ends an open quotation without a word, so a last line of our own shows whether it did.
        const END: &str = "\0";
        let text = format!("{}\n{END}", text.replace("\r\n", "\n").replace('\r', "\n"));
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .from_reader(text.as_bytes());
        let mut grid = Self { separator: Some(separator), ..Self::default() };
        for record in reader.records() {
            let record = record.map_err(|error| error.to_string())?;
            let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            let number = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            grid.open_quote = (record != [END][..]).then_some(number);
            for (column, field) in record.iter().enumerate() {
                grid.put(number, column, Cell::text(field))?;
            }
            // Empty cells at the end count too: they show that a row has slipped.
            if let Some(row) = grid.rows.last_mut().filter(|row| row.number == number) {
                row.cells.resize(record.len().min(MAX_COLUMNS), Cell::default());
            }
        }
        Ok(grid)
    }
}

fn check_size(bytes: usize) -> Result<(), String> {
    if bytes > MAX_TEXT_BYTES {
        Err(format!("the table has more than {} MB of text", MAX_TEXT_BYTES >> 20))
    } else {
        Ok(())
    }
}
