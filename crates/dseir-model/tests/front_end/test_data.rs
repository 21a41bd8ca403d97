//! The example models and the conformance cases.

use dseir_model::{Category, Code, Mapping, SymbolKind};
use dseir_syntax::TokenKind;

use crate::fixture::{accepted, addition_cases, conformance_cases, corpus, example_models};

#[test]
fn the_example_models_have_no_error_and_no_lint() {
    for (path, text) in example_models() {
        let compiled = accepted(&text);
        assert!(!compiled.mappings.is_empty(), "{path}");
        assert_eq!(compiled.diagnostics.iter().find(|it| it.code.category() == Category::Lint), None, "{path}");
    }
}

#[test]
fn in_the_conformance_cases_lints_agree_with_the_answers() {
    for case in conformance_cases() {
        let compiled = accepted(case["source"].as_str().unwrap());
        let verdict = &case["expected"][&compiled.mappings[0].name]["verdict"];
        for lint in compiled.diagnostics.iter().filter(|it| it.code.category() == Category::Lint) {
            let foretells_a_miss = matches!(lint.code, Code::Overload | Code::DeadlineBelowLoad);
            let is_harmless = matches!(lint.code, Code::Unused | Code::LossyLatency);
            assert!(is_harmless || (foretells_a_miss && verdict == "unschedulable"), "{case}\n{lint:?}");
        }
    }
}

#[test]
fn in_the_cases_of_clocks_and_rates_an_overload_is_unschedulable() {
    for case in addition_cases() {
        let compiled = accepted(case["source"].as_str().unwrap());
        let is_overloaded = compiled.diagnostics.iter().any(|it| it.code == Code::Overload);
        assert!(!is_overloaded || case["expected"][&compiled.mappings[0].name]["verdict"] == "unschedulable", "{case}");
    }
}

#[test]
fn schedulers_that_are_called_unused_can_be_removed() {
    for mut text in corpus(usize::MAX) {
        let compiled = accepted(&text);
        let unused = compiled.diagnostics.iter().filter(|it| it.code == Code::Unused);
        let symbols =
            unused.map(|it| compiled.symbols.get(compiled.symbols.at(it.span.file, it.span.start).unwrap().symbol));
        for scheduler in symbols.filter(|symbol| symbol.kind == SymbolKind::Scheduler).rev() {
            text.replace_range(scheduler.span.bytes(), "");
        }
        assert_eq!(accepted(&text).mappings[0].system, compiled.mappings[0].system);
    }
}

#[test]
fn comments_names_and_layout_do_not_show_in_a_system() {
    let mut random = fastrand::Rng::with_seed(1);
    for text in corpus(20_000) {
        let compiled = accepted(&text);
        let mut rewritten = String::new();
        for token in &compiled.files[0].tree.tokens {
            let name = compiled.symbols.references().iter().find(|it| it.span.start == token.range.start);
            assert!(name.is_none() || matches!(token.kind, TokenKind::Name | TokenKind::Keyword(_)));
            match name {
                Some(name) => rewritten += &format!("é{:?}", name.symbol).replace(['(', ')'], ""),
                None => rewritten += &text[token.range.bytes()],
            }
            rewritten += random.choice([" ", "\n", "\r\n\t", " /* ; { */ ", " // }\n", "\n/// \"\n"]).unwrap();
        }
        let systems = |mappings: Vec<Mapping>| mappings.into_iter().map(|it| it.system).collect::<Vec<_>>();
        assert_eq!(systems(accepted(&rewritten).mappings), systems(compiled.mappings));
    }
}

#[test]
fn tokens_and_comments_keep_all_of_the_text() {
    for text in corpus(usize::MAX) {
        let tree = dseir_syntax::parse(&text);
        let mut ranges: Vec<_> = tree.tokens.iter().map(|token| token.range).chain(tree.comments).collect();
        ranges.sort();
        let kept: String = ranges.into_iter().flat_map(|range| text[range.bytes()].split_whitespace()).collect();
        assert_eq!(kept, text.split_whitespace().collect::<String>());
    }
}
