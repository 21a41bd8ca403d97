//! Reads the value in a cell, or says why it cannot.

use std::collections::BTreeSet;

use super::columns::Columns;
use super::grid::{Cell, Row};
use super::header::{Field, key};
use super::number::{self, Flaw, Mark, Marks};
use super::options::TableOptions;
use super::report::{Report, quoted};
use super::unit::{Unit, writable};
use crate::import::Time;

/// What a percentage may be of.
#[derive(Clone, Copy, Default)]
pub(super) struct Wholes {
    pub(super) period: Option<Time>,
    pub(super) wcet: Option<Time>,
}

/// The digits of a time, its unit, and whether a point in the digits is sure to be a decimal point.
fn quantity(cell: &Cell) -> (String, String, bool) {
    if let Some(seconds) = number::duration(&cell.text) {
        return (seconds, "s".to_owned(), true);
    }
    let (digits, unit) = number::split(&cell.text);
    (digits.to_owned(), cell.suffix.as_deref().unwrap_or(unit).to_owned(), cell.is_number)
}

pub(super) struct Cells<'a> {
    pub(super) columns: &'a Columns,
    pub(super) options: &'a TableOptions,
    pub(super) report: &'a mut Report,
    pub(super) marks: Marks,
    /// Of a time that has none of its own.
    unit: Option<Unit>,
    /// No time has a unit, so all are taken to be in ms.
    pub(super) is_unit_guessed: bool,
    pub(super) has_rounded: bool,
    /// The columns whose lack of a unit or a clock has been reported.
    asked: BTreeSet<Field>,
}

impl<'a> Cells<'a> {
    /// `names_units` says that a title or note has a unit, so that none may be guessed.
    pub(super) fn new(
        columns: &'a Columns,
        rows: &[&Row],
        separator: Option<u8>,
        names_units: bool,
        options: &'a TableOptions,
        report: &'a mut Report,
    ) -> Self {
        let timed = || columns.iter().filter(|(field, _)| field.is_time());
        let cells = || timed().flat_map(|(_, column)| rows.iter().filter_map(|row| row.get(column.index)));
        let texts = cells()
            .filter(|cell| !cell.is_number && number::duration(&cell.text).is_none())
            .map(|cell| cell.text.as_str());
        let marks = options.decimal.map_or_else(|| Marks::seen_in(texts, separator == Some(b',')), Marks::given);
        let is_absolute = |unit: Option<Unit>| unit.is_some_and(|unit| !matches!(unit, Unit::Percent(_)));
        let has_units = names_units
            || timed().any(|(&field, it)| field == Field::Rate || is_absolute(it.unit) || it.unit_column.is_some())
            || cells().any(|cell| Unit::named(&quantity(cell).1).is_some());
        let is_unit_guessed = options.unit.is_none() && !has_units;
        let unit = options.unit.map(|unit| unit.0).or(is_unit_guessed.then_some(Unit::Time(Time::MS)));
        Self { columns, options, report, marks, unit, is_unit_guessed, has_rounded: false, asked: BTreeSet::new() }
    }

