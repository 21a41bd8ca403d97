//! What each diagnostic code means. The source is `codes.md`, of which `docs/diagnostics.md` is a copy.

#[cfg(test)]
mod tests;

use dseir_model::Code;

const PAGE: &str = include_str!("codes.md");

/// Each piece of prose is one line of plain text, with code in backquotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    /// What is wrong, in one sentence.
    pub what: String,
    /// Why it matters.
    pub why: String,
    /// What to do about it.
    pub cure: String,
    /// A whole model, as a diff from the text that gets the diagnostic to the text that does not. Empty if no
    /// model should ever get it.
    pub example: String,
}

impl Explanation {
    pub fn of(code: Code) -> Self {
        Self::parse(code).expect("a test finds every code on the page")
    }

    fn parse(code: Code) -> Option<Self> {
        let heading = format!("### `{code}`");
        let lines: Vec<&str> = PAGE.lines().skip_while(|line| *line != heading).take_while(|it| *it != "```").collect();
        let mut paragraphs = lines.split(|line| line.is_empty()).skip(1);
        let mut prose = || Some(without_links(&paragraphs.next()?.join(" ")));
        let (what, why, cure) = (prose()?, prose()?, prose()?.strip_prefix("Cure: ")?.to_owned());
        let diff = paragraphs.next().and_then(|lines| lines.strip_prefix(&["```diff"]));
        let example = diff.map_or(String::new(), |lines| lines.join("\n") + "\n");
        Some(Self { what, why, cure, example })
    }

    /// The example's model that gets the diagnostic.
    pub fn failing(&self) -> String {
        self.side('-')
    }

    /// The example's model after the cure.
    pub fn cured(&self) -> String {
        self.side('+')
    }

    fn side(&self, mark: char) -> String {
        self.example.split_inclusive('\n').filter_map(|line| line.strip_prefix([' ', mark])).collect()
    }
}

/// `[text](page)` becomes `text (docs/page)`.
fn without_links(markdown: &str) -> String {
    match markdown.split_once("](").and_then(|(before, after)| Some((before.rsplit_once('[')?, after))) {
        Some(((before, text), after)) => format!("{before}{text} (docs/{}", without_links(after)),
        None => markdown.to_owned(),
    }
}
