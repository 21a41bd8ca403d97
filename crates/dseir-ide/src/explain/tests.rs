use std::path::Path;
use std::time::Duration;

use dseir_model::{Category, Loader, Source};

use super::*;
use crate::fixture::diagnosis;
use crate::{Model, Settings};

/// The files that the examples speak of.
struct Folder;

impl Loader for Folder {
    fn load(&mut self, _: &Path, import: &str) -> Result<Source, String> {
        let known = ["model.dseir", "parts/board.dseir"].contains(&import);
        known.then(|| Source::new(import, "")).ok_or_else(|| "no such file".to_owned())
    }
}

fn codes(text: &str, settings: Settings) -> Vec<Code> {
    let model = Model::new(Source::new("model.dseir", text), &mut Folder, settings);
    diagnosis(&model).diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn each_example_gets_its_code_and_its_cure_does_not() {
    for &code in Code::ALL.iter().filter(|&&code| code != Code::InternalError) {
        let (explanation, mut settings) = (Explanation::of(code), Settings::default());
        if code == Code::Inconclusive {
            settings.budget.timeout = Duration::from_millis(50);
        }
        let before = codes(&explanation.failing(), settings);
        assert!(before.contains(&code), "{code}: {before:?}");
        assert!(before.iter().all(|&it| it == code || it.category() != Category::Error), "{code}: {before:?}");
        let after = codes(&explanation.cured(), Settings::default());
        assert!(after.iter().all(|&it| it != code && it.is_lint()), "{code}: {after:?}");
    }
}

#[test]
fn the_page_has_each_code_once_and_in_order() {
    let headings: Vec<_> = PAGE.lines().filter_map(|line| line.strip_prefix("### `")?.strip_suffix('`')).collect();
    assert_eq!(headings, Code::ALL.iter().map(|code| code.name()).collect::<Vec<_>>());
}

#[test]
fn the_manual_is_in_step() {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/diagnostics.md")).unwrap();
    assert!(manual == PAGE, "copy crates/dseir-ide/src/explain/codes.md to docs/diagnostics.md");
}

#[test]
fn prose_is_plain_text() {
    let cure = Explanation::of(Code::MisplacedPredicate).cure;
    assert_eq!(cure, "Move it to a place listed under predicates (docs/language.md#predicates).");
}
