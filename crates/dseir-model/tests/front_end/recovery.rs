//! One typo gives one diagnostic, and no text makes the front end panic.

use dseir_model::Code::{self, Syntax, TypeMismatch, UnknownName};
use dseir_model::{Compiled, compile_text};
use dseir_syntax::{Keyword, Sign, Token, TokenKind};
use fastrand::Rng;

use crate::fixture::{check, corpus, error_codes, errors, scheduled};

#[test]
fn the_rest_of_a_broken_file_is_still_checked() {
    let tasks = "task A { period 10; load CPU = (1 + ; edge B.p = true; }
        task B(n: int) { port p binds n; load CPU = m; }";
    let codes = error_codes(&compile_text(&scheduled(tasks, "map A to os; map B to os;")));
    assert_eq!(codes, [Syntax, TypeMismatch, UnknownName]);
}

#[test]
fn what_a_broken_line_would_have_declared_is_not_missed() {
    let user = "task B { period 5; load CPU = 1; edge A.p = LIMIT; }";
    let around = |task: &str| scheduled(&format!("{task}\n{user}"), "map A to os; map B to os;") + "const LIMIT = 1;";
    check(Syntax, &around("task A(n: int) { port p binds n «7»; load CPU = n; }"));
    check(Syntax, &around("task A(n: «)» { port p binds n; load CPU = n; }"));
    check(Syntax, &around("task «(»n: int) { port p binds n; }"));
    check(Syntax, &around("task A { port p; }").replace("LIMIT = 1", "LIMIT «1»"));
    check(Syntax, &around("task A { port p; }").replace("map B to os", "map B to «;»os"));
}

#[test]
fn a_half_typed_line_does_not_take_the_next_with_it() {
    let tasks = "task A {\n period 10;\n edge\n load CPU = true;\n}";
    let compiled = compile_text(&scheduled(tasks, "map A to os;"));
    let found: Vec<_> = errors(&compiled).iter().map(|it| (it.code, compiled.text(it.span))).collect();
    assert_eq!(found, [(Syntax, "edge"), (TypeMismatch, "true")]);
}

/// Every place is in the text, and a mapping goes missing only for a stated reason.
fn assert_coherent(text: &str) -> Compiled {
    let compiled = compile_text(text);
    for diagnostic in &compiled.diagnostics {
        let related = diagnostic.related.iter().map(|it| it.span).chain(diagnostic.suggestion.iter().map(|it| it.span));
        assert!(
            related.chain([diagnostic.span]).all(|span| text.get(span.bytes()).is_some()),
            "{text}\n{diagnostic:?}"
        );
    }
    let written = compiled.symbols.iter().filter(|(_, it)| it.kind == dseir_model::SymbolKind::Mapping).count();
    assert_eq!(compiled.mappings.len(), if compiled.has_errors() { 0 } else { written }, "{text}");
    compiled
}

/// Makes `rounds` typos, one at a time, and returns the share of the broken texts that get exactly one error.
fn share_with_one_error(rounds: usize, typo: impl Fn(&mut Rng, &str, Token) -> Option<String>) -> f64 {
    let (corpus, mut random) = (corpus(3000), Rng::with_seed(2));
    let (mut broken, mut single) = (0, 0);
    while broken < rounds {
        let text = random.choice(&corpus).unwrap();
        let token = random.choice(dseir_syntax::parse(text).tokens).unwrap();
        let Some(replacement) = typo(&mut random, &text[token.range.bytes()], token) else { continue };
        let mut text = text.clone();
        text.replace_range(token.range.bytes(), &replacement);
        let codes: Vec<Code> = error_codes(&assert_coherent(&text));
        broken += usize::from(codes.contains(&Syntax));
        single += usize::from(codes == [Syntax]);
    }
    single as f64 / broken as f64
}

#[test]
fn a_missing_token_gives_one_error() {
    let share = share_with_one_error(500, |_, _, _| Some(" ".to_owned()));
    assert!(share >= 0.99, "{share}");
}

#[test]
fn a_stray_sign_gives_one_error() {
    let share =
        share_with_one_error(500, |random, word, _| Some(format!("{} {word}", random.choice(Sign::ALL)?.text())));
    assert!(share >= 0.99, "{share}");
}

#[test]
fn a_misspelt_keyword_gives_one_error() {
    let share = share_with_one_error(300, |random, word, token| {
        let mut word = word.to_owned();
        word.remove(random.usize(..word.len()));
        matches!(token.kind, TokenKind::Keyword(_)).then_some(word)
    });
    assert!(share >= 0.99, "{share}");
}

#[test]
fn mangled_models_never_panic() {
    let (corpus, mut random) = (corpus(3000), Rng::with_seed(3));
    let odd =
        ["0", "-1", "9223372036854775807", "1..2", "[1]", "1.5", "\"", "“", "/*", "//", "é", "\0", "\r", "−", "#"];
    let words = Keyword::ALL.iter().map(|it| it.text()).chain(Sign::ALL.iter().map(|it| it.text())).chain(odd);
    let words: Vec<&str> = words.collect();
    for _ in 0..2000 {
        let original = random.choice(&corpus).unwrap();
        let tokens = dseir_syntax::parse(original).tokens;
        let mut parts: Vec<&str> = tokens.iter().map(|token| &original[token.range.bytes()]).collect();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..parts.len()), random.usize(..parts.len()));
            let alike = tokens.iter().cycle().skip(other).find(|token| token.kind == tokens[at].kind).unwrap();
            match random.u8(..8) {
                0 => parts.truncate(at + 1),
                1 => parts.swap(at, other),
                2 => parts[at] = "",
                3 | 4 => parts[at] = random.choice(&words).unwrap(),
                _ if tokens[at].kind == TokenKind::Int => parts[at] = odd[random.usize(..5)],
                _ => parts[at] = &original[alike.range.bytes()],
            }
        }
        assert_coherent(&parts.join(random.choice([" ", "\n"]).unwrap()));
    }
}
