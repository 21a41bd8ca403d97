//! What titles, notes and comments say in words.

use super::grid::Grid;
use super::header::{FIELDS, Field, Heading, key};
use super::number;
use super::unit::Unit;

/// The beginnings of words about what changes a schedule.
const TIMING: &str = "preempt nonpreempt cooperativ edf llf roundrobin timeslic quantum mutex semaphor lock blocking \
    blocked blocks critical suspend jitter deadline offset overhead contextswitch sporadic aperiodic burst twice \
    instances disable wcet priorit";
/// Words by which a note speaks of all times.
const ALL_TIMES: &str =
    "all time times timing timings value values unit units other others rest zeit zeiten einheit temps";

pub(super) fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// Each word, after the sign before it.
fn words(text: &str) -> impl Iterator<Item = (Option<char>, &str)> {
    let mut sign = None;
    text.split_inclusive(|c: char| !c.is_alphanumeric()).filter_map(move |piece| {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        let next = piece[word.len()..].chars().next().filter(|c| !c.is_whitespace());
        let before = sign;
        sign = if word.is_empty() { next.or(sign) } else { next };
        (!word.is_empty()).then_some((before, word))
    })
}

/// Whether it holds something like `5 ms`.
pub(super) fn has_quantity(text: &str) -> bool {
    let mut follows_number = false;
    words(text).any(|(_, word)| {
        let (digits, unit) = number::split(word);
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let is_counted = is_number || (digits.is_empty() && follows_number);
        follows_number = is_number && unit.is_empty();
        is_counted && Unit::named(unit).is_some()
    })
}

pub(super) fn speaks_of_timing(text: &str) -> bool {
    let words: Vec<_> = words(text).map(|(_, word)| key(word)).collect();
    let pairs = words.windows(2).map(<[String]>::concat);
    let is_timing = |word: &str| TIMING.split_whitespace().any(|stem| word.starts_with(stem));
    has_quantity(text) || words.iter().cloned().chain(pairs).any(|word| is_timing(&word))
}

/// Such as `Period and deadline in ms`.
pub(super) struct UnitNote {
    pub(super) unit: Unit,
    pub(super) subject: Subject,
}

#[derive(PartialEq, Eq)]
pub(super) enum Subject {
    Fields(Vec<Field>),
    AllTimes,
    Unclear,
}

/// Each unit that is named without a number, with what the words before it speak of.
pub(super) fn unit_notes(text: &str) -> Vec<UnitNote> {
    let (mut notes, mut fields, mut since) = (Vec::new(), Vec::new(), Vec::<String>::new());
    let is_alone = words(text).nth(1).is_none();
    for (sign, word) in words(text).take(200) {
        let last = since.last().map_or("", String::as_str);
        let is_cued = is_alone
            || sign.is_some_and(|sign| "([:/=".contains(sign))
            || has("in en are", last)
            || (sign.is_none() && (has(ALL_TIMES, last) || !fields_named(last).is_empty()));
        // These are everyday words too.
        let is_plain = !has("s us second min cycles", &word.to_lowercase()) || (is_cued && word != "min");
        let is_counted = !last.is_empty() && last.bytes().all(|byte| byte.is_ascii_digit()) && sign.is_none();
        let Some(unit) = Unit::named(word).filter(|_| is_plain && !is_counted) else {
            fields.extend(fields_named(&key(word)));
            since.push(key(word));
            continue;
        };
        let subject = match std::mem::take(&mut fields) {
            fields if !fields.is_empty() => Subject::Fields(fields),
            _ if since.iter().any(|it| has(ALL_TIMES, it)) || since.iter().all(|it| it == "in") => Subject::AllTimes,
            _ => Subject::Unclear,
        };
        notes.push(UnitNote { unit, subject });
        since.clear();
    }
    // As in `ms for periods`, where each unit stands before its subject.
    if !fields.is_empty() {
        notes.iter_mut().for_each(|note| note.subject = Subject::Unclear);
    }
    notes
}

/// Whether any cell names a unit, with a number or without.
pub(super) fn names_unit(grid: &Grid) -> bool {
    let mut texts = grid.rows.iter().flat_map(|row| row.own()).map(|(_, cell)| cell.text.as_str());
    // A lone `S` is more often a type or a name.
    texts.any(|text| {
        text.len() > 1
            && words(text).any(|(_, it)| Unit::named(number::split(it).1).is_some())
            && (has_quantity(text) || !unit_notes(text).is_empty())
    })
}

fn fields_named(word: &str) -> Vec<Field> {
    if has("execution exec computation runtime runtimes laufzeit laufzeiten", word) {
        return vec![Field::Wcet, Field::Bcet];
    }
    let headings = [word, word.trim_end_matches('s'), &word.replace("ies", "y")].map(Heading::read);
    let times = FIELDS.iter().filter(|it| it.field.is_time());
    let is_named = |it: &&_| headings.iter().any(|one| one.is_surely(it) || (word.len() == 1 && one.is_likely(it)));
    times.filter(is_named).map(|it| it.field).collect()
}
