//! What can be typed at a cursor.

use std::collections::HashSet;

use dseir_model::{Compiled, FileId, Span, SymbolKind};
use dseir_syntax::ast::{Item, MappingItem};
use dseir_syntax::{Duration, Keyword, Sign, TextRange, Token, TokenKind, UNITS};

use super::declaration::{documentation, heading};
use super::help::help;
use super::line::{Line, Slot};
use super::reader::Reader;
use super::vocabulary::{FUNCTIONS, snippets};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// What an item replaces: the word at the cursor, or nothing.
    pub replaces: Span,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// In the path of an `import`: the folder written so far, whose entries are what can be typed.
    pub folder: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
    /// Markdown.
    pub documentation: Option<String>,
    /// Better than the label, for an editor that takes snippets. An item of the kind `Snippet` is nothing without it.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Name(SymbolKind),
    Keyword,
    Function,
    Unit,
    Snippet,
}

impl Completion {
    fn new(label: &str, kind: CompletionKind) -> Self {
        Self { label: label.to_owned(), kind, detail: None, documentation: None, snippet: None }
    }
}

pub fn completions(compiled: &Compiled, offset: u32) -> Completions {
    let file = compiled.file(FileId::ROOT);
    let span = |range| Span::new(FileId::ROOT, range);
    let nothing = Completions { replaces: span(TextRange::new(offset, offset)), ..Completions::default() };
    let encloses = |&comment: &TextRange| {
        comment.start < offset && offset < comment.end + u32::from(!file.text[comment.bytes()].starts_with("/*"))
    };
    if file.tree.comments.iter().any(encloses) {
        return nothing;
    }
    let before = &file.tree.tokens[..file.tree.tokens.partition_point(|token| token.range.start < offset)];
    let typed = before.last().filter(|token| token.range.end >= offset && !matches!(token.kind, TokenKind::Sign(_)));
    let range = typed.map_or(TextRange::new(offset, offset), |token| token.range);
    let reader = Reader::up_to(compiled, range.start);
    let items = match typed {
        Some(&Token { kind: TokenKind::String, .. }) if offset < range.end => {
            let Some(written) = file.text[range.start as usize..offset as usize].strip_prefix('"') else {
                return nothing;
            };
            let folder = &written[..written.rfind('/').map_or(0, |slash| slash + 1)];
            let rest = file.text[offset as usize..range.end as usize].find(['/', '"']).unwrap_or(0);
            let replaces = span(TextRange::new(range.start + 1 + folder.len() as u32, offset + rest as u32));
            let folder = (reader.line.head == Some(Keyword::Import)).then(|| folder.to_owned());
            return Completions { replaces, items: Vec::new(), folder };
        }
        Some(Token { kind: TokenKind::String | TokenKind::Unknown, .. }) => return nothing,
        Some(Token { kind: TokenKind::Int | TokenKind::Duration, .. }) => {
            units(compiled, &reader.line, &file.text[range.bytes()])
        }
        _ => words(compiled, &reader, range),
    };
    Completions { replaces: span(range), items, folder: None }
}

fn words(compiled: &Compiled, reader: &Reader, typed: TextRange) -> Vec<Completion> {
    let line = &reader.line;
    let keyword = |keyword: Keyword, head| Completion {
        documentation: Some(help(keyword, line.level, head).to_owned()),
        ..Completion::new(keyword.text(), CompletionKind::Keyword)
    };
    let mut items = names(compiled, line, typed);
    match line.slot {
        Slot::Word(words) => items.extend(words.iter().map(|&word| keyword(word, line.head))),
        Slot::Joint => items.extend(line.clauses().map(|word| keyword(word, line.head))),
        Slot::Operand => {
            items.extend(FUNCTIONS.iter().filter(|function| line.allows(function.purity)).map(|function| Completion {
                detail: Some(function.usage()),
                documentation: Some(function.help.to_owned()),
                snippet: Some(format!("{}($0)", function.name)),
                ..Completion::new(function.name, CompletionKind::Function)
            }));
            items.extend([Keyword::If, Keyword::True, Keyword::False].map(|word| keyword(word, None)));
        }
        Slot::Head | Slot::New(_) | Slot::Name(_) => {}
    }
    // On a new row, the line before may only lack its `;`.
    if line.slot == Slot::Head || (line.slot == Slot::Joint && line.open.is_empty() && reader.starts_row(typed.start)) {
        let after_block = reader.previous().is_some_and(|token| token.kind == Sign::CloseBrace.into());
        let fits = |head: &&Keyword| match head {
            Keyword::Else => after_block,
            Keyword::Or => after_block && follows_wait(compiled, typed.start),
            _ => true,
        };
        for &head in line.level.heads().iter().filter(fits) {
            if items.iter().all(|item| item.label != head.text()) {
                items.push(keyword(head, Some(head)));
            }
            items.extend(snippets(head, line.level).iter().map(|&(label, snippet)| Completion {
                label: label.to_owned(),
                kind: CompletionKind::Snippet,
                snippet: Some(snippet.to_owned()),
                ..keyword(head, Some(head))
            }));
        }
    }
    items
}

