//! Every feature on whole models, sound and damaged.

use dseir_model::{Compiled, FileId, Span, SymbolKind};
use dseir_syntax::{Keyword, Sign};

use super::fixture::{compile, with};
use super::reader::{Reader, Role};
use super::*;
use crate::Edit;

fn sample() -> String {
    let steps =
        "load CPU { lock bus { run max(n, 1); } if inqueue(Sink) { send Source.wake; } else { own = 1; } } // é";
    let events = "event go; port p init 0 count LIMIT takes 2; edge Sink.p count own;";
    let steps = steps.replace("own = 1;", "clear go; wait go { own = 1; } or go { run n; }");
    let lines = "scheduler s clock quartz slice 1 windows 0..4 every LIMIT { CPU on cpu preemptive; }
        map Sink to s deadline 9ms from arrival; protocol bus inherit; assert always tokens(Sink.input) < used(cpu);
        age Source -> Sink ~> Source; throughput LIMIT of Sink within 5;";
    with(&format!("{events} {steps}"), lines)
}

fn known_models() -> impl Iterator<Item = String> {
    let source = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["source"].as_str().unwrap().to_owned();
    let additions = include_str!("../../../../test-data/additions.jsonl").lines();
    include_str!("../../../../test-data/conformance.jsonl")
        .lines()
        .step_by(7)
        .chain(additions)
        .map(source)
        .chain([sample()])
}

fn damage(text: &str, random: &mut fastrand::Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..8) {
        let start = random.usize(..=characters.len());
        let end = (start + random.usize(..12)).min(characters.len());
        let piece = match random.u8(..4) {
            0 => random.choice(Keyword::ALL).unwrap().text(),
            1 => random.choice(Sign::ALL).unwrap().text(),
            2 => random.choice(["\"", "“é”", "import \"é/\";", "/*", "\r", "𝛼", "9 ms", "dist(", "｛", "｝"]).unwrap(),
            _ => "",
        };
        characters.splice(start..end, piece.chars());
    }
    characters.into_iter().collect()
}

/// Taking the text of a span panics unless it is a stretch of whole characters.
fn ask_everything(compiled: &Compiled) {
    let text = &compiled.file(FileId::ROOT).text;
    let offsets: Vec<u32> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).map(|at| at as u32).collect();
    let mut spans: Vec<Span> = highlights(compiled).iter().map(|it| it.span).collect();
    assert!(spans.is_sorted_by(|a, b| a.end <= b.start), "{text}");
    spans.extend(folds(compiled).iter().map(|it| it.span).chain(outline(compiled).iter().map(|it| it.span)));
    spans.extend(selections(compiled, &offsets).concat());
    assert!(hints(compiled, &[]).iter().all(|hint| offsets.contains(&hint.offset)), "{text}");
    for offset in offsets {
        let replaces = completions(compiled, offset).replaces;
        assert!(replaces.touches(FileId::ROOT, offset), "{offset} in {text}");
        assert!(signature(compiled, offset).is_none_or(|it| it.active < it.parts.len()), "{offset} in {text}");
        spans.extend(hover(compiled, &[], offset).map(|it| it.span).into_iter().chain([replaces]));
        spans.extend(definition(compiled, offset));
        if name_at(compiled, offset).is_some_and(|name| name.start == offset) {
            let found = references(compiled, offset, &[]).len();
            assert_eq!(found, occurrences_in_root(compiled, offset).len(), "{offset} in {text}");
            assert!(rename(compiled, offset, "fresh", &[]).map_or(true, |it| it.len() == found), "{offset} in {text}");
        }
    }
    assert!(spans.into_iter().all(|span| compiled.text(span).len() <= text.len()));
}

#[test]
fn no_feature_panics_at_any_offset_of_a_damaged_model() {
    let mut random = fastrand::Rng::with_seed(4);
    let rounds = std::env::var("DSEIR_SEEDS").ok().and_then(|seeds| seeds.parse().ok()).unwrap_or(12);
    for _ in 0..rounds {
        ask_everything(compile(&damage(&sample(), &mut random)).compiled());
    }
    ask_everything(compile("").compiled());
}

/// The reader has a grammar of its own, which must not fall behind the parser's.
#[test]
fn each_word_of_a_sound_model_was_expected() {
    for text in known_models() {
        let model = compile(&text);
        let compiled = model.compiled();
        let mut reader = Reader::new(compiled, FileId::ROOT);
        loop {
            let ((kinds, scope), slot) = (reader.line.wanted(), reader.line.slot);
            let Some((token, role)) = reader.next() else { break };
            let is_expected = match role {
                Role::Symbol(symbol, _) => {
                    let symbol = compiled.symbols.get(symbol);
                    slot == line::Slot::New(symbol.kind) || (kinds.contains(&symbol.kind) && scope.sees(symbol))
                }
                Role::Declared(_) | Role::Unresolved(_) => false,
                Role::Keyword(..) | Role::Function(_) | Role::Other => true,
            };
            assert!(is_expected, "{}", &text[..token.range.end as usize]);
        }
    }
}

#[test]
fn renaming_anything_keeps_the_meaning() {
    let (text, mut renamed) = (sample(), 0);
    let model = compile(&text);
    let compiled = model.compiled();
    for (_, symbol) in compiled.symbols.iter() {
        for new in ["fresh", "run", "when", "on", "min", "n", "shared", "Sink", "input", "ms", "cpu", "or", "count"] {
            let Ok(places) = rename(compiled, symbol.name_span.start, new, &[]) else {
                assert!(new != "fresh" && symbol.kind != SymbolKind::Service);
                continue;
            };
            let edit =
                |it: &Place| Edit { span: Span { file: FileId::ROOT, start: it.start, end: it.end }, text: new.into() };
            let edited = Edit::apply(&places.iter().map(edit).collect::<Vec<_>>(), &text);
            let after = compile(&edited);
            let system = after.compiled().mappings.first().map(|mapping| &mapping.system);
            assert_eq!(system, Some(&compiled.mappings[0].system), "{edited}");
            renamed += 1;
        }
    }
    assert!(renamed > 100);
}
