//! Moves a place along with an edit.

use std::ops::Range;

use dseir_model::Span;

/// The bytes `start..old_end` have become `start..new_end`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    start: usize,
    old_end: usize,
    new_end: usize,
}

impl Shift {
    /// Leaves out what `old` and `new` share at either end, since some clients send whole lines or the whole text.
    pub(super) fn replacing(start: usize, old: &str, new: &str) -> Self {
        let shared = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
        let head: usize = old.chars().zip(new.chars()).map_while(shared).sum();
        let tail: usize = old[head..].chars().rev().zip(new[head..].chars().rev()).map_while(shared).sum();
        Self { start: start + head, old_end: start + old.len() - tail, new_end: start + new.len() - tail }
    }

    /// Where `span` is now, unless all of its text has gone.
    pub(super) fn span(self, span: Span) -> Option<Span> {
        let Range { start, end } = span.bytes();
        let after = |offset: usize| offset - self.old_end + self.new_end;
        let (start, end) = if start >= self.old_end {
            (after(start), after(end))
        } else if end <= self.start {
            (start, end)
        } else if start > self.start && end < self.old_end {
            return None;
        } else {
            let moved = (start.min(self.start), if end >= self.old_end { after(end) } else { self.new_end });
            Some(moved).filter(|(start, end)| start < end)?
        };
        Some(Span { start: u32::try_from(start).ok()?, end: u32::try_from(end).ok()?, ..span })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_follows_its_text() {
        let (old, span) = ("a; deadline 6µs; z", Span { start: 3, end: 16, ..Span::default() });
        for (new, moved) in [
            ("ab; deadline 6µs; z", Some("deadline 6µs")),
            ("a; deadline 6µs; yz", Some("deadline 6µs")),
            ("a; deadline 6µs 1; z", Some("deadline 6µs")),
            ("a; deadline 10µs; z", Some("deadline 10µs")),
            ("a; deadline 6ºs; z", Some("deadline 6ºs")),
            ("a; deadl z", Some("deadl")),
            ("a; ; z", None),
            ("b", None),
        ] {
            assert_eq!(Shift::replacing(0, old, new).span(span).map(|span| &new[span.bytes()]), moved, "{new}");
        }
    }
}
