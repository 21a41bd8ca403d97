//! What the XML of a workbook says beside the values: what is hidden or struck out, and whether it was calculated.

use std::collections::{HashMap, HashSet};
use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::unreadable;

/// A row and a column, from 0.
type Position = (u32, u32);

pub(super) struct Markup<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The path of each sheet, by its name.
    paths: HashMap<String, String>,
    /// The shared strings of which some part is struck out.
    struck_strings: HashSet<usize>,
    /// The program that saved it says that the results of formulas may not be current.
    pub(super) may_be_stale: bool,
}

#[derive(Default)]
pub(super) struct SheetMarkup {
    hidden_rows: HashSet<u32>,
    /// From 1.
    hidden_columns: Vec<RangeInclusive<u32>>,
    pub(super) styles: HashMap<Position, usize>,
    pub(super) partly_struck: HashSet<Position>,
}

impl SheetMarkup {
    pub(super) fn is_hidden(&self, (row, column): Position) -> bool {
        self.hidden_rows.contains(&row) || self.hidden_columns.iter().any(|it| it.contains(&column.saturating_add(1)))
    }
}

impl<'a> Markup<'a> {
    pub(super) fn read(archive: ZipArchive<Cursor<&'a [u8]>>) -> Result<Self, String> {
        let mut markup = Self { archive, paths: HashMap::new(), struck_strings: HashSet::new(), may_be_stale: false };
        let (mut targets, mut paths, mut may_be_stale) = (HashMap::new(), HashMap::new(), false);
        markup
            .scan("workbook.xml.rels", |tag, _| targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target"))))?;
        markup.scan("workbook.xml", |tag, _| match tag.local_name().as_ref() {
            "sheet" => {
                paths.extend(attribute(tag, "name").zip(attribute(tag, "id").and_then(|id| targets.remove(&id))))
            }
            "calcPr" => {
                may_be_stale =
                    is_set(tag, "fullCalcOnLoad") || attribute(tag, "calcMode").is_some_and(|it| it == "manual");
            }
            _ => {}
        })?;
        let (mut count, mut struck_strings) = (0_usize, HashSet::new());
        markup.scan("sharedStrings.xml", |tag, _| match tag.local_name().as_ref() {
            "si" => count += 1,
            _ if strikes(tag) => struck_strings.extend(count.checked_sub(1)),
            _ => {}
        })?;
        Ok(Self { paths, struck_strings, may_be_stale, ..markup })
    }

    pub(super) fn sheet(&mut self, name: &str) -> Result<SheetMarkup, String> {
        const MAX_HIDDEN_RANGES: usize = 1_000;
        let path = self.paths.get(name).cloned().ok_or_else(|| unreadable("a sheet has no part"))?;
        let (mut sheet, mut strings) = (SheetMarkup::default(), Vec::new());
        // Both count from 1, and a row or cell without a reference follows the one before.
        let (mut row, mut column, mut is_shared) = (0_u32, 0_u32, false);
        self.scan(&path, |tag, text| {
            let position = (row.saturating_sub(1), column.saturating_sub(1));
            let is_hidden = |size| is_set(tag, "hidden") || attribute(tag, size).is_some_and(|it| it == "0");
            match tag.local_name().as_ref() {
                "col" if is_hidden("width") && sheet.hidden_columns.len() < MAX_HIDDEN_RANGES => {
                    sheet.hidden_columns.extend(number(tag, "min").zip(number(tag, "max")).map(|(min, max)| min..=max));
                }
                "row" => {
                    (row, column) = (number(tag, "r").unwrap_or(row.saturating_add(1)), 0);
                    sheet.hidden_rows.extend(row.checked_sub(1).filter(|_| is_hidden("ht")));
                }
                "c" => {
                    column = attribute(tag, "r").map_or(column.saturating_add(1), |it| column_of(&it));
                    is_shared = attribute(tag, "t").is_some_and(|it| it == "s");
                    let position = (position.0, column.saturating_sub(1));
                    sheet.styles.extend(number(tag, "s").map(|style| (position, style as usize)));
                }
                "v" if is_shared => strings.extend(text.parse::<usize>().ok().map(|string| (position, string))),
                _ if strikes(tag) => sheet.partly_struck.extend([position]),
                _ => {}
            }
        })?;
        let struck = strings.into_iter().filter(|(_, string)| self.struck_strings.contains(string));
        sheet.partly_struck.extend(struck.map(|(position, _)| position));
        Ok(sheet)
    }

    /// Visits each element of the part whose path ends so, with the text at its start. A missing part has none.
    fn scan(&mut self, path: &str, mut visit: impl FnMut(&BytesStart, &str)) -> Result<(), String> {
        let normal = |path: &str| format!("/{}", path.replace('\\', "/").trim_start_matches(['/', '.']).to_lowercase());
        let wanted = normal(path);
        let is_wanted = |name: &str| normal(name).ends_with(&wanted);
        let Some(index) = self.archive.file_names().position(|name| name.is_ok_and(|name| is_wanted(&name))) else {
            return Ok(());
        };
        let mut reader =
            quick_xml::Reader::from_reader(BufReader::new(self.archive.by_index(index).map_err(unreadable)?));
        reader.config_mut().check_end_names = false;
        let (mut buffer, mut open) = (Vec::new(), None::<BytesStart<'static>>);
        loop {
            buffer.clear();
            let event = reader.read_event_into(&mut buffer).map_err(unreadable)?;
            if let Some(tag) = open.take() {
                visit(&tag, if let Event::Text(text) = &event { text } else { "" });
            }
            match event {
                Event::Start(tag) | Event::Empty(tag) => open = Some(tag.into_owned()),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found =
        tag.attributes().with_checks(false).map_while(Result::ok).find(|it| it.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(String::from)
}

fn number(tag: &BytesStart, name: &str) -> Option<u32> {
    attribute(tag, name)?.parse().ok()
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    attribute(tag, name).is_some_and(|it| it == "1" || it == "true")
}

fn strikes(tag: &BytesStart) -> bool {
    tag.local_name().as_ref() == "strike" && (attribute(tag, "val").is_none() || is_set(tag, "val"))
}

/// 3 for `C7`.
fn column_of(reference: &str) -> u32 {
    let letters = reference.bytes().take_while(u8::is_ascii_alphabetic).take(3);
    letters.fold(0, |sum, letter| sum * 26 + u32::from(letter.to_ascii_uppercase() - b'A') + 1)
}
