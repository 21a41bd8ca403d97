//! Finds the header, and gives each column its meaning.

use std::collections::BTreeMap;

use super::grid::{Grid, Row, letters};
use super::header::{FIELDS, Field, Heading, key};
use super::options::{TableOptions, Urgent};
use super::report::{Report, list, quoted};
use super::unit::Unit;

/// How many rows of title may stand above the header.
const MAX_TITLE_ROWS: usize = 50;

pub(super) struct Column {
    pub(super) index: usize,
    pub(super) title: String,
    pub(super) unit: Option<Unit>,
    pub(super) urgent: Option<Urgent>,
}

pub(super) type Columns = BTreeMap<Field, Column>;

/// How many fields the header names, and which row it is.
pub(super) fn find_header(grid: &Grid, options: &TableOptions) -> Option<(usize, usize)> {
    let score = |row: &Row| {
        let headings: Vec<_> =
            row.filled().filter(|(_, it)| !it.starts_as_number()).map(|(_, it)| Heading::read(&it.text)).collect();
        let known = FIELDS.iter().filter(|it| headings.iter().any(|one| one.is_surely(it) || one.is_likely(it)));
        let chosen = options.columns.iter().filter(|(_, title)| titled(row, title).is_some());
        if row.filled().count() < 2 { 0 } else { known.count() + chosen.count() }
    };
    let scores = grid.rows.iter().take(MAX_TITLE_ROWS + 1).map(score).zip(0..MAX_TITLE_ROWS + 1);
    scores.rev().filter(|&(score, _)| score > 0).max_by_key(|&(score, _)| score)
}

/// The column with this heading.
fn titled(header: &Row, title: &str) -> Option<usize> {
    let exact = header.filled().find(|(_, cell)| cell.text == title);
    exact.or_else(|| header.filled().find(|(_, cell)| key(&cell.text) == key(title))).map(|(index, _)| index)
}

struct Chooser<'a> {
    header: &'a Row,
    rows: &'a [&'a Row],
    /// The columns that have no meaning yet.
    free: BTreeMap<usize, Heading>,
    columns: Columns,
    report: &'a mut Report,
}

pub(super) fn choose(header: &Row, rows: &[&Row], options: &TableOptions, report: &mut Report) -> Columns {
    let free = header.filled().map(|(index, cell)| (index, Heading::read(&cell.text))).collect();
    let mut chooser = Chooser { header, rows, free, columns: Columns::new(), report };
    chooser.by_options(options);
    chooser.by_sure_headings();
    chooser.by_likely_headings();
    chooser.refuse_what_matters();
    chooser.list_the_rest();
    chooser.columns
}

