//! Parses the core grammar of AADL v2 by recursive descent.

mod members;
mod packages;
mod values;

use super::ast::{Category, Declarations, Fault, Place, same};
use super::lexer::{Class, Token, tokens};

const MAX_NESTING: usize = 48;

type Parsed<T> = Result<T, Fault>;

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    package: String,
}

/// Adds what `text` declares, up to its first syntax error.
pub(super) fn parse(text: &str, file: usize, into: &mut Declarations) -> Parsed<()> {
    let mut parser = Parser { tokens: tokens(text, file), next: 0, depth: 0, package: String::new() };
    while parser.peek(0).class != Class::End {
        if parser.eat("property set") {
            parser.property_set(into)?;
        } else if parser.eat("package") {
            parser.package(into)?;
        } else {
            return parser.expected("`package` or `property set`, as in AADL v2");
        }
    }
    Ok(())
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn place(&self) -> Place {
        self.peek(0).place
    }

    /// Whether the next tokens are `words`, which are separated by spaces.
    fn at(&self, words: &str) -> bool {
        words.split(' ').enumerate().all(|(ahead, word)| same(self.peek(ahead).text, word))
    }

    fn eat(&mut self, words: &str) -> bool {
        let found = self.at(words);
        if found {
            self.next += words.split(' ').count();
        }
        found
    }

    fn eat_any(&mut self, choices: &[&str]) -> bool {
        choices.iter().any(|words| self.eat(words))
    }

    fn expect(&mut self, words: &str) -> Parsed<()> {
        if self.eat(words) { Ok(()) } else { self.expected(&format!("`{words}`")) }
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let token = self.peek(0);
        let found = match token.class {
            Class::End => "the end of the file".to_owned(),
            Class::Invalid if token.text.starts_with("{**") => "an annex that no `**}` closes".to_owned(),
            _ => format!("`{}`", token.text.chars().take(30).flat_map(char::escape_debug).collect::<String>()),
        };
        Err(Fault { place: token.place, message: format!("expected {what}, found {found}") })
    }

    fn take(&mut self, class: Class, what: &str) -> Parsed<String> {
        let token = self.peek(0);
        if token.class != class {
            return self.expected(what);
        }
        self.next += 1;
        Ok(token.text.to_owned())
    }

    fn word(&mut self) -> Parsed<String> {
        self.take(Class::Word, "a name")
    }

    /// Whether a name comes next, rather than a keyword that may follow where the name is optional.
    fn at_name(&self) -> bool {
        const FOLLOWERS: [&str; 6] = ["in", "applies", "delta", "and", "or", "end"];
        self.peek(0).class == Class::Word && !FOLLOWERS.iter().any(|word| self.at(word))
    }

    /// `a::b::c.d`
    fn qualified(&mut self) -> Parsed<String> {
        let mut name = self.word()?;
        while let Some(separator) = ["::", "."].into_iter().find(|separator| self.eat(separator)) {
            name = name + separator + &self.word()?;
        }
        Ok(name)
    }

    fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(Fault { place: self.place(), message: format!("nested more than {MAX_NESTING} deep") });
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// Passes over everything before the first of `stops` that is outside brackets.
    fn skip_to(&mut self, stops: &[&str]) -> Parsed<()> {
        let mut open = 0_usize;
        while open > 0 || !stops.iter().any(|stop| self.at(stop)) {
            let token = self.peek(0);
            match (token.class, token.text) {
                (Class::Sign, "(" | "[" | "{") => open += 1,
                (Class::Sign, ")" | "]" | "}") if open > 0 => open -= 1,
                (Class::End | Class::Invalid, _) | (Class::Sign, ")" | "]" | "}") => {
                    return self.expected(&format!("`{}`", stops[0]));
                }
                _ => {}
            }
            self.next += 1;
        }
        Ok(())
    }

    fn category(&mut self) -> Option<Category> {
        const CATEGORIES: [(&str, Category); 15] = [
            ("abstract", Category::Abstract),
            ("bus", Category::Bus),
            ("data", Category::Data),
            ("device", Category::Device),
            ("feature group", Category::FeatureGroup),
            ("memory", Category::Memory),
            ("process", Category::Process),
            ("processor", Category::Processor),
            ("subprogram group", Category::SubprogramGroup),
            ("subprogram", Category::Subprogram),
            ("system", Category::System),
            ("thread group", Category::ThreadGroup),
            ("thread", Category::Thread),
            ("virtual bus", Category::VirtualBus),
            ("virtual processor", Category::VirtualProcessor),
        ];
        CATEGORIES.into_iter().find(|(words, _)| self.eat(words)).map(|(_, category)| category)
    }
}
