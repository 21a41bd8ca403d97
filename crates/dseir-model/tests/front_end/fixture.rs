//! Inline models, in which `«…»` marks where a diagnostic is expected.

use std::path::Path;

use dseir_model::{Code, Compiled, Diagnostic, Mapping, NoImports, Options, Source, compile, compile_text};

/// A model around these members of an application and of a mapping.
pub(crate) fn design(application: &str, mapping: &str) -> String {
    format!(
        "tick 1ms;
application App {{\n{application}\n}}
platform Board {{
  resource cpu: CPU, IO;
  resource dsp: CPU, DSP;
  resource duo: CPU capacity 2;
  resource ram: MEM capacity 8 time 0;
}}
mapping Design of App on Board {{\n{mapping}\n}}\n"
    )
}

/// As `design`, with a scheduler `os`.
pub(crate) fn scheduled(application: &str, mapping: &str) -> String {
    design(application, &format!("scheduler os {{ CPU on cpu preemptive; MEM on ram; }}\n{mapping}"))
}

/// As `design`, with the clocks `free`, whose phase is unknown, and `late`, whose phase is 5.
pub(crate) fn clocked(application: &str, mapping: &str) -> String {
    design(application, mapping).replace("platform Board {", "platform Board { clock free; clock late phase 5;")
}

/// A library of one application.
pub(crate) fn application(members: &str) -> String {
    format!("tick 1ms;\napplication App {{\n{members}\n}}\n")
}

/// A library of one periodic task `A`, which has these members too.
pub(crate) fn task(members: &str) -> String {
    application(&format!("task A {{\nperiod 10;\n{members}\n}}"))
}

pub(crate) fn unmarked(fixture: &str) -> String {
    fixture.replace(['«', '»'], "")
}

pub(crate) fn compile_with(text: &str, options: &Options) -> Compiled {
    compile(Source::new("model.dseir", text), &mut NoImports, options)
}

/// Asserts that `code` is raised at the marks and nowhere else, and that there is no other error.
#[track_caller]
pub(crate) fn check(code: Code, fixture: &str) -> Vec<Diagnostic> {
    let mut text = unmarked(fixture);
    let mut found = compile_text(&text).diagnostics;
    found.retain(|diagnostic| diagnostic.code == code || diagnostic.is_error());
    for diagnostic in found.iter().rev() {
        assert!(diagnostic.code == code && diagnostic.hint.is_some(), "{fixture}\n{found:#?}");
        text.insert(diagnostic.span.end as usize, '»');
        text.insert(diagnostic.span.start as usize, '«');
    }
    assert!(text == fixture, "expected:\n{fixture}\nfound:\n{text}\n{found:#?}");
    found
}

/// As `check`, and asserts that each diagnostic has the next of `words` in its message or hint.
#[track_caller]
pub(crate) fn check_words(code: Code, fixture: &str, words: &[&str]) {
    let found = check(code, fixture);
    assert_eq!(found.len(), words.len());
    for (diagnostic, words) in found.into_iter().zip(words) {
        let said = format!("{}; {}", diagnostic.message, diagnostic.hint.unwrap_or_default());
        assert!(said.contains(words), "{said}");
    }
}

/// As `check`, and asserts that the suggestion is `cure` and leaves a model without errors.
#[track_caller]
pub(crate) fn check_cure(code: Code, fixture: &str, cure: &str) {
    let suggestion = check(code, fixture).remove(0).suggestion.expect("a suggestion");
    assert_eq!(suggestion.text, cure);
    let mut text = unmarked(fixture);
    text.replace_range(suggestion.span.bytes(), cure);
    check(code, &text);
}

#[track_caller]
pub(crate) fn accepted(text: &str) -> Compiled {
    let compiled = compile_text(text);
    assert_eq!(errors(&compiled), Vec::<&Diagnostic>::new(), "{text}");
    compiled
}

#[track_caller]
pub(crate) fn mapping(text: &str) -> Mapping {
    accepted(text).mappings.remove(0)
}

pub(crate) fn errors(compiled: &Compiled) -> Vec<&Diagnostic> {
    compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect()
}

pub(crate) fn error_codes(compiled: &Compiled) -> Vec<Code> {
    errors(compiled).iter().map(|error| error.code).collect()
}

/// A file of the repository.
pub(crate) fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

/// The text of each example model, by its path.
pub(crate) fn example_models() -> Vec<(String, String)> {
    let list = |path: &Path| std::fs::read_dir(path).into_iter().flatten().map(|entry| entry.unwrap().path());
    let folders = list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/models"));
    let files =
        folders.flat_map(|folder| list(&folder)).filter(|path| path.extension().is_some_and(|it| it == "dseir"));
    let mut models: Vec<_> = files.map(|path| (path.display().to_string(), read(&path))).collect();
    models.sort();
    assert!(models.len() > 20);
    models
}

pub(crate) fn conformance_cases() -> Vec<serde_json::Value> {
    read("test-data/conformance.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The cases of clocks, windows, rates and chains.
pub(crate) fn addition_cases() -> Vec<serde_json::Value> {
    read("test-data/additions.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The text of each example model and conformance case that is at most `bytes` long.
pub(crate) fn corpus(bytes: usize) -> Vec<String> {
    let cases =
        conformance_cases().into_iter().chain(addition_cases()).map(|case| case["source"].as_str().unwrap().to_owned());
    example_models().into_iter().map(|(_, text)| text).chain(cases).filter(|text| text.len() <= bytes).collect()
}