impl Chooser<'_> {
    fn title(&self, index: usize) -> String {
        quoted(&self.header.cells[index].text)
    }

    fn values(&self, index: usize) -> impl Iterator<Item = String> {
        self.rows.iter().filter_map(move |row| row.get(index)).map(|cell| key(&cell.text))
    }

    fn free_where(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
        self.free.iter().filter(|(_, heading)| test(heading)).map(|(&index, _)| index).collect()
    }

    fn take(&mut self, field: Field, index: usize) {
        self.free.remove(&index);
        let Heading { unit, urgent, .. } = Heading::read(&self.header.cells[index].text);
        self.columns.insert(field, Column { index, title: self.title(index), unit, urgent });
    }

    fn named_by_option(&mut self, title: &str) -> Option<usize> {
        let index = titled(self.header, title);
        if index.is_none() {
            let message = format!("no column is headed {}; there are {}", quoted(title), self.titles());
            self.report.problem(self.header.number.to_string(), message);
        }
        index
    }

    fn titles(&self) -> String {
        list(self.header.filled().map(|(_, cell)| quoted(&cell.text)))
    }

    fn by_options(&mut self, options: &TableOptions) {
        for title in &options.ignore {
            if let Some(index) = self.named_by_option(title) {
                self.free.remove(&index);
            }
        }
        for (name, title) in &options.columns {
            let Some(known) = FIELDS.iter().find(|it| key(it.name) == key(name)) else {
                let names = FIELDS.map(|it| it.name).join(", ");
                self.report.problem("", format!("--column knows no field {}; there are {names}", quoted(name)));
                continue;
            };
            if let Some(index) = self.named_by_option(title) {
                self.take(known.field, index);
            }
        }
    }

    fn by_sure_headings(&mut self) {
        for known in &FIELDS {
            let mut found = self.free_where(|heading| heading.is_surely(known));
            // `Task name` goes before `Task ID`.
            found.sort_by_key(|&index| !key(&self.title(index)).contains("name"));
            if let Some(&first) = found.first().filter(|_| !self.columns.contains_key(&known.field)) {
                // Two columns of names, such as `Task` and `Name`, cannot change the timing.
                if let Some(&second) = found.get(1).filter(|_| known.field != Field::Name) {
                    self.refuse_both(known.field, first, second);
                }
                self.take(known.field, first);
            }
        }
    }

    fn refuse_both(&mut self, field: Field, first: usize, second: usize) {
        let (one, other, name) = (self.title(first), self.title(second), field.name());
        let message = format!("both {one} and {other} could be the {name}; choose with --column {name}=HEADING");
        self.report.problem(self.header.place(second), message);
        self.free.remove(&second);
    }

    fn by_likely_headings(&mut self) {
        for known in &FIELDS {
            let mut found = self.free_where(|heading| heading.is_likely(known));
            // A column called `type` or `arrival` may hold anything.
            found.retain(|&index| {
                let is_dispatch = self.values(index).any(|it| it.ends_with("periodic") || it == "sporadic");
                if is_dispatch { known.field != Field::Offset } else { known.field != Field::Dispatch }
            });
            // Beside `T`, `P` is the priority.
            found.sort_by_key(|&index| key(&self.title(index)) == "p");
            let Some(&index) = found.first() else { continue };
            let is_processor = |value: String| ["cpu", "core", "ecu", "proc"].iter().any(|it| value.starts_with(it));
            let field = match known.field {
                Field::Lock if self.values(index).any(is_processor) => Field::Processor,
                field => field,
            };
            let has_rate = [Field::Rate, Field::MinGap].iter().any(|it| self.columns.contains_key(it));
            if self.columns.contains_key(&field) || (field == Field::Period && has_rate) {
                continue;
            }
            if let Some(&second) = found.get(1).filter(|_| field == Field::Wcet || field == Field::Processor) {
                self.refuse_both(field, index, second);
            }
            if ![Field::Name, Field::Description, Field::Dispatch].contains(&field) {
                self.report.assume(format!("The column {} is the {}.", self.title(index), field.name()));
            }
            self.take(field, index);
        }
        let first = self.header.filled().next().map(|(index, _)| index).filter(|index| self.free.contains_key(index));
        if let Some(index) = first.filter(|_| !self.columns.contains_key(&Field::Name)) {
            self.report.assume(format!("The column {} is the name.", self.title(index)));
            self.take(Field::Name, index);
        }
    }

    fn refuse_what_matters(&mut self) {
        for known in FIELDS.iter().filter(|it| !self.columns.contains_key(&it.field)) {
            for index in self.free_where(|heading| heading.is_near(known)) {
                let (title, name) = (self.title(index), known.name);
                let message = format!(
                    "is {title} the {name}? Say so with --column {name}=HEADING, or leave it out with --ignore HEADING"
                );
                if self.values(index).next().is_some() {
                    self.report.problem(self.header.place(index), message);
                }
            }
        }
        for index in self.free_where(Heading::is_unsupported) {
            let is_harmless = |text: &str| {
                let value = key(text);
                value.trim_end_matches(char::is_alphabetic).bytes().all(|digit| digit == b'0') && value.starts_with('0')
                    || ["no", "fixed", "fixedpriority", "fp", "fpps", "schedfifo"].contains(&value.as_str())
            };
            if let Some(row) = self.rows.iter().find(|row| row.get(index).is_some_and(|it| !is_harmless(&it.text))) {
                let message = format!(
                    "the column {} changes the timing, and cannot be imported; leave it out with --ignore HEADING, \
                     and add what it says to the model",
                    self.title(index)
                );
                self.report.problem(row.place(index), message);
            }
        }
        let timers = [Field::Period, Field::Rate, Field::MinGap];
        for (fields, what) in [(&timers[..], "period or rate"), (&[Field::Wcet], "execution time")] {
            if !fields.iter().any(|field| self.columns.contains_key(field)) {
                let (titles, name) = (self.titles(), fields[0].name());
                let message = format!("none of {titles} is known as the {what}; name one with --column {name}=HEADING");
                self.report.problem(self.header.number.to_string(), message);
            }
        }
    }

    fn list_the_rest(&mut self) {
        let width = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        for index in (0..width).filter(|&index| self.columns.values().all(|column| column.index != index)) {
            if self.values(index).next().is_some() {
                let title = self.header.get(index).map_or_else(|| letters(index), |cell| quoted(&cell.text));
                self.report.leave_out(format!("The column {title}."));
            }
        }
    }
}
