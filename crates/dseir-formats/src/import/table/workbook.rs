//! The sheets of an `.xlsx` file.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Cell, Grid};

const MAX_UNPACKED_BYTES: u64 = 64 << 20;

pub(super) struct Workbook<'a>(Xlsx<Cursor<&'a [u8]>>);

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, String> {
        if !bytes.starts_with(b"PK") {
            return Err("this is an .xls workbook, or has a password; save it as a plain .xlsx or .csv".to_owned());
        }
        check_unpacked_size(bytes)?;
        Xlsx::new(Cursor::new(bytes)).map(Self).map_err(unreadable)
    }

    /// The name of each worksheet, and whether it is visible.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let worksheets = self.0.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        worksheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    /// Reads cell by cell, since one stray cell far away would make a dense range enormous.
    pub(super) fn grid(&mut self, sheet: &str) -> Result<Grid, String> {
        let mut reader = self.0.worksheet_cells_reader(sheet).map_err(unreadable)?;
        let mut grid = Grid::default();
        while let Some(read) = reader.next_cell_with_formula().map_err(unreadable)? {
            let cell = match read.value {
                DataRef::Int(value) => Cell { text: value.to_string(), is_number: true },
                DataRef::Float(value) => Cell { text: as_shown(value).to_string(), is_number: true },
                DataRef::String(text) => Cell::text(&text),
                DataRef::SharedString(text) => Cell::text(text),
                DataRef::Bool(value) => Cell::text(&value.to_string()),
                DataRef::Error(error) => Cell::text(&error.to_string()),
                DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => Cell::text("(a date)"),
                // A formula that was never calculated must not pass for an empty cell.
                DataRef::Empty => read.formula.map_or_else(Cell::default, |it| Cell::text(&format!("={it}"))),
            };
            grid.put(read.pos.0 as usize + 1, read.pos.1 as usize, cell)?;
        }
        Ok(grid)
    }
}

/// Spreadsheets show 15 digits; the rest is the noise of binary fractions.
fn as_shown(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

/// Unpacks everything once, since the sizes that an archive states need not be true.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        total += io::copy(&mut part.take(MAX_UNPACKED_BYTES + 1), &mut io::sink()).map_err(unreadable)?;
        if total > MAX_UNPACKED_BYTES {
            return Err(format!("the workbook unpacks to more than {} MB", MAX_UNPACKED_BYTES >> 20));
        }
    }
    Ok(())
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("this is no readable .xlsx workbook ({error}); save it again as .xlsx or .csv")
}