/// Whether the block that ends just before `offset` is one of a `wait`.
fn follows_wait(compiled: &Compiled, offset: u32) -> bool {
    let tokens = &compiled.file(FileId::ROOT).tree.tokens;
    let (before, mut depth) = (&tokens[..tokens.partition_point(|token| token.range.start < offset)], 0);
    let open = before.iter().rposition(|token| {
        depth += i32::from(token.kind == Sign::CloseBrace.into()) - i32::from(token.kind == Sign::OpenBrace.into());
        depth == 0
    });
    let head = open.and_then(|open| before[..open].last_chunk().map(|[head, _event]| head.kind));
    matches!(head, Some(TokenKind::Keyword(Keyword::Wait | Keyword::Or)))
}

fn names(compiled: &Compiled, line: &Line, typed: TextRange) -> Vec<Completion> {
    let (mut kinds, scope) = line.wanted();
    if line.slot == Slot::Operand && line.is_constant() {
        kinds = &[SymbolKind::Constant];
    }
    let is_map_head = line.head == Some(Keyword::Map) && line.names == 0;
    let mapped = if is_map_head { mapped_tasks(compiled, typed) } else { HashSet::new() };
    let mut items = Vec::new();
    for &kind in kinds {
        for (id, symbol) in compiled.symbols.iter().filter(|(_, symbol)| symbol.kind == kind && scope.sees(symbol)) {
            let name = compiled.text(symbol.name_span);
            // Any word is a service, so the one being typed has declared itself.
            let is_only_typed = symbol.name_span == Span::new(FileId::ROOT, typed)
                && compiled.symbols.references().iter().filter(|it| it.symbol == id).count() == 1;
            if !is_only_typed && !mapped.contains(name) {
                items.push(Completion {
                    detail: Some(if kind == SymbolKind::Service {
                        kind.noun().into()
                    } else {
                        heading(compiled, symbol)
                    }),
                    documentation: documentation(compiled, symbol),
                    ..Completion::new(name, CompletionKind::Name(kind))
                });
            }
        }
    }
    items
}

/// The tasks that have another `map` line in the mapping around `typed`.
fn mapped_tasks(compiled: &Compiled, typed: TextRange) -> HashSet<&str> {
    let file = compiled.file(FileId::ROOT);
    let around = file.tree.root.nodes.iter().rfind(|node| node.range.start <= typed.start);
    let Some(Item::Mapping(mapping)) = around.map(|node| &node.kind) else { return HashSet::new() };
    let tasks = mapping.body.nodes.iter().filter_map(|node| match &node.kind {
        MappingItem::Map(map) if map.task != typed => Some(&file.text[map.task.bytes()]),
        _ => None,
    });
    tasks.collect()
}

