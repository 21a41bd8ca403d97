//! From a name to its declaration and its uses, and from an `import` to its file.

use std::collections::BTreeMap;
use std::path::Path;

use dseir_model::{Access, Compiled, FileId, Span, SymbolId, SymbolKind};
use dseir_syntax::ast::Item;

use super::occurrences::{resolved, symbol_at};

/// A stretch of a file, which means the same in every model that has that file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place<'a> {
    pub path: &'a Path,
    /// The whole file.
    pub text: &'a str,
    pub start: u32,
    pub end: u32,
}

impl<'a> Place<'a> {
    pub fn new(compiled: &'a Compiled, span: Span) -> Self {
        let file = compiled.file(span.file);
        Self { path: &file.path, text: &file.text, start: span.start, end: span.end }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence<'a> {
    pub place: Place<'a>,
    pub access: Access,
}

/// The name at a cursor, if it stands for something.
pub fn name_at(compiled: &Compiled, offset: u32) -> Option<Span> {
    symbol_at(compiled, offset).map(|(span, _)| span)
}

/// The path of each `import` that could be read, without its quotes, and the file that it names.
pub fn import_links(compiled: &Compiled) -> Vec<(Span, FileId)> {
    let link = |&(span, file): &(Span, FileId)| {
        let mut inside = compiled.text(span).chars();
        let [open, close] = [inside.next(), inside.next_back()].map(|quote| quote.map_or(0, char::len_utf8) as u32);
        (Span { start: span.start + open, end: span.end - close, ..span }, file)
    };
    compiled.file(FileId::ROOT).imports.iter().map(link).collect()
}

/// Where the name at a cursor is declared. A service leads to the resources that offer it, and an `import` to its file.
pub fn definition(compiled: &Compiled, offset: u32) -> Vec<Span> {
    let imports = &compiled.file(FileId::ROOT).imports;
    if let Some(&(_, file)) = imports.iter().find(|(span, _)| span.touches(FileId::ROOT, offset)) {
        return vec![Span { file, start: 0, end: 0 }];
    }
    let Some((name, symbol)) = symbol_at(compiled, offset) else { return Vec::new() };
    let symbol = compiled.symbols.get(symbol);
    let offers = if symbol.kind == SymbolKind::Service { offers(compiled, compiled.text(name)) } else { Vec::new() };
    if offers.is_empty() { vec![symbol.name_span] } else { offers.into_iter().map(|(_, service)| service).collect() }
}

/// The name of each resource that offers `service`, and the place where it does.
pub(super) fn offers(compiled: &Compiled, service: &str) -> Vec<(Span, Span)> {
    let mut offers = Vec::new();
    for (id, file) in (0..).map(FileId).zip(&compiled.files) {
        for node in &file.tree.root.nodes {
            let Item::Platform(_, resources) = &node.kind else { continue };
            for resource in resources.nodes.iter().map(|node| &node.kind) {
                let named = resource.services.iter().filter(|name| &file.text[name.bytes()] == service);
                offers.extend(named.map(|&name| (Span::new(id, resource.name), Span::new(id, name))));
            }
        }
    }
    offers
}

/// Where the root names what the cursor is on.
pub fn occurrences_in_root(compiled: &Compiled, offset: u32) -> Vec<(Span, Access)> {
    let Some((name, wanted)) = symbol_at(compiled, offset) else { return Vec::new() };
    let all = resolved(compiled, compiled.text(name)).into_iter();
    let found = all.filter(|&(span, symbol, _)| symbol == wanted && span.file == FileId::ROOT);
    found.map(|(span, symbol, access)| (span, true_access(compiled, symbol, access))).collect()
}

/// A service's first mention only stands in for a declaration.
fn true_access(compiled: &Compiled, symbol: SymbolId, access: Access) -> Access {
    if compiled.symbols.get(symbol).kind == SymbolKind::Service { Access::Use } else { access }
}

/// Every place that names what the cursor is on, in `compiled` and in the `others` that share files with it.
pub fn references<'a>(compiled: &'a Compiled, offset: u32, others: &[&'a Compiled]) -> Vec<Occurrence<'a>> {
    name_at(compiled, offset).map(|name| Family::of(compiled, name, others).occurrences).unwrap_or_default()
}

/// One thing, as each model that has it knows it.
pub(super) struct Family<'a> {
    pub(super) symbols: Vec<(&'a Compiled, SymbolId)>,
    /// In order of path and place.
    pub(super) occurrences: Vec<Occurrence<'a>>,
}

impl<'a> Family<'a> {
    /// Symbols of two models are one if some place names both. That also joins the constants that two importers each
    /// declare for one library, and the services, which have no declaration.
    pub(super) fn of(compiled: &'a Compiled, name: Span, others: &[&'a Compiled]) -> Self {
        let mut strangers: BTreeMap<(usize, SymbolId), Vec<Occurrence>> = BTreeMap::new();
        let models: Vec<&Compiled> = std::iter::once(compiled).chain(others.iter().copied()).collect();
        for (index, model) in models.iter().enumerate() {
            for (span, symbol, access) in resolved(model, compiled.text(name)) {
                let found = Occurrence { place: Place::new(model, span), access: true_access(model, symbol, access) };
                strangers.entry((index, symbol)).or_default().push(found);
            }
        }
        let key = |place: Place<'a>| (place.path, place.start);
        let (first, mut members, mut symbols) = (key(Place::new(compiled, name)), BTreeMap::new(), Vec::new());
        loop {
            let known = symbols.len();
            strangers.retain(|&(index, symbol), found| {
                let joins = found.iter().any(|it| key(it.place) == first || members.contains_key(&key(it.place)));
                if joins {
                    symbols.push((models[index], symbol));
                    members.extend(found.iter().map(|&it| (key(it.place), it)));
                }
                !joins
            });
            if symbols.len() == known {
                return Self { symbols, occurrences: members.into_values().collect() };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::{at_cursor, in_mapping, in_task, with};

    #[test]
    fn a_name_in_a_broken_line_leads_to_its_declaration() {
        for (text, declaration) in [
            (in_task("load CPU = LIM$0IT + ;"), "LIMIT = 9"),
            (in_task("edge Source.wake$0 when"), "wake; load"),
            (in_task("load C$0PU = 1;"), "CPU; clock"),
            (in_mapping("map Sink priority n$0 *"), "n: int"),
            (in_mapping("map Sink to $0os deadline"), "os {"),
            (in_mapping("scheduler s clock quartz$0 windows"), "quartz phase"),
            (in_mapping("age Sink ~> Source$0 ~>"), "Source {"),
            (in_mapping("assert always used(cpu$0) <"), "cpu: CPU"),
            (in_task("event go; load CPU { or go$0 { } }"), "go; load"),
        ] {
            let (model, offset) = at_cursor(&text);
            let starts: Vec<_> = definition(model.compiled(), offset).iter().map(|span| span.start as usize).collect();
            assert_eq!(starts, [text.replace("$0", "").find(declaration).unwrap()], "{text}");
        }
    }

    #[test]
    fn writes_are_told_from_reads() {
        let (model, offset) = at_cursor(&with("end { shared$0 = 1; shared = ; }", "assert always shared < ;"));
        let accesses: Vec<_> = occurrences_in_root(model.compiled(), offset).iter().map(|it| it.1).collect();
        assert_eq!(accesses, [Access::Declare, Access::Write, Access::Write, Access::Use]);
    }
}