    pub(super) fn get<'r>(&self, row: &'r Row, field: Field) -> Option<&'r Cell> {
        row.get(self.columns.get(&field)?.index)
    }

    pub(super) fn problem(&mut self, row: &Row, field: Field, message: impl Into<String>) {
        let place = self.columns.get(&field).map_or_else(|| row.whole(), |column| row.place(column.index));
        self.report.problem(place, message);
    }

    /// Reports the cell's text and heading, followed by `complaint`.
    pub(super) fn refuse<T>(&mut self, row: &Row, field: Field, complaint: &str) -> Option<T> {
        let message =
            format!("{} under {} {complaint}", quoted(&self.get(row, field)?.text), self.columns[&field].title);
        self.problem(row, field, message);
        None
    }

    fn ask_once<T>(&mut self, row: &Row, field: Field, complaint: &str) -> Option<T> {
        if self.asked.insert(field) { self.refuse(row, field, complaint) } else { None }
    }

    /// `None` if the cell is blank, or has been reported. A percentage is of one of the `wholes`.
    pub(super) fn time(&mut self, row: &Row, field: Field, task: &str, wholes: Wholes) -> Option<Time> {
        let cell = self.get(row, field)?;
        let (digits, suffix, has_point) = quantity(cell);
        let digits = digits.as_str();
        let count = match number::parse(digits, if has_point { Marks::given(Mark::Point) } else { self.marks }) {
            Ok(count) => count,
            Err(_) if digits.starts_with(['-', '−']) => return self.refuse(row, field, "is negative"),
            Err(_) if cell.text.starts_with('=') => {
                return self.refuse(row, field, "is a formula without its result; recalculate the table in a spreadsheet and save it, or type the value");
            }
            Err(Flaw::Malformed) => return self.refuse(row, field, "is not a number"),
            Err(Flaw::OutOfRange) => return self.refuse(row, field, "is out of range"),
            Err(Flaw::Ambiguous) => {
                let complaint = "is ambiguous: a fraction, or thousands? Pass --decimal point or --decimal comma";
                return self.refuse(row, field, complaint);
            }
        };
        let own = self.stated_unit(row, field, &suffix)?;
        let may_be_zero = matches!(field, Field::Wcet | Field::Bcet | Field::Offset | Field::Jitter);
        if count.is_zero() {
            return if may_be_zero {
                Some(Time::ZERO)
            } else {
                self.refuse(row, field, "must be more than 0, or empty")
            };
        }
        let unit = match own.or(self.columns[&field].unit) {
            None if field == Field::Rate => {
                self.report.assume("Rates are in Hz.");
                Some(Unit::Hertz(1))
            }
            unit => unit.or(self.unit),
        };
        let clock = self.options.clock.map(|clock| clock.0);
        let nanoseconds = match unit {
            None => return self.ask_once(row, field, "has no unit; add one to the heading, or pass --unit"),
            Some(Unit::Cycles) if clock.is_none() => {
                return self.ask_once(row, field, "counts cycles; give their frequency, as in --clock 200MHz");
            }
            Some(Unit::Hertz(_)) if !matches!(field, Field::Period | Field::Rate) => {
                return self.ask_once(row, field, "is a frequency, not a time");
            }
            Some(unit @ Unit::Percent(of)) => {
                let whole = match of.unwrap_or(if field == Field::Bcet { Field::Wcet } else { Field::Period }) {
                    Field::Wcet => wholes.wcet.map(|time| (time, "WCET")),
                    _ => wholes.period.map(|time| (time, "period")),
                };
                let Some((whole, name)) = whole else {
                    return self.refuse(row, field, "is a percentage, but this task has no time that it could be of");
                };
                self.report.assume(format!("A percentage under {} is of the {name}.", self.columns[&field].title));
                unit.nanoseconds(count, clock, Some(whole))
            }
            Some(unit) => unit.nanoseconds(count, clock, None),
        };
        let round_up = matches!(field, Field::Wcet | Field::Jitter);
        let time = nanoseconds.and_then(|it| writable(it, round_up)).filter(|it| may_be_zero || it.0 > Time::ZERO);
        let Some((time, is_rounded)) = time else {
            return self.refuse(row, field, "is out of range: a time lies between 1 ns and 292 years");
        };
        if is_rounded {
            self.has_rounded = true;
            let name = if field == Field::Rate { "period" } else { field.name() };
            let (task, way) = (quoted(task), if round_up { "up" } else { "down" });
            self.report.assume(format!("The {name} of {task} is rounded {way} to {time}, since no tick divides it."));
        }
        Some(time)
    }

    /// The unit in the cell, or in its row's column of units. The outer `None` is for one that has been reported.
    fn stated_unit(&mut self, row: &Row, field: Field, suffix: &str) -> Option<Option<Unit>> {
        let column = &self.columns[&field];
        let beside = column.unit_column.and_then(|index| row.get(index)).filter(|_| suffix.is_empty());
        let unit = match beside.map_or(suffix, |cell| cell.text.trim_matches(['[', ']', '(', ')'])) {
            "" => return Some(None),
            "%" => column.unit.filter(|unit| matches!(unit, Unit::Percent(_))).or(Some(Unit::Percent(None))),
            word => Unit::named(word),
        };
        if unit.is_none() {
            let word = quoted(beside.map_or(suffix, |cell| &cell.text));
            let complaint = format!("has an unknown unit, {word}; there are ns, us, ms, s, min, Hz, kHz, cycles and %");
            return self.refuse(row, field, &complaint);
        }
        Some(unit)
    }

    pub(super) fn integer(&mut self, row: &Row, field: Field) -> Option<i64> {
        let text = self.get(row, field)?.text.replace('−', "-");
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((&text, ""));
        // Three zeros may be thousands.
        let is_whole = fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
        let value = whole.parse::<i32>().ok().filter(|_| is_whole);
        value.map(i64::from).or_else(|| self.refuse(row, field, "is not a plain whole number"))
    }

    pub(super) fn is_preemptive(&mut self, row: &Row) -> Option<bool> {
        let field = [Field::Preemptive, Field::NonPreemptive].into_iter().find(|&it| self.get(row, it).is_some())?;
        match key(&self.get(row, field)?.text).as_str() {
            "yes" | "y" | "true" | "1" | "x" | "ja" | "wahr" | "oui" | "vrai" | "si" => {
                Some(field == Field::Preemptive)
            }
            "no" | "n" | "false" | "0" | "nein" | "falsch" | "non" | "faux" => Some(field != Field::Preemptive),
            "preemptive" | "preemptible" | "preemptable" | "full" => Some(true),
            "nonpreemptive" | "nonpreemptible" | "nonpreemptable" | "np" => Some(false),
            "cooperative" => {
                self.refuse(row, field, "cannot be imported: the table does not say where the task yields")
            }
            _ => self.refuse(row, field, "is neither yes nor no"),
        }
    }
}
