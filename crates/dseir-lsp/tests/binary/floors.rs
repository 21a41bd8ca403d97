//! No floor of the crate uses one above or beside it, and no command uses another.

use std::path::Path;

/// The modules that the file at `path` may use. The first is the one that it belongs to.
fn allowed<'a>(path: &[&'a str]) -> Vec<Vec<&'a str>> {
    match *path {
        ["workspace", ..] => vec![vec!["workspace"]],
        ["server", ..] => vec![vec!["server"], vec!["workspace"]],
        // These two list the commands.
        ["cli", "mod" | "args"] => vec![vec!["cli"], vec!["workspace"]],
        // It prints the grammar.
        ["cli", "usage"] => vec![vec!["cli", "usage"], vec!["cli", "args"], vec!["cli", "shared"], vec!["workspace"]],
        ["cli", command, ..] => vec![vec!["cli", command], vec!["cli", "shared"], vec!["workspace"]],
        _ => panic!("{path:?} is on no floor"),
    }
}

#[test]
fn no_floor_reaches_up_or_sideways() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&source).into_iter().map(|entry| entry.unwrap().into_path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "rs") && *file != source.join("main.rs")) {
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let path: Vec<&str> = module.iter().map(|part| part.to_str().unwrap()).collect();
        let (allowed, text) = (allowed(&path), std::fs::read_to_string(&file).unwrap());
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for used in code.split("crate::").skip(1) {
            let parts = || used.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|part| !part.is_empty());
            let is_allowed = allowed.iter().any(|module| parts().take(module.len()).eq(module.iter().copied()));
            assert!(is_allowed, "{} uses {}", file.display(), used.lines().next().unwrap());
        }
        let depth = path.len() - usize::from(path.ends_with(&["mod"])) - allowed[0].len();
        assert!(!code.contains(&"super::".repeat(depth + 1)), "{} leaves its module by `super`", file.display());
    }
}
