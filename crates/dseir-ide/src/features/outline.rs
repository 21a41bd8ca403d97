//! The declarations of a file.

use std::collections::BTreeMap;

use dseir_model::{Compiled, FileId, Span, SymbolId, SymbolKind};

use super::declaration::heading;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: String,
    pub kind: SymbolKind,
    /// What its first line says after the name.
    pub detail: String,
    pub name_span: Span,
    pub span: Span,
    /// In written order.
    pub children: Vec<Entry>,
}

/// The root's declarations, in written order.
pub fn outline(compiled: &Compiled) -> Vec<Entry> {
    let mut children: BTreeMap<Option<SymbolId>, Vec<SymbolId>> = BTreeMap::new();
    for (id, symbol) in compiled.symbols.iter() {
        if symbol.span.file == FileId::ROOT && symbol.kind != SymbolKind::Service {
            children.entry(symbol.parent).or_default().push(id);
        }
    }
    entries(compiled, &children, None)
}

fn entries(
    compiled: &Compiled,
    children: &BTreeMap<Option<SymbolId>, Vec<SymbolId>>,
    parent: Option<SymbolId>,
) -> Vec<Entry> {
    let entry = |&id: &SymbolId| {
        let symbol = compiled.symbols.get(id);
        let (name, heading) = (compiled.text(symbol.name_span), heading(compiled, symbol));
        let named = if symbol.span.start == symbol.name_span.start { None } else { heading.split_once(' ') };
        let detail = named.map_or(&*heading, |(_keyword, rest)| rest).strip_prefix(name).unwrap_or_default();
        Entry {
            name: name.to_owned(),
            kind: symbol.kind,
            detail: detail.trim_start_matches([':', ' ']).to_owned(),
            name_span: symbol.name_span,
            span: Span { end: symbol.span.end.max(symbol.name_span.end), ..symbol.span },
            children: entries(compiled, children, Some(id)),
        }
    };
    let mut entries: Vec<Entry> = children.get(&parent).into_iter().flatten().map(entry).collect();
    entries.sort_by_key(|entry| entry.span);
    entries
}

/// Whether `name` has the characters of `query` in their order, in either case.
pub fn matches_query(name: &str, query: &str) -> bool {
    let mut rest = name.chars().flat_map(char::to_lowercase);
    query.trim().chars().flat_map(char::to_lowercase).all(|wanted| rest.any(|c| c == wanted))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::{compile, in_task};

    fn shown(entries: &[Entry]) -> String {
        let show = |it: &Entry| format!("{}<{}>{}", it.name, it.detail, shown(&it.children));
        let all: Vec<_> = entries.iter().map(show).collect();
        if all.is_empty() { String::new() } else { format!("[{}]", all.join(" ")) }
    }

    #[test]
    fn declarations_nest_in_written_order_around_a_mistake() {
        assert_eq!(
            shown(&outline(compile(&in_task("load CPU =")).compiled())),
            "[LIMIT<= 9> App<>[shared<int = 0> bus<> Source<>[wake<>] Sink<(n: int)>[n<int> own<int = 0> \
             input<binds n>]] Board<>[cpu<CPU> quartz<phase 0..2ms>] Main<of App on Board>[os<>]]"
        );
    }

    #[test]
    fn a_query_may_skip_characters() {
        assert_eq!(["", "fuIN", "inf"].map(|query| matches_query("FuelInjection", query)), [true, true, false]);
    }
}
