//! Finds the header of a table, which may also run down its side or be missing.

use super::grid::{Cell, Grid, MAX_COLUMNS, Row};
use super::header::{FIELDS, Field, Heading, key};
use super::options::TableOptions;

/// How many rows of title may stand above the header.
const MAX_TITLE_ROWS: usize = 50;

pub(super) struct Layout {
    /// With a task in each row.
    pub(super) grid: Grid,
    /// `None` if the columns are known by position alone.
    pub(super) header_at: Option<usize>,
    /// How many fields are recognised.
    pub(super) score: usize,
}

/// How well a row does as the header.
#[derive(Clone, Copy)]
struct Candidate {
    at: usize,
    fields: usize,
    sure: usize,
    /// It names both a period and an execution time.
    is_complete: bool,
}

impl Layout {
    pub(super) fn find(grid: Grid, options: &TableOptions) -> Option<Self> {
        let across = best_header(&grid, options);
        if across.is_none_or(|it| grid.rows[it.at].numbers() > 0)
            && let Some((header_at, score)) = by_position(&grid, options)
        {
            return Some(Self { grid, header_at, score });
        }
        let turned = grid.transposed();
        let is_better = |down: &Candidate| across.is_none_or(|it| !it.is_complete || it.sure < down.sure);
        let (grid, header) = match best_header(&turned, options).filter(|it| it.is_complete && is_better(it)) {
            Some(down) => (turned, down),
            None => (grid, across?),
        };
        Some(Self { grid, header_at: Some(header.at), score: header.fields })
    }
}

fn best_header(grid: &Grid, options: &TableOptions) -> Option<Candidate> {
    let rows = grid.rows.iter().take(MAX_TITLE_ROWS + 1).enumerate();
    let rows = rows.filter(|(_, row)| row.own().count() >= 2 && row.numbers() * 2 < row.filled().count());
    let candidates = rows.map(|(at, row)| {
        let headings: Vec<_> =
            row.filled().filter(|(_, it)| !it.starts_as_number()).map(|(_, it)| Heading::read(&it.text)).collect();
        let is_named = |field: Field| {
            let known = &FIELDS[field as usize];
            headings.iter().any(|it| it.is_surely(known) || it.is_likely(known))
        };
        let chosen = options.columns.iter().filter(|(_, title)| titled(row, title).is_some()).count();
        Candidate {
            at,
            fields: chosen + FIELDS.iter().filter(|it| is_named(it.field)).count(),
            sure: chosen + FIELDS.iter().filter(|known| headings.iter().any(|it| it.is_surely(known))).count(),
            is_complete: is_named(Field::Wcet) && Field::TIMERS.into_iter().any(is_named),
        }
    });
    candidates.rev().filter(|it| it.fields > 0).max_by_key(|it| it.fields)
}

/// The header, if a row of words stands right above the numbers, and how many plain numbers the first task has.
fn by_position(grid: &Grid, options: &TableOptions) -> Option<(Option<usize>, usize)> {
    let positions: Vec<_> = options.columns.iter().map(|(_, title)| position(title)).collect::<Option<_>>()?;
    let has_number = |row: &Row| positions.iter().any(|&index| row.get(index).is_some_and(Cell::starts_as_number));
    let first = grid.rows.iter().position(|row| row.own().count() >= 2 && has_number(row))?;
    let is_header =
        |&at: &usize| grid.rows[at].numbers() == 0 && positions.iter().all(|&it| grid.rows[at].get(it).is_some());
    let is_plain = |cell: &Cell| cell.starts_as_number() && !cell.text.contains([';', '|']);
    let score = grid.rows[first].filled().filter(|(_, cell)| is_plain(cell)).count();
    Some((first.checked_sub(1).filter(is_header), score))
}

/// The column with this heading.
pub(super) fn titled(header: &Row, title: &str) -> Option<usize> {
    let exact = header.filled().find(|(_, cell)| cell.text == title);
    exact.or_else(|| header.filled().find(|(_, cell)| key(&cell.text) == key(title))).map(|(index, _)| index)
}

/// The index of the column that `3` or `C` stands for.
pub(super) fn position(text: &str) -> Option<usize> {
    let number = match text.len() <= 2 && text.bytes().all(|byte| byte.is_ascii_uppercase()) {
        true => text.bytes().fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A') + 1),
        false => text.parse().ok()?,
    };
    number.checked_sub(1).filter(|&index| index < MAX_COLUMNS)
}
