//! The cells of a table, and how delimited text is cut into them.

use crate::import::one_line;

const MAX_ROWS: usize = 10_000;
const MAX_COLUMNS: usize = 500;
const MAX_TEXT_BYTES: usize = 8 << 20;
pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub(super) text: String,
    /// A workbook stored it as a number, so its point is a decimal point.
    pub(super) is_number: bool,
}

impl Cell {
    pub(super) fn text(text: &str) -> Self {
        let text = one_line(&text.replace(['\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}'], ""));
        // A blank before the opening quote hides it from the reader of CSV.
        let bare = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|bare| !bare.contains('"'));
        Self { text: bare.unwrap_or(&text).trim().to_owned(), is_number: false }
    }

    pub(super) fn starts_as_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Empty, or one of the ways to say that there is no value.
    pub(super) fn is_blank(&self) -> bool {
        self.text.chars().all(|c| matches!(c, '-' | '–' | '—' | ':'))
            || ["n/a", "n.a.", "na", "none", "null"].iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }
}

#[derive(Debug)]
pub(super) struct Row {
    /// From 1, as a spreadsheet or an editor counts.
    pub(super) number: usize,
    pub(super) cells: Vec<Cell>,
}

impl Row {
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank())
    }

    pub(super) fn get(&self, column: usize) -> Option<&Cell> {
        self.cells.get(column).filter(|cell| !cell.is_blank())
    }

    /// Such as `C7`.
    pub(super) fn place(&self, column: usize) -> String {
        format!("{}{}", letters(column), self.number)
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
            self.rows.push(Row { number, cells: Vec::new() });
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
