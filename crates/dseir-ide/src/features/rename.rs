//! Gives something another name, unless that would change what any model means.

use dseir_model::{Compiled, Span, Symbol, SymbolId, SymbolKind};
use dseir_syntax::{Keyword, TextRange};

use super::line::VALUES;
use super::navigation::{Family, Place, name_at};
use super::occurrences::spelled;
use super::reader::Role;

/// The places in `compiled` and `others` to write `new` at, in order of path and place; or why that is refused.
pub fn rename<'a>(
    compiled: &'a Compiled,
    offset: u32,
    new: &str,
    others: &[&'a Compiled],
) -> Result<Vec<Place<'a>>, String> {
    let name = name_at(compiled, offset).ok_or("there is no declared name here to rename")?;
    require_name(new)?;
    if compiled.text(name) == new {
        return Ok(Vec::new());
    }
    let family = Family::of(compiled, name, others);
    for &(model, symbol) in &family.symbols {
        require_free(model, symbol, new)?;
        require_certainty(model, model.symbols.get(symbol), new)?;
    }
    Ok(family.occurrences.into_iter().map(|occurrence| occurrence.place).collect())
}

fn require_name(new: &str) -> Result<(), String> {
    if Keyword::from_text(new).is_some_and(Keyword::is_reserved) {
        return Err(format!("`{new}` is a reserved word"));
    }
    match dseir_syntax::parse(new).tokens[..] {
        [token] if token.kind.is_name() && token.range == TextRange::new(0, new.len() as u32) => Ok(()),
        _ => Err(format!("`{new}` is not a name: it must begin with a letter or `_`, and go on with those or digits")),
    }
}

fn require_free(compiled: &Compiled, id: SymbolId, new: &str) -> Result<(), String> {
    let symbol = compiled.symbols.get(id);
    let encloses = |outer: &Symbol, inner: &Symbol| {
        let mut parents = std::iter::successors(inner.parent, |&parent| compiled.symbols.get(parent).parent);
        outer.parent.is_none_or(|outer| parents.any(|parent| parent == outer))
    };
    let clashes =
        |other: &Symbol| share_names(symbol.kind, other.kind) && (encloses(symbol, other) || encloses(other, symbol));
    match compiled.symbols.iter().find(|(_, other)| compiled.text(other.name_span) == new && clashes(other)) {
        Some((_, other)) => Err(format!(
            "the name `{new}` is taken by the {} at {}",
            other.kind.noun(),
            shown(compiled, other.name_span)
        )),
        None => Ok(()),
    }
}

/// Refuses if a mistake hides a use of `symbol`, which would be left behind, or a declaration that may take `new`.
fn require_certainty(compiled: &Compiled, symbol: &Symbol, new: &str) -> Result<(), String> {
    let in_broken = |name| spelled(compiled, name).filter(|(span, _)| !compiled.file(span.file).tree.errors.is_empty());
    let (old, noun) = (compiled.text(symbol.name_span), symbol.kind.noun());
    let may_use = |role| matches!(role, Role::Unresolved(kinds) if kinds.is_empty() || kinds.contains(&symbol.kind));
    if let Some((span, _)) = in_broken(old).find(|&(_, role)| may_use(role)) {
        let place = shown(compiled, span);
        return Err(format!("a syntax error hides whether the `{old}` at {place} is this {noun}; mend that first"));
    }
    let may_take = |role| matches!(role, Role::Declared(kind) if share_names(kind, symbol.kind));
    match in_broken(new).find(|&(_, role)| may_take(role)) {
        Some((span, _)) => {
            Err(format!("the name `{new}` may be taken by the broken line at {}", shown(compiled, span)))
        }
        None => Ok(()),
    }
}

fn share_names(a: SymbolKind, b: SymbolKind) -> bool {
    let both_in = |kinds: &[SymbolKind]| kinds.contains(&a) && kinds.contains(&b);
    a == b
        || both_in(VALUES)
        || both_in(&[SymbolKind::Port, SymbolKind::Event])
        || both_in(&[SymbolKind::Resource, SymbolKind::Clock])
}

/// `model.dseir:12`
fn shown(compiled: &Compiled, span: Span) -> String {
    let file = compiled.file(span.file);
    let line = file.text[..span.start as usize].replace("\r\n", "\n").matches(['\n', '\r']).count() + 1;
    format!("{}:{line}", file.path.file_name().unwrap_or_default().display())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::{in_task, workspace};

    /// The file and offset of each edit.
    fn renamed(files: &[(&str, &str)], new: &str) -> Result<String, String> {
        let (models, offset) = workspace(files);
        let others: Vec<_> = models[1..].iter().map(|model| model.compiled()).collect();
        let places = rename(models[0].compiled(), offset, new, &others)?;
        Ok(places.iter().map(|it| format!("{}@{}", it.path.display(), it.start)).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn importers_follow_and_strangers_do_not() {
        let files =
            [("a", "const X$0 = 1;"), ("b", "import \"a\"; const Y = X + ;"), ("c", "const X = 2; const Z = X;")];
        assert_eq!(renamed(&files, "W").unwrap(), "a@6 b@22");
        let files = [("a", "import \"l\"; const X$0 = 1;"), ("b", "import \"l\"; const X = 2;"), ("l", "const Y = X;")];
        assert_eq!(renamed(&files, "W").unwrap(), "a@18 b@18 l@10");
    }

    #[test]
    fn a_clash_in_an_importer_is_refused() {
        let files = [("a", "const X$0 = 1;"), ("b", "import \"a\";\napplication A { var y: int = 0; }")];
        assert_eq!(renamed(&files, "y").unwrap_err(), "the name `y` is taken by the global variable at b:2");
    }

    #[test]
    fn only_names_of_one_namespace_clash() {
        let text = in_task("end { own$0 = 1; }");
        for new in ["n", "shared", "LIMIT", "if", "", "a b", " a", "1a", "a;", "a//"] {
            assert!(renamed(&[("a", &text)], new).is_err(), "{new}");
        }
        for new in ["input", "Sink", "bus", "run", "größe"] {
            assert!(renamed(&[("a", &text)], new).is_ok(), "{new}");
        }
    }

    #[test]
    fn a_clock_cannot_take_the_name_of_a_resource() {
        let text = in_task("").replace("quartz", "quartz$0");
        assert!(renamed(&[("a", &text)], "cpu").unwrap_err().contains("taken by the resource"));
    }

    #[test]
    fn a_use_that_a_mistake_hides_is_not_left_behind() {
        let text = "application A { task T$0 { once; } }\nplatform P {}\nmapping M of on P { map T; }";
        assert!(renamed(&[("a", text)], "U").unwrap_err().contains("the `T` at a:3"));
    }

    #[test]
    fn a_half_typed_declaration_keeps_its_name() {
        let refusal = renamed(&[("a", "const X$0 = 1;\nconst Y = ;")], "Y").unwrap_err();
        assert_eq!(refusal, "the name `Y` may be taken by the broken line at a:2");
    }
}
