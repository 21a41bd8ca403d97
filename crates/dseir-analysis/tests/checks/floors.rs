//! No floor of the crate uses one that stands above it.

use std::path::{Path, PathBuf};

/// Each floor, with those that it may use.
const FLOORS: [(&str, &[&str]); 6] = [
    ("semantics", &[]),
    ("reduce", &["semantics"]),
    ("results", &["semantics", "reduce"]),
    ("simulate", &["semantics", "results"]),
    ("methods", &["semantics", "reduce", "results"]),
    ("portfolio", &["semantics", "reduce", "results", "methods", "simulate"]),
];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The files under `folder` that are not tests.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.file_stem().unwrap() != "tests");
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// What follows each `crate::` before the tests of a file. A group or a re-exported name would hide its floor.
fn used_roots(text: &str) -> Vec<&str> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let root = |path| str::split(path, |it: char| !it.is_alphanumeric() && it != '_').next().unwrap();
    code.split("crate::").skip(1).map(root).collect()
}

#[test]
fn no_floor_reaches_up() {
    for (floor, below) in FLOORS {
        let files = files(&source().join(floor));
        assert!(!files.is_empty());
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            let reaches = used_roots(&text).into_iter().find(|root| *root != floor && !below.contains(root));
            assert_eq!(reaches, None, "in {}", file.display());
            let depth =
                file.strip_prefix(source()).unwrap().components().count() - usize::from(file.ends_with("mod.rs"));
            assert!(!text.contains(&"super::".repeat(depth)), "{} leaves its floor by `super`", file.display());
        }
    }
}

#[test]
fn every_module_is_on_a_floor() {
    for entry in std::fs::read_dir(source()).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_floor = FLOORS.iter().any(|(floor, _)| *floor == name);
        assert!(is_floor || name == "lib.rs" || name == "soundness", "{name}");
    }
}
