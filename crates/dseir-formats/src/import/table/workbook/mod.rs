//! The sheets of an `.xlsx` file.

mod markup;
mod number_format;

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Cell, Grid};
use markup::Markup;

const MAX_UNPACKED_BYTES: u64 = 64 << 20;

pub(super) struct Workbook<'a> {
    values: Xlsx<Cursor<&'a [u8]>>,
    markup: Markup<'a>,
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, String> {
        if !bytes.starts_with(b"PK") {
            return Err("this is an .xls workbook, or has a password; save it as a plain .xlsx or .csv".to_owned());
        }
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        check_unpacked_size(&mut archive)?;
        Ok(Self { values: Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?, markup: Markup::read(archive)? })
    }

    /// The name of each worksheet, and whether it is visible.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let worksheets = self.values.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        worksheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    /// Reads cell by cell, since one stray cell far away would make a dense range enormous.
    pub(super) fn grid(&mut self, sheet: &str) -> Result<Grid, String> {
        let (markup, is_stale) = (self.markup.sheet(sheet)?, self.markup.may_be_stale);
        let mut reader = self.values.worksheet_cells_reader(sheet).map_err(unreadable)?;
        let (mut grid, mut zeros, mut has_results) = (Grid::default(), Vec::new(), false);
        while let Some(read) = reader.next_cell_with_formula().map_err(unreadable)? {
            let style = markup.styles.get(&read.pos).and_then(|&index| reader.styles().get(index));
            let code = style.and_then(|it| it.number_format.as_ref()).map_or("", |it| &it.format_code);
            let (number, column) = (read.pos.0 as usize + 1, read.pos.1 as usize);
            let mut cell = value(&read.value, code);
            if let Some(formula) = read.formula {
                let unknown = Cell::text(&format!("={formula}"));
                match read.value {
                    // A formula that was never calculated must not pass for an empty cell.
                    DataRef::Empty => cell = unknown,
                    DataRef::Float(0.0) | DataRef::Int(0) => zeros.push((number, column, unknown)),
                    DataRef::DateTime(time) if time.as_f64() == 0.0 => zeros.push((number, column, unknown)),
                    _ => (has_results, cell.is_stale) = (true, is_stale),
                }
            }
            cell.is_hidden = markup.is_hidden(read.pos);
            cell.is_struck = markup.partly_struck.contains(&read.pos)
                || style.and_then(|it| it.font.as_ref()).is_some_and(|font| font.strikethrough);
            grid.put(number, column, cell)?;
        }
        drop(reader);
        // Programs that cannot calculate store 0 for every result.
        if is_stale || !has_results {
            zeros.into_iter().for_each(|(number, column, unknown)| grid.replace(number, column, unknown));
        }
        for area in self.values.merge_cells_by_sheet_name(sheet).map_err(unreadable)? {
            let (start, end) = (area.start, area.end);
            grid.merge(start.0 as usize + 1..=end.0 as usize + 1, start.1 as usize..=end.1 as usize)?;
        }
        Ok(grid)
    }
}

fn value(value: &DataRef, format: &str) -> Cell {
    match value {
        DataRef::Int(value) => number_format::number(*value as f64, format),
        DataRef::Float(value) => number_format::number(*value, format),
        DataRef::DateTime(time) => number_format::days(time.as_f64(), format),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::text(text),
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(value) => Cell::text(&value.to_string()),
        DataRef::Error(error) => Cell::text(&error.to_string()),
        DataRef::Empty => Cell::default(),
    }
}

/// Unpacks everything once, since the sizes that an archive states need not be true.
fn check_unpacked_size(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> Result<(), String> {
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