/// The number being typed, with each unit that makes it a whole number of ticks.
fn units(compiled: &Compiled, line: &Line, typed: &str) -> Vec<Completion> {
    use Keyword::*;
    let tick = match line.clause() {
        Some(Tick) => Some(1),
        Some(Priority | Capacity | Amount | Repeat | Handover | Takes | Count | Throughput) => Option::None,
        _ => compiled.tick_ns,
    };
    let number = &typed[..typed.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(typed.len())];
    let with_unit = |(unit, _): &(&str, u64)| {
        let (label, tick) = (format!("{number}{unit}"), u128::from(tick?.max(1)));
        let Duration::Nanoseconds(ns) = Duration::parse(&label)? else { return Option::None };
        let ticks = u64::try_from(ns / tick).ok().filter(|_| ns.is_multiple_of(tick))?;
        let detail = (line.head != Some(Tick)).then(|| crate::count(ticks, "tick"));
        Some(Completion { detail, ..Completion::new(&label, CompletionKind::Unit) })
    };
    UNITS.iter().filter_map(with_unit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::{at_cursor, in_mapping, in_task};

    /// Without snippets.
    fn offered(text: &str) -> String {
        let (model, offset) = at_cursor(text);
        let items = completions(model.compiled(), offset).items.into_iter();
        items.filter(|item| item.kind != CompletionKind::Snippet).map(|item| item.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_task_is_offered_what_fits() {
        for (line, expected) in [
            ("$0", "period sporadic once port load edge event var when start end"),
            ("period 5 jitter 1 $0", "offset"),
            ("period $0", "LIMIT min max abs if true false"),
            ("port $0", ""),
            ("port p fifo binds n cap$0", "when init count takes capacity overflow"),
            ("port p overflow $0;", "error drop_oldest drop_newest"),
            ("var v: $0", "int bool"),
            ("load C$0 = 1;", "CPU"),
            ("load CPU = 1 + $0", "n own shared LIMIT min max abs dist if true false"),
            ("load CPU = if n > 1 $0", "then"),
            ("load CPU = if n > 1 then 2 $0", "else"),
            ("edge $0", "Source Sink"),
            ("edge Source.$0", "wake"),
            ("edge Sink.in$0 = 1;", "input"),
            ("edge Sink.input when $0", "n own shared LIMIT min max abs inqueue sched sched_all if true false"),
            ("load CPU { lock $0 }", "bus"),
            ("load CPU { $0 }", "own shared run lock send wait clear sleep repeat if"),
            ("event go; load CPU { wait go { } $0 }", "own shared run lock send wait clear sleep repeat if else or"),
            ("load CPU { if true { } $0 }", "own shared run lock send wait clear sleep repeat if else"),
            ("event go; load CPU { wait go { } or $0 }", "go"),
            ("event go; load CPU { wait go { } or go { clear $0 } }", "go"),
            ("port p takes $0", "LIMIT min max abs if true false"),
            ("port p init 0 count $0", "LIMIT min max abs if true false"),
            ("edge Sink.input count $0", "n own shared LIMIT min max abs dist if true false"),
            ("edge Sink.input count 2$0", ""),
            ("end { own = 1; $0 }", "own shared"),
            ("period 5$0", "5ms 5s 5min"),
            ("period 2000u$0;", "2000us 2000µs 2000ms 2000s 2000min"),
            ("// per$0", ""),
        ] {
            assert_eq!(offered(&in_task(line)), expected, "{line}");
        }
    }

    #[test]
    fn a_mapping_is_offered_what_fits() {
        for (line, expected) in [
            ("$0", "map scheduler protocol latency age reaction throughput assert"),
            ("map $0", "Sink"),
            ("map Sink $0", "to priority deadline from let"),
            ("map Sink let from $0", "arrival"),
            ("map Sink from arrival let $0", "to priority deadline"),
            ("scheduler s slice 1 $0", "policy clock windows"),
            ("scheduler s clock $0", "quartz"),
            ("scheduler s windows 0..1, $0", "LIMIT min max abs if true false"),
            ("scheduler s windows 0..1 $0", "every"),
            ("scheduler s windows 0..1 every 2 $0", "policy clock slice"),
            ("age Source $0", ""),
            ("reaction Source -> Sink ~> $0", "Source Sink"),
            ("age Source ~> Sink ~> Source $0", "within"),
            ("throughput LIMIT $0", "of"),
            ("throughput 2 of $0", "Source Sink"),
            ("throughput 2 of Sink $0", "within"),
            ("assert always used($0", "cpu"),
            ("map Sink to $0", "os"),
            ("map Sink priority $0", "n own shared LIMIT min max abs if true false"),
            ("map Sink priority 1$0", ""),
            ("map Sink to\n  protocol $0", "bus"),
            ("protocol bus $0", "inherit immediate ceiling stack none"),
            ("scheduler s policy $0", "fixed rate_monotonic deadline_monotonic edf llf"),
            ("scheduler s { $0 }", "CPU"),
            ("scheduler s { CPU on $0 }", "cpu"),
            ("scheduler s { CPU on cpu $0 }", "preemptive amount"),
            ("latency Source -> $0", "Source Sink"),
            ("assert whenever shared > 0 $0", "eventually"),
            ("assert always holds(Sink, $0", "bus"),
            ("assert always tokens(Sink.$0)", "input"),
        ] {
            assert_eq!(offered(&in_mapping(line)), expected, "{line}");
        }
    }

    #[test]
    fn a_platform_is_offered_clocks() {
        let found = ["$0", "clock $0", "clock c $0"].map(|line| offered(&format!("platform P {{ {line} }}")));
        assert_eq!(found, ["resource clock", "", "phase"]);
    }

    #[test]
    fn a_missing_brace_does_not_hide_what_follows() {
        let text = "application A {\n task T {\n task U { port p; }\n}\nplatform P {}\nmapping M of A on P { map $0 }";
        assert_eq!(offered(text), "T U");
        assert_eq!(offered("application A {} platform P {} mapping M of $0"), "A");
    }

    #[test]
    fn an_import_asks_for_its_folder() {
        let (model, offset) = at_cursor("import \"lib/bo$0ard.dseir\";");
        let found = completions(model.compiled(), offset);
        assert_eq!((found.folder.as_deref(), model.compiled().text(found.replaces)), (Some("lib/"), "board.dseir"));
    }
}
