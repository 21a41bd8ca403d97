//! The manual and the tests keep in step with the code.

use dseir_model::{Category, Code, limits};

use crate::fixture::{accepted, read};

#[test]
fn every_code_of_the_front_end_is_named_in_a_test() {
    let files =
        ["chains_and_rates", "clocks_and_windows", "errors", "imports", "limits", "lints", "restrictions", "syntax"];
    let tests = files.map(|name| read(format!("crates/dseir-model/tests/front_end/{name}.rs"))).concat();
    let words: Vec<&str> = tests.split(|c: char| !c.is_alphanumeric()).collect();
    for code in Code::ALL.iter().filter(|code| !code.needs_check()) {
        assert!(words.contains(&format!("{code:?}").as_str()), "{code}");
    }
}

#[test]
fn the_models_on_the_language_page_compile_without_lints() {
    let page = read("docs/language.md");
    let models: Vec<&str> = page.split("```dseir\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(models.len() >= 3);
    for model in models {
        assert_eq!(accepted(model).diagnostics.iter().find(|it| it.code.category() == Category::Lint), None);
    }
}

#[test]
fn the_language_page_states_the_limits() {
    use limits::*;
    let page = read("docs/language.md").replace(',', "");
    for limit in
        [FILE_BYTES >> 20, FILES, IMPORT_DEPTH, BRACKET_DEPTH, OPERATOR_DEPTH, BLOCK_DEPTH, ARRAY_LENGTH, MISTAKES]
    {
        assert!(page.contains(&format!("| {limit} |")), "{limit}");
    }
    assert!([INITIAL_TOKENS, INITIAL_VALUES].iter().all(|limit| page.contains(&format!("| {limit} |"))));
}
