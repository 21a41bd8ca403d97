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

pub(super) struct Cells<'a> {
    pub(super) columns: &'a Columns,
    pub(super) options: &'a TableOptions,
    pub(super) report: &'a mut Report,
    marks: Marks,
    /// Of a time that has none of its own.
    unit: Option<Unit>,
    /// The columns whose lack of a unit or a clock has been reported.
    asked: BTreeSet<Field>,
}

impl<'a> Cells<'a> {
    pub(super) fn new(
        columns: &'a Columns,
        rows: &[&Row],
        separator: Option<u8>,
        options: &'a TableOptions,
        report: &'a mut Report,
    ) -> Self {
        let timed = || columns.iter().filter(|(field, _)| field.is_time());
        let cells = || timed().flat_map(|(_, column)| rows.iter().filter_map(|row| row.get(column.index)));
        let texts = || cells().filter(|cell| !cell.is_number).map(|cell| cell.text.as_str());
        let marks = options.decimal.map_or_else(|| Marks::seen_in(texts(), separator == Some(b',')), Marks::given);
        let has_units = timed().any(|(&field, column)| field == Field::Rate || column.unit.is_some())
            || texts().any(|text| Unit::named(number::split(text).1).is_some());
        let mut unit = options.unit.map(|unit| unit.0);
        if unit.is_none() && !has_units {
            report.assume("Times are in ms, since the table names no unit (--unit). No verdict depends on that.");
            unit = Some(Unit::Time(Time::MS));
        }
        Self { columns, options, report, marks, unit, asked: BTreeSet::new() }
    }

    pub(super) fn get<'r>(&self, row: &'r Row, field: Field) -> Option<&'r Cell> {
        row.get(self.columns.get(&field)?.index)
    }

    pub(super) fn problem(&mut self, row: &Row, field: Field, message: impl Into<String>) {
        let place = self.columns.get(&field).map_or_else(|| row.number.to_string(), |column| row.place(column.index));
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

    /// `None` if the cell is blank, or has been reported.
    pub(super) fn time(&mut self, row: &Row, field: Field, task: &str) -> Option<Time> {
        let cell = self.get(row, field)?;
        let (digits, suffix) = number::split(&cell.text);
        let count = match number::parse(digits, if cell.is_number { Marks::given(Mark::Point) } else { self.marks }) {
            Ok(count) => count,
            Err(_) if digits.starts_with(['-', '−']) => return self.refuse(row, field, "is negative"),
            Err(_) if cell.text.starts_with('=') => {
                return self.refuse(row, field, "is a formula without its result; save the table from a spreadsheet");
            }
            Err(Flaw::Malformed) => return self.refuse(row, field, "is not a number"),
            Err(Flaw::OutOfRange) => return self.refuse(row, field, "is out of range"),
            Err(Flaw::Ambiguous) => {
                let complaint = "is ambiguous: a fraction, or thousands? Pass --decimal point or --decimal comma";
                return self.refuse(row, field, complaint);
            }
        };
        let own = Unit::named(suffix);
        if own.is_none() && !suffix.is_empty() {
            return self.refuse(row, field, "has an unknown unit; there are ns, us, ms, s, min, Hz, kHz and cycles");
        }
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
            Some(unit) => unit.nanoseconds(count, clock),
        };
        let round_up = matches!(field, Field::Wcet | Field::Jitter);
        let time = nanoseconds.and_then(|it| writable(it, round_up)).filter(|it| may_be_zero || it.0 > Time::ZERO);
        let Some((time, is_rounded)) = time else {
            return self.refuse(row, field, "is out of range: a time lies between 1 ns and 292 years");
        };
        if is_rounded {
            let name = if field == Field::Rate { "period" } else { field.name() };
            let (task, way) = (quoted(task), if round_up { "up" } else { "down" });
            self.report.assume(format!("The {name} of {task} is rounded {way} to {time}, since no tick divides it."));
        }
        Some(time)
    }

    pub(super) fn priority(&mut self, row: &Row) -> Option<i64> {
        let text = self.get(row, Field::Priority)?.text.replace('−', "-");
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((&text, ""));
        // Three zeros may be thousands.
        let is_whole = fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
        let value = whole.parse::<i32>().ok().filter(|_| is_whole);
        value.map(i64::from).or_else(|| self.refuse(row, Field::Priority, "is not a plain whole number"))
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
