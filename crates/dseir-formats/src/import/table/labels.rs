//! The names of locks and processors: which spellings are one name, and how a cell lists several.

use unicode_normalization::UnicodeNormalization;

use super::cells::Cells;
use super::grid::{Cell, Row};
use super::header::{Field, key};
use super::prose::{self, has};

const MAX_LOCKS: usize = 16;

pub(super) fn processor<'a>(row: &'a Row, cells: &mut Cells) -> Option<&'a str> {
    let cell = cells.get(row, Field::Processor)?;
    let (text, identity) = (cell.text.as_str(), identity(&cell.text));
    let is_whole = identity.bytes().all(|byte| byte.is_ascii_digit());
    // Such as the share `0.6`, the range `0-3` and the mask `0x3`.
    let is_other_number = (!is_whole && !text.contains(char::is_alphabetic))
        || text.contains('%')
        || text.starts_with('-')
        || (text.contains(['-', '–']) || text.contains("..")) && identity.contains('.')
        || ["0x", "0b"].iter().any(|start| text.starts_with(start));
    let stem =
        |part: &'a str| Some(part.trim_end_matches(|c: char| c.is_ascii_digit())).filter(|it| !["", part].contains(it));
    let stems: Vec<_> = text.split(' ').filter_map(stem).collect();
    let is_repeated = stems.len() > 1 && stems.iter().all(|stem| *stem == stems[0]);
    // `ECU1/Core0` is one, unlike `Core0/Core1`.
    let is_path = matches!(items(cell)[..], [outer, inner] if text.contains('/') && stem(inner).is_some() && stem(outer) != stem(inner) && outer.len() > 1);
    let is_decimal = is_whole && cells.marks.has_decimal_commas();
    if (items(cell).len() != 1 && !is_decimal && !is_path) || is_repeated || is_other_number || is_placeholder(text) {
        return cells.refuse(row, Field::Processor, "is not one processor");
    }
    Some(text)
}

pub(super) fn locks<'a>(row: &'a Row, cells: &mut Cells) -> Vec<&'a str> {
    let Some(cell) = cells.get(row, Field::Lock) else { return Vec::new() };
    let locks = items(cell);
    // A length beside a name would be that of a critical section.
    let is_no_name = |it: &&str| it.contains([':', '(', '[', '=']) || prose::has_quantity(it) || is_placeholder(it);
    let words = cell.text.split(' ').count();
    if !(1..=MAX_LOCKS).contains(&locks.len())
        || words > 4 * MAX_LOCKS
        || is_placeholder(&cell.text)
        || locks.iter().any(is_no_name)
    {
        cells.refuse::<()>(row, Field::Lock, &format!("is not a list of up to {MAX_LOCKS} names of locks"));
    }
    locks
}

/// The same for spellings that differ in case, blanks, signs, Unicode form, or the way that a number is written.
pub(super) fn identity(name: &str) -> String {
    let name: Vec<_> = name.nfkc().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect();
    let runs =
        name.chunk_by(|a, b| (a.is_ascii_digit(), a.is_alphanumeric()) == (b.is_ascii_digit(), b.is_alphanumeric()));
    let mut identity = String::new();
    for run in runs.filter(|run| run[0].is_alphanumeric()) {
        if run[0].is_ascii_digit() {
            // `1.1` is not `11`.
            identity.extend(identity.ends_with(|c: char| c.is_ascii_digit()).then_some('.'));
            identity.extend(&run[run.iter().position(|&c| c != '0').unwrap_or(run.len() - 1)..]);
        } else {
            identity.extend(run);
        }
    }
    identity.strip_suffix(".0").map(str::to_owned).unwrap_or(identity)
}

/// `Core 1`, `CPU1` and `1` are one too.
pub(super) fn processor_identity(name: &str) -> String {
    let identity = identity(name);
    let is_index = |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit()) || rest.len() == 1;
    let words = ["cpu", "core", "processor", "proc", "kern"];
    words.iter().find_map(|word| identity.strip_prefix(word).filter(is_index)).unwrap_or(&identity).to_owned()
}

/// Whether it stands for a name that is to be found elsewhere, or for none in particular.
fn is_placeholder(name: &str) -> bool {
    let words =
        "any all both global auto tbd tbc todo unknown same ditto dito idem sameasabove seeabove yes no true false";
    identity(name).is_empty()
        || has(words, &key(name))
        || name.starts_with('=')
        || (name.starts_with('#') && name.ends_with(['!', '?', 'A']))
}

/// The items of a cell that holds several, on lines of their own or parted by signs or `and`.
pub(super) fn items(cell: &Cell) -> Vec<&str> {
    let text = cell.lines.as_deref().unwrap_or(&cell.text);
    let brackets = [('[', ']'), ('{', '}'), ('(', ')')];
    let text = brackets.iter().find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close)).unwrap_or(text);
    let mut items: Vec<_> =
        text.split(['\n', ',', ';', '|', '+', '&', '/', '\\', '•', '·', '、', '，', '；']).collect();
    for word in [" and ", " AND ", " und ", " et ", " or ", " - ", "->"] {
        items = items.into_iter().flat_map(|item| item.split(word)).collect();
    }
    let items = items.into_iter().map(|item| item.trim_matches([' ', '\'', '"']).trim_start_matches("- "));
    items.filter(|item| !item.is_empty()).collect()
}
