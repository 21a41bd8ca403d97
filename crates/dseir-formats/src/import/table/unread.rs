//! Accounts for each column that holds no field: it has no bearing on timing, is refused, or is a doubt.

use super::body::Body;
use super::columns::{Chosen, title};
use super::grid::Cell;
use super::header::{FIELDS, Field, Heading, key};
use super::options::{Policy, TableOptions};
use super::prose::{self, has};
use super::report::{Report, list, quoted};

pub(super) fn account_for_columns(body: &Body, chosen: &Chosen, options: &TableOptions, report: &mut Report) {
    let width = body.tasks.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let is_read = |index: &usize| chosen.columns.values().any(|it| it.index == *index) || chosen.units.contains(index);
    for index in (0..width).filter(|index| !is_read(index)) {
        let values: Vec<_> = body.tasks.iter().filter_map(|&row| Some((row, row.get(index)?))).collect();
        let Some(&(_, sample)) = values.first() else { continue };
        let title = title(&body.header, index);
        let heading = Heading::read(body.header.get(index).map_or("", |cell| &cell.text));
        let effect = values.iter().find(|(_, cell)| !changes_nothing(cell, options.policy));
        let is_present = |field| chosen.columns.contains_key(&field);
        // A second list of locks or predecessors would add to the first, while a second period is most likely a copy.
        let near: Vec<_> = FIELDS.iter().filter(|known| heading.is_near(known)).map(|it| it.field).collect();
        let missing = near.iter().find(|&&it| !is_present(it) || matches!(it, Field::Lock | Field::Predecessor));
        let is_repeat = !near.is_empty() || FIELDS.iter().any(|it| heading.is_surely(it) || heading.is_likely(it));
        let holds_times = heading.has_time_unit()
            || values.iter().all(|(_, it)| it.starts_as_number() && prose::has_quantity(&it.text));
        let cells = || values.iter().map(|(_, cell)| *cell);
        let is_harmless = heading.is_result(is_present(Field::Deadline))
            || (heading.is_label() && !holds_times && only_describe(&heading, cells()))
            || (heading.is_empty() && counts_rows(cells()))
            || (heading.is_surely(&FIELDS[Field::Processor as usize]) && cells().all(|it| it.text.ends_with('%')));
        let leave_out = |report: &mut Report| report.leave_out(format!("The column {title}."));
        if chosen.ignored.contains(&index) {
            leave_out(report);
            if heading.is_unsupported() && effect.is_some() {
                report.doubt(format!("The column {title} changes the timing, and is ignored. Add what it says here."));
            }
        } else if heading.is_unsupported() {
            let Some((row, cell)) = effect else {
                leave_out(report);
                continue;
            };
            let cure = match cell.text.parse::<Policy>() {
                Ok(_) => "if all tasks have one policy, pass it with --policy",
                Err(_) => "leave it out with --ignore HEADING, and add what it says to the model",
            };
            report.problem(
                row.place(index),
                format!("the column {title} changes the timing, and cannot be imported; {cure}"),
            );
        } else if is_harmless {
            leave_out(report);
        } else if let Some(name) = missing.map(|field| field.name()) {
            let message = format!(
                "is {title} the {name}? Say so with --column {name}=HEADING, or leave it out with --ignore HEADING"
            );
            report.problem(body.header.place(index), message);
        } else if holds_times && !is_repeat && !heading.is_result(true) && effect.is_some() {
            let message = format!(
                "{title} holds times, but which? Say so with --column FIELD=HEADING, or leave it out with --ignore HEADING"
            );
            report.problem(body.header.place(index), message);
        } else {
            report.doubt(format!(
                "The column {title}, with values such as {}, is not read. If it bears on timing, name its field with \
                 --column; if not, pass --ignore.",
                quoted(&sample.text)
            ));
        }
    }
}

pub(super) fn refuse_missing_fields(body: &Body, chosen: &Chosen, report: &mut Report) {
    for (fields, what) in [(&Field::TIMERS[..], "period or rate"), (&[Field::Wcet], "execution time")] {
        if !fields.iter().any(|field| chosen.columns.contains_key(field)) {
            let name = fields[0].name();
            let message = match list(body.header.filled().map(|(_, cell)| quoted(&cell.text))).as_str() {
                "" => format!("which column is the {what}? Name it by its number, as in --column {name}=2"),
                titles => format!("none of {titles} is known as the {what}; name one with --column {name}=HEADING"),
            };
            report.problem(body.header.whole(), message);
        }
    }
}

/// Whether the cells under a heading such as `Comment` or `Number` are what it suggests.
fn only_describe<'a>(heading: &Heading, mut cells: impl Iterator<Item = &'a Cell> + Clone) -> bool {
    let has_figures = cells.clone().all(Cell::starts_as_number) && !counts_rows(cells.clone());
    let says_more = heading.is_remark() && cells.any(|it| prose::speaks_of_timing(&it.text));
    !(says_more || heading.is_vague() && has_figures)
}

/// Zero, no, or the policy that is in use.
fn changes_nothing(cell: &Cell, policy: Option<Policy>) -> bool {
    let value = key(&cell.text);
    let is_zero =
        value.trim_end_matches(char::is_alphabetic).bytes().all(|digit| digit == b'0') && value.starts_with('0');
    is_zero || has("no false", &value) || cell.text.parse() == Ok(policy.unwrap_or(Policy::Fixed))
}

/// Whether the cells count up from 0 or 1.
pub(super) fn counts_rows<'a>(cells: impl Iterator<Item = &'a Cell>) -> bool {
    let numbers: Vec<_> = cells.map(|cell| cell.text.parse::<usize>().ok()).collect();
    [0, 1].iter().any(|first| numbers.iter().enumerate().all(|(index, number)| *number == Some(first + index)))
}
