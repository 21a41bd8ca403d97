//! Gives each column its meaning.

use std::collections::{BTreeMap, BTreeSet};

use super::grid::{Cell, Row, letters};
use super::header::{FIELDS, Field, Heading, key};
use super::layout::{position, titled};
use super::options::{TableOptions, Urgent};
use super::prose::has;
use super::report::{Report, list, quoted};
use super::unit::Unit;
use super::unread::counts_rows;

pub(super) struct Column {
    pub(super) index: usize,
    pub(super) title: String,
    pub(super) unit: Option<Unit>,
    /// The column that gives each row's unit.
    pub(super) unit_column: Option<usize>,
    pub(super) urgent: Option<Urgent>,
}

pub(super) type Columns = BTreeMap<Field, Column>;

#[derive(Default)]
pub(super) struct Chosen {
    pub(super) columns: Columns,
    /// The columns that hold the units of others.
    pub(super) units: Vec<usize>,
    pub(super) ignored: Vec<usize>,
}

/// What messages call a column.
pub(super) fn title(header: &Row, index: usize) -> String {
    let position = || if header.is_column { format!("in row {}", index + 1) } else { letters(index) };
    header.get(index).map_or_else(position, |cell| quoted(&cell.text))
}

struct Chooser<'a> {
    header: &'a Row,
    rows: &'a [&'a Row],
    /// The columns that have no meaning yet.
    free: BTreeMap<usize, Heading>,
    columns: Columns,
    ignored: Vec<usize>,
    report: &'a mut Report,
}

pub(super) fn choose(header: &Row, rows: &[&Row], options: &TableOptions, report: &mut Report) -> Chosen {
    let width = rows.iter().map(|row| row.cells.len()).fold(header.cells.len(), usize::max);
    let free =
        (0..width).map(|index| (index, Heading::read(header.get(index).map_or("", |cell| &cell.text)))).collect();
    let mut chooser = Chooser { header, rows, free, columns: Columns::new(), ignored: Vec::new(), report };
    chooser.by_options(options);
    let units = chooser.columns_of_units();
    chooser.by_sure_headings();
    chooser.by_likely_headings();
    chooser.name_by_place();
    Chosen { columns: chooser.columns, units, ignored: chooser.ignored }
}

impl Chooser<'_> {
    fn title(&self, index: usize) -> String {
        title(self.header, index)
    }

    fn cells(&self, index: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().filter_map(move |row| row.get(index))
    }

    fn values(&self, index: usize) -> impl Iterator<Item = String> {
        self.cells(index).map(|cell| key(&cell.text))
    }

    fn free_where(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
        self.free.iter().filter(|(_, heading)| test(heading)).map(|(&index, _)| index).collect()
    }

    fn take(&mut self, field: Field, index: usize) {
        self.free.remove(&index);
        let Heading { unit, urgent, .. } = Heading::read(self.header.get(index).map_or("", |cell| &cell.text));
        self.columns.insert(field, Column { index, title: self.title(index), unit, unit_column: None, urgent });
    }

    fn named_by_option(&mut self, title: &str) -> Option<usize> {
        let index =
            titled(self.header, title).or_else(|| position(title).filter(|&it| self.cells(it).next().is_some()));
        if index.is_none() {
            let message = match self.titles().as_str() {
                "" => format!("the table has no header, and no column {}", quoted(title)),
                titles => format!("no column is headed {}; there are {titles}", quoted(title)),
            };
            self.report.problem(self.header.whole(), message);
        }
        index
    }

    fn titles(&self) -> String {
        list(self.header.filled().map(|(_, cell)| quoted(&cell.text)))
    }

    fn by_options(&mut self, options: &TableOptions) {
        self.ignored = options.ignore.iter().filter_map(|title| self.named_by_option(title)).collect();
        self.free.retain(|index, _| !self.ignored.contains(index));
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
            // Shares of a processor are no processors, and a percentage beside a time only repeats it.
            let is_share = |&index: &usize| {
                matches!(self.free[&index].unit, Some(Unit::Percent(_)))
                    || (self.cells(index).next().is_some() && self.cells(index).all(|cell| cell.text.ends_with('%')))
            };
            if known.field == Field::Processor || !found.iter().all(is_share) {
                found.retain(|index| !is_share(index));
            }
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
        self.ignored.push(second);
    }

    fn by_likely_headings(&mut self) {
        for known in &FIELDS {
            let mut found = self.free_where(|heading| heading.is_likely(known));
            // A column called `type` or `arrival` may hold anything.
            found.retain(|&index| {
                let is_dispatch = self.values(index).any(|it| it.ends_with("periodic") || has("sporadic cyclic", &it))
                    || (self.cells(index).next().is_some() && self.values(index).all(|it| has("p s a", &it)));
                if is_dispatch { known.field != Field::Offset } else { known.field != Field::Dispatch }
            });
            found.retain(|&index| {
                !matches!(self.free[&index].unit, Some(Unit::Percent(_))) || known.field != Field::Period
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
    }

    fn columns_of_units(&mut self) -> Vec<usize> {
        let holds_units = |(&index, heading): (&usize, &Heading)| {
            let is_unit = |cell: &Cell| Unit::named(cell.text.trim_matches(['[', ']', '(', ')'])).is_some();
            let is_headed_so = heading.has_word_for_unit() || self.header.get(index).is_none_or(|cell| cell.is_copy);
            // `S` is also short for sporadic.
            let is_plain = self.cells(index).all(is_unit) && self.values(index).any(|value| value != "s");
            let is_name = heading.is_surely(&FIELDS[Field::Name as usize]);
            // Under `Period unit`, any word is meant as a unit.
            let subject = Heading::read(&self.title(index)).without_word_for_unit();
            let is_said = heading.has_word_for_unit() && subject.is_time() && self.cells(index).next().is_some();
            (is_said || (self.cells(index).any(is_unit) && (is_headed_so || is_plain) && !is_name)).then_some(index)
        };
        let found: Vec<_> = self.free.iter().filter_map(holds_units).collect();
        self.free.retain(|index, _| !found.contains(index));
        found
    }

    /// The first column has the names if it is nothing else, and tells the tasks apart by words or by counting them.
    fn name_by_place(&mut self) {
        let first = self.rows.iter().filter_map(|row| row.filled().next()).map(|(index, _)| index).min();
        let Some((index, heading)) = first.and_then(|index| Some((index, self.free.get(&index)?))) else { return };
        let is_distinct = self.cells(index).map(|cell| &cell.text).collect::<BTreeSet<_>>().len() == self.rows.len();
        let is_count = counts_rows(self.cells(index)) && (heading.is_empty() || heading.is_label());
        let is_other = heading.is_unsupported() || FIELDS.iter().any(|known| heading.is_near(known));
        let has_words = !self.cells(index).all(Cell::starts_as_number);
        if is_distinct && (has_words || is_count) && !is_other && !self.columns.contains_key(&Field::Name) {
            self.report.assume(format!("The column {} is the name.", self.title(index)));
            self.take(Field::Name, index);
        }
    }
}
