//! How the call or the line at a cursor is written.

use std::ops::Range;

use dseir_model::Compiled;
use dseir_syntax::Sign;

use super::help::help;
use super::line::{Open, Slot};
use super::reader::Reader;
use super::vocabulary::form;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// The bytes of each argument or clause in the label.
    pub parts: Vec<Range<usize>>,
    /// Indexes `parts`.
    pub active: usize,
    /// Markdown.
    pub documentation: &'static str,
}

pub fn signature(compiled: &Compiled, offset: u32) -> Option<Signature> {
    let line = Reader::up_to(compiled, offset).line;
    let call = |open: &Open| if let Open::Call(function, argument) = *open { Some((function, argument)) } else { None };
    if let Some((function, argument)) = line.open.iter().rev().find_map(call) {
        let (parts, active) = (function.parameters, argument.min(function.parameters.len() - 1));
        let parts = places(function.name.len() + "(".len(), parts, ", ");
        return Some(Signature { label: function.usage(), parts, active, documentation: function.help });
    }
    let parts = form(line.head, line.level);
    if parts.is_empty() || line.slot == Slot::Head {
        return None;
    }
    let part_with = |word: &str| parts.iter().position(|part| part.split([' ', '[', ']']).any(|it| it == word));
    let is_value = line.keywords.len() == 1 && line.sign.is_some_and(|sign| !matches!(sign, Sign::Dot | Sign::Colon));
    let clause = || line.keywords.iter().rev().find_map(|keyword| part_with(keyword.text()));
    Some(Signature {
        label: parts.join(" "),
        parts: places(0, parts, " "),
        active: part_with("=").filter(|_| is_value).or_else(clause).unwrap_or(0),
        documentation: line.clause().map_or("", |keyword| help(keyword, line.level, line.head)),
    })
}

/// Where `parts` lie when they are joined, from `start` on.
fn places(mut start: usize, parts: &[&str], separator: &str) -> Vec<Range<usize>> {
    let place = |part: &&str| {
        let place = start..start + part.len();
        start = place.end + separator.len();
        place
    };
    parts.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::{at_cursor, in_mapping, in_task};

    #[test]
    fn the_part_at_the_cursor_is_active() {
        for (line, expected) in [
            ("load CPU = max($0", Some("a: int")),
            ("load CPU = max(min(1, 2), ([1, 2][$0", Some("b: int")),
            ("load CPU = dist(1: 2, 3: 4, $0);", Some("…")),
            ("edge Sink.input when sched(Sink, $0", Some("[Added]")),
            ("edge Sink.$0", Some("edge TASK.PORT")),
            ("edge Sink.input = abs(1) + $0", Some("[= VALUE]")),
            ("port p overflow error $0", Some("[overflow RULE]")),
            ("period 5 jitter $0", Some("[jitter TIME]")),
            ("period 5; $0", None),
        ] {
            let (model, offset) = at_cursor(&in_task(line));
            let found = signature(model.compiled(), offset);
            assert_eq!(found.as_ref().map(|it| &it.label[it.parts[it.active].clone()]), expected, "{line}");
        }
    }

    #[test]
    fn the_clauses_of_a_mapping_are_followed() {
        for (line, expected) in [
            ("assert always used($0", "resource"),
            ("scheduler s clock $0", "[clock CLOCK]"),
            ("scheduler s windows 0..1, 2..3 every $0", "[windows OPEN..CLOSE, … every TIME]"),
            ("map Sink from arrival $0", "[from arrival]"),
            ("age Source ~> $0", "age TASK ~> TASK …"),
            ("throughput 2 of $0", "of TASK"),
        ] {
            let (model, offset) = at_cursor(&in_mapping(line));
            let found = signature(model.compiled(), offset).unwrap();
            assert_eq!(&found.label[found.parts[found.active].clone()], expected, "{line}");
        }
    }
}
