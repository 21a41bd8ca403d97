//! Uppaal's rules for a network, among them those that its own type checker does not test.

use std::collections::HashSet;

use roxmltree::{Document, Node, ParsingOptions};

const CLOCK_LIMIT: u64 = 1 << 29;
const KEYWORDS: [&str; 6] = ["if", "else", "for", "while", "return", "forall"];

/// Names, numbers and single signs, without comments.
fn tokens(code: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut found = Vec::new();
    for line in code.lines() {
        let mut rest = line.split("//").next().unwrap().trim();
        while let Some(first) = rest.chars().next() {
            let end = if is_word(first) { rest.find(|c| !is_word(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
            found.push(&rest[..end]);
            rest = rest[end..].trim_start();
        }
    }
    found
}

fn require(holds: bool, rule: &str, place: &[&str]) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("{rule}: {}", place.join(" "))) }
}

/// Adds the functions that `code` defines to `known`.
fn declarations<'a>(code: &'a str, known: &mut HashSet<&'a str>) -> Result<(), String> {
    let words = [vec![";"; 2], tokens(code), vec![";"; 2]].concat();
    let (mut depth, mut defining) = (0, None);
    for near in words.windows(5) {
        let [_, before, word, after, value] = *near else { unreachable!() };
        require(word.is_ascii(), "a name beyond ASCII", near)?;
        require(word != "int" || after == "[" || before == "const", "an int without a range", near)?;
        require(!["break", "continue", "urgent", "priority"].contains(&word), "a forbidden word", near)?;
        require((word == "x") == (before == "clock"), "a clock in code, or one that is not x", near)?;
        let number = |word: &str| word.parse::<u64>().unwrap_or(0);
        require(number(word) <= i32::MAX as u64, "more than 32 bits", near)?;
        let is_clock_bound = ["shortest", "longest", "limit", "LONGEST_TIME"].contains(&word) && after == "=";
        require(!is_clock_bound || number(value) < CLOCK_LIMIT, "a large clock constant", near)?;
        match word {
            "{" => depth += 1,
            "}" => {
                depth -= 1;
                known.extend(defining.take_if(|_| depth == 0));
            }
            _ if after != "(" || !word.starts_with(char::is_alphabetic) || KEYWORDS.contains(&word) => {}
            _ if depth == 0 => {
                require(!known.contains(word), "a name used twice", near)?;
                defining = Some(word);
            }
            _ => require(known.contains(word), "a recursive or forward call", near)?,
        }
    }
    Ok(())
}

fn label(kind: &str, code: &str) -> Result<(), String> {
    let words = tokens(code);
    let has_clock = words.contains(&"x");
    let is_small = words.iter().all(|word| word.parse::<u64>().unwrap_or(0) < CLOCK_LIMIT);
    require(!has_clock || is_small, "a large clock constant", &words)?;
    match kind {
        "invariant" => {
            let is_upper_bound = words.starts_with(&["x", "<", "="]) && !words.contains(&"&");
            require(is_upper_bound || code == "x' == 0", "an invariant that is no upper bound", &words)
        }
        "guard" => {
            let has_disjunction = ["|", "?", "or", "imply"].iter().any(|sign| words.contains(sign));
            require(!has_clock || !has_disjunction, "a disjunction over clocks", &words)?;
            let assigns = code.contains(" = ") || ["++", "--", "+=", "-="].iter().any(|sign| code.contains(sign));
            require(!assigns, "a side effect in a guard", &words)
        }
        "assignment" => {
            let is_fine = |part: &str| part.trim() == "x = 0" || !tokens(part).contains(&"x");
            require(code.split(',').all(is_fine), "a clock that is read as an integer", &words)
        }
        _ => Ok(()),
    }
}

fn all<'a, 'i>(parent: Node<'a, 'i>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    parent.descendants().filter(move |node| node.has_tag_name(tag))
}

fn first<'a>(parent: Node<'a, '_>, tag: &'static str) -> &'a str {
    all(parent, tag).next().and_then(|node| node.text()).unwrap_or("")
}

/// The first rule that `xml` breaks.
pub(crate) fn check(xml: &str) -> Result<(), String> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(xml, options).map_err(|error| error.to_string())?;
    let root = document.root_element();
    let (mut global, mut names) = (HashSet::new(), HashSet::new());
    declarations(first(root, "declaration"), &mut global)?;
    for template in all(root, "template") {
        let name = first(template, "name");
        require(name == "Kernel" || name.contains('_'), "a name without a prefix", &[name])?;
        require(name.is_ascii() && names.insert(name), "a bad or repeated name", &[name])?;
        declarations(first(template, "declaration"), &mut global.clone())?;
        for node in all(template, "label") {
            label(node.attribute("kind").unwrap(), node.text().unwrap())?;
        }
        let mut drawn = HashSet::new();
        for node in all(template, "location").chain(all(template, "label")) {
            require(drawn.insert((node.attribute("x"), node.attribute("y"))), "two things in one place", &[name])?;
        }
    }
    let system = tokens(first(root, "system"));
    require(!system.contains(&"<"), "priorities of processes", &system)
}
