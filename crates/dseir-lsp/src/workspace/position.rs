//! Converts between byte offsets and lines and columns. Lines end at LF, CRLF or CR.

use ropey::Rope;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Columns {
    Utf8,
    #[default]
    Utf16,
    Characters,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Columns {
    /// An offset past the end stands for the end, and one inside a character for its start.
    pub(crate) fn position(self, text: &Rope, offset: usize) -> Position {
        let character = text.byte_to_char(offset.min(text.len_bytes()));
        let line = text.char_to_line(character);
        Position { line, column: self.units_before(text, character) - self.units_before(text, text.line_to_char(line)) }
    }

    /// The index of the character at `position`. A column past the end of its line stands for that end.
    pub(crate) fn character(self, text: &Rope, position: Position) -> usize {
        let Some(line) = text.get_line(position.line) else { return text.len_chars() };
        let line_break = line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\n' | '\r')).count();
        let start = text.line_to_char(position.line);
        let end = start + line.len_chars() - line_break;
        let units = self.units_before(text, start).saturating_add(position.column).min(self.units_before(text, end));
        match self {
            Self::Utf8 => text.byte_to_char(units),
            Self::Utf16 => text.utf16_cu_to_char(units),
            Self::Characters => units,
        }
    }

    pub(crate) fn offset(self, text: &Rope, position: Position) -> usize {
        text.char_to_byte(self.character(text, position))
    }

    fn units_before(self, text: &Rope, character: usize) -> usize {
        match self {
            Self::Utf8 => text.char_to_byte(character),
            Self::Utf16 => text.char_to_utf16_cu(character),
            Self::Characters => character,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALL: [Columns; 3] = [Columns::Utf8, Columns::Utf16, Columns::Characters];

    #[test]
    fn each_encoding_counts_its_own_units() {
        let text = Rope::from("a\r\nb\rµ𝛼\u{2028}\u{c}x");
        let columns = ALL.map(|columns| columns.position(&text, text.len_bytes() - 1));
        assert_eq!(columns, [10, 5, 4].map(|column| Position { line: 2, column }));
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = Rope::from("ab\r\n𝛼");
        for columns in ALL {
            assert_eq!(columns.offset(&text, Position { line: 0, column: usize::MAX }), 2);
            assert_eq!(columns.offset(&text, Position { line: 9, column: 0 }), 8);
        }
        assert_eq!(Columns::Utf16.offset(&text, Position { line: 1, column: 1 }), 4);
    }

    #[test]
    fn offsets_survive_the_round_trip() {
        let pieces = ["a", "µ", "時", "𝛼", "\t", "\n", "\r\n", "\r ", "\u{85}"];
        let mut random = fastrand::Rng::with_seed(1);
        let (mut text, mut offsets) = (String::new(), vec![0]);
        for _ in 0..2000 {
            text += pieces[random.usize(..pieces.len())];
            offsets.push(text.len());
        }
        let text = Rope::from(text);
        for columns in ALL {
            for &offset in &offsets {
                assert_eq!(columns.offset(&text, columns.position(&text, offset)), offset);
            }
        }
    }
}
