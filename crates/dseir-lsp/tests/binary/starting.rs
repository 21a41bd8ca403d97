//! What a new installation offers: a first model, completions and the manual page.

use crate::folder::Folder;

#[test]
fn the_first_model_is_clean_and_misses_as_its_comment_says() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.run("new brake").status, 0);
    assert_eq!(folder.read("brake.dseir"), folder.run("new").stdout);
    let checked = folder.run("--check --format json brake.dseir");
    assert_eq!((checked.status, checked.json()["files"][0]["diagnostics"].to_string()), (0, "[]".to_owned()));
    assert_eq!(folder.run("fmt --check brake.dseir").status, 0);
    assert_eq!(folder.run("--check brake.dseir --set LOG_TIME=8ms").status, 1);
}

#[test]
fn a_new_model_replaces_nothing() {
    let folder = Folder::with(&[("mine.dseir", "// mine"), ("models/other.dseir", "")]);
    for (words, cause) in [
        ("new mine.dseir", "exists already"),
        ("new -o mine", "exists already"),
        ("new models", "is a folder"),
        ("new absent/a.dseir", "its folder does not exist"),
    ] {
        let outcome = folder.run(words);
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{words}: {}", outcome.stderr);
    }
    assert_eq!(folder.read("mine.dseir"), "// mine");
}

#[test]
fn completions_and_the_manual_page_know_the_commands_and_options() {
    let folder = Folder::with(&[]);
    for words in ["completions bash", "completions zsh", "completions fish", "completions powershell", "man"] {
        let text = folder.run(words).stdout;
        assert!(["simulate", "margins", "timeout", "shard"].iter().all(|word| text.contains(word)), "{words}");
    }
    assert_eq!(folder.run("--version").stdout, format!("dseir-lsp {}\n", env!("CARGO_PKG_VERSION")));
}
