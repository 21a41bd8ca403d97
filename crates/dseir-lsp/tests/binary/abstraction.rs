//! `dseir-lsp abstract`.

use std::path::Path;

use serde_json::json;

use crate::folder::Folder;
use crate::models::{LIBRARY, TWO_TASKS};

#[test]
fn every_example_gives_a_model_without_errors() {
    let examples = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data/models"));
    let paths = examples.into_iter().map(|entry| entry.unwrap().into_path());
    let texts: Vec<String> = (paths.filter(|path| path.extension().is_some_and(|it| it == "dseir")))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    assert!(texts.len() > 20);
    for text in texts {
        let printed = Folder::with(&[("a.dseir", &text)]).run("abstract a.dseir");
        let (before, after) = (dseir_model::compile_text(&text), dseir_model::compile_text(&printed.stdout));
        assert_eq!(printed.status, 0, "{}", printed.stderr);
        assert_eq!(after.mappings.len(), before.mappings.len(), "{}\n{:?}", printed.stdout, after.diagnostics);
    }
}

#[test]
fn the_abstract_model_has_no_data_and_keeps_the_miss() {
    let folder = Folder::with(&[("a.dseir", TWO_TASKS)]);
    assert_eq!(folder.run("abstract a.dseir -o b.dseir").status, 0);
    insta::assert_snapshot!(std::fs::read_to_string(folder.path("b.dseir")).unwrap());
    let report = folder.run("check b.dseir --format json").json();
    assert_eq!(report["files"][0]["mappings"][0]["tasks"][1]["verdict"], "misses");
    assert_eq!(folder.run("abstract a.dseir -o a.dseir").status, 2);
    assert_eq!(std::fs::read_to_string(folder.path("a.dseir")).unwrap(), TWO_TASKS);
}

#[test]
fn fitness_counts_the_values_of_a_range() {
    let text = "application App { task A(n: int) { port p binds n init 3; edge A.p = n + 1 when n * n < 16 && n < 5 delay 1; } }
        platform Board { resource cpu: CPU; } mapping Main of App on Board {}";
    let folder = Folder::with(&[("a.dseir", text)]);
    let report = folder.run("abstract a.dseir --fitness --runs 2 --format json").json();
    let expected = json!({ "name": "A.n", "kind": "parameter", "min": 3, "max": 5, "seen_min": 3, "seen_max": 4, "fitness": 2.0 / 3.0 });
    assert_eq!(report["mappings"][0]["ranges"][0], expected);
    assert_eq!(report["mappings"][0]["fitness"], 2.0 / 3.0);
    assert!(folder.run("abstract a.dseir --ranges").stdout.contains("A.n   parameter  3..5\n"));
}

#[test]
fn what_cannot_be_abstracted_is_refused() {
    let folder = Folder::with(&[("broken.dseir", "application {"), ("library.dseir", LIBRARY), ("a.dseir", TWO_TASKS)]);
    for (words, status, cause) in [
        ("broken.dseir", 1, "broken.dseir:1"),
        ("library.dseir", 2, "no mapping"),
        ("missing.dseir", 2, "missing.dseir"),
        (".", 2, "is a folder"),
        ("a.dseir --mapping Shard", 2, "Shared"),
        ("a.dseir --runs 3", 2, "--fitness"),
    ] {
        let outcome = folder.run(&format!("abstract {words}"));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{words}");
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}
