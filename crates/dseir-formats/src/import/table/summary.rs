//! Rows of totals and averages, and tasks that are only called so.

use super::body::Body;
use super::columns::Columns;
use super::grid::Row;
use super::header::{Field, key};
use super::number::roughly;
use super::prose::has;
use super::report::{Report, quoted};

const WORDS: &str = "total totals subtotal sum summe gesamt zwischensumme somme σ utilization utilisation auslastung \
    average avg mean mittelwert moyenne median max maximum min minimum count hyperperiod lcm";
const FILLERS: &str = "grand overall cpu core processor load of all tasks";

pub(super) fn is_called_so(row: &Row) -> bool {
    let Some((_, first)) = row.own().next() else { return false };
    let words: Vec<_> = first.text.split(' ').map(key).filter(|word| word.contains(char::is_alphabetic)).collect();
    let is_filler = |word: &String| has(FILLERS, word.trim_end_matches(|c: char| c.is_ascii_digit()));
    first.text == "∑"
        || (words.iter().any(|it| has(WORDS, it)) && words.iter().all(|it| has(WORDS, it) || is_filler(it)))
}

/// Leaves out the summaries, and moves to the tasks those that are as complete as a task and sum up nothing.
pub(super) fn settle(body: &mut Body, columns: &Columns, report: &mut Report) {
    let mut tasks = Vec::new();
    for &row in &body.summaries {
        let index = |field| columns.get(&field).map(|it| it.index).filter(|&index| row.get(index).is_some());
        let timer = Field::TIMERS.into_iter().chain([Field::Predecessor]).find_map(index);
        let (label, text) = (row.label(), quoted(&row.text()));
        let is_odd = |column: usize| !row.cells[column].text.ends_with('%') && !sums_up(row, column, &body.tasks);
        match index(Field::Wcet).zip(timer) {
            None if index(Field::Wcet).is_some_and(is_odd) && !key(&row.text()).contains("total") => {
                report.doubt(format!(
                    "{label} is left out as a summary, but could be a task without its period: {text}."
                ));
            }
            None => report.leave_out(format!("{label}, which is no task: {text}.")),
            Some((wcet, timer)) if [wcet, timer].iter().all(|&column| sums_up(row, column, &body.tasks)) => {
                report.doubt(format!("{label} is left out as a summary of the others, but could be a task: {text}."));
            }
            Some(_) => tasks.push(row),
        }
    }
    body.tasks.extend(tasks);
    body.tasks.sort_by_key(|row| row.number);
}

/// Whether the cell is the sum, mean, least or greatest of those above it, to the digits that people round to.
fn sums_up(row: &Row, column: usize, tasks: &[&Row]) -> bool {
    let value = |row: &Row| roughly(&row.get(column)?.text);
    let above: Vec<_> = tasks.iter().filter(|it| it.number < row.number).filter_map(|it| value(it)).collect();
    let Some(own) = value(row).filter(|_| above.len() > 1) else { return false };
    let sum: f64 = above.iter().sum();
    let ends = [f64::min, f64::max].map(|pick| above.iter().copied().fold(above[0], pick));
    [sum, sum / above.len() as f64].iter().chain(&ends).any(|figure| (figure - own).abs() <= own / 100.0)
}
