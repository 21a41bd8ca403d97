//! The units that a table states outside its headings and values: in a row, a column or a note of their own.

use super::body::Body;
use super::columns::{Column, Columns};
use super::grid::Row;
use super::header::{FIELDS, Field, Heading};
use super::prose::{self, Subject, UnitNote};
use super::report::{Report, quoted};
use super::unit::Unit;

/// Gives each time its unit from the nearest place that has one. True if some unit is named but was not understood.
pub(super) fn add(body: &Body, unit_columns: &[usize], columns: &mut Columns, report: &mut Report) -> bool {
    if let Some(row) = body.units {
        from_row_below(row, columns, report);
    }
    unit_columns.iter().for_each(|&index| from_column(index, unit_columns.len() == 1, &body.header, columns, report));
    let margin = body.header.filled().next().map_or(0, |(index, _)| index);
    let is_sentence = |row: &&Row| {
        let first = row.own().next();
        first.is_none_or(|(index, cell)| cell.text.ends_with(':') || (row.own().count() == 1 && index <= margin))
    };
    let (sentences, groups): (Vec<_>, Vec<_>) = body.titles.iter().partition(is_sentence);
    groups.iter().rev().for_each(|row| from_row_above(row, columns, report));
    let notes: Vec<_> = sentences.iter().chain(&body.notes).flat_map(|row| prose::unit_notes(&row.text())).collect();
    let is_divided =
        body.notes.iter().any(|row| body.is_among_tasks(row) && !prose::unit_notes(&row.text()).is_empty());
    for (&field, column) in lacking(columns).filter(|_| !is_divided) {
        let said = |is_about: &dyn Fn(&UnitNote) -> bool| -> Vec<_> {
            notes.iter().filter(|note| is_about(note)).map(|note| note.unit).collect()
        };
        let mut units = said(&|note| matches!(&note.subject, Subject::Fields(fields) if fields.contains(&field)));
        if units.is_empty() && notes.iter().all(|note| note.subject != Subject::Unclear) {
            units = said(&|note| note.subject == Subject::AllTimes && suits(note.unit, field));
        }
        if let Some(&unit) = units.first().filter(|&first| units.iter().all(|unit| unit == first)) {
            column.unit = Some(unit);
            report.assume(format!("The column {} is in {unit}, as a note says.", column.title));
        }
    }
    let in_groups = groups.iter().flat_map(|row| row.own()).any(|(_, cell)| !prose::unit_notes(&cell.text).is_empty());
    in_groups || !notes.is_empty()
}

fn times(columns: &mut Columns) -> impl Iterator<Item = (&Field, &mut Column)> {
    columns.iter_mut().filter(|(field, _)| field.is_time())
}

fn lacking(columns: &mut Columns) -> impl Iterator<Item = (&Field, &mut Column)> {
    times(columns).filter(|(_, column)| column.unit.is_none())
}

/// A unit for many columns is for the rates if it is a frequency, and else for the others.
fn suits(unit: Unit, field: Field) -> bool {
    matches!(unit, Unit::Hertz(_)) == (field == Field::Rate)
}

fn from_row_below(row: &Row, columns: &mut Columns, report: &mut Report) {
    for (_, column) in times(columns) {
        let Some(cell) = row.get(column.index) else { continue };
        match Heading::read(&cell.text).unit.filter(|&unit| column.unit.is_none_or(|own| own == unit)) {
            Some(unit) => column.unit = Some(unit),
            // The lower half of a merged heading.
            None if cell.is_copy && column.title == quoted(&cell.text) => {}
            None => report.problem(row.place(column.index), format!("this is no unit for {}", column.title)),
        }
    }
}

fn from_row_above(row: &Row, columns: &mut Columns, report: &mut Report) {
    for (&field, column) in lacking(columns) {
        let Some(cell) = row.spanning(column.index) else { continue };
        let heading = Heading::read(&cell.text);
        let unit = match &prose::unit_notes(&cell.text)[..] {
            _ if heading.is_only_unit() => heading.unit.filter(|_| row.get(column.index).is_some()),
            [note] => Some(note.unit).filter(|&unit| suits(unit, field)),
            _ => None,
        };
        if let Some(unit) = unit {
            column.unit = Some(unit);
            report.assume(format!(
                "The column {} is in {unit}, as {} above it says.",
                column.title,
                quoted(&cell.text)
            ));
        }
    }
}

/// A column of units is for the field that it names, or for all if it is alone and beside them, or for its neighbour.
fn from_column(index: usize, is_alone: bool, header: &Row, columns: &mut Columns, report: &mut Report) {
    let heading = header.get(index).filter(|cell| !cell.is_copy).map(|cell| Heading::read(&cell.text));
    let subject = heading.map(Heading::without_word_for_unit);
    let is_general = subject.as_ref().is_some_and(Heading::is_empty);
    let is_named = |field: Field| {
        let known = &FIELDS[field as usize];
        subject.as_ref().is_some_and(|it| it.is_surely(known) || it.is_likely(known))
    };
    let names_one = times(columns).any(|(&field, _)| is_named(field));
    let is_beside = [true, false].iter().any(|&side| times(columns).all(|(_, it)| (it.index < index) == side));
    let is_for_all = is_general && is_alone && is_beside;
    let mut is_used = is_for_all;
    for (&field, column) in times(columns) {
        let is_own = match () {
            _ if names_one => is_named(field),
            _ if is_for_all => column.unit.is_none() && field != Field::Rate,
            _ => column.index + 1 == index,
        };
        if is_own {
            (column.unit_column, is_used) = (Some(index), true);
        }
    }
    if !is_used {
        let message = "which time are these units for? Head the column as in `Period unit`, or pass --ignore";
        report.problem(header.place(index), message);
    }
}
