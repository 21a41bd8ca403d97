//! Makes any text from a source safe to stand in a comment or a message.

const WIDTH: usize = 100;

/// `text` with single blanks, and with nothing that could end a comment, steer a terminal or reorder a line.
pub(crate) fn one_line(text: &str) -> String {
    let is_blank = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
    };
    text.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// One line that the checker cannot take for an instruction, such as one that allows a lint.
pub(super) fn inert(text: &str) -> String {
    one_line(text).replace("dseir:", "dseir -")
}

/// Lines of comment, of which the first starts with `first` and the others with `rest`. An empty text has none.
pub(super) fn comment_lines(first: &str, rest: &str, text: &str) -> Vec<String> {
    let (mut lines, mut column) = (Vec::<String>::new(), 0);
    for word in inert(text).split_whitespace() {
        let length = word.chars().count();
        match lines.last_mut() {
            Some(line) if column + length <= WIDTH => line.extend([" ", word]),
            last => {
                let start = if last.is_none() { first } else { rest };
                lines.push(format!("{start}{word}"));
                column = 0;
            }
        }
        column += length + 1;
    }
    lines
}
