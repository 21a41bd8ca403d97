//! No floor of the crate uses one above or beside it.

use std::path::{Path, PathBuf};

/// Each folder, with what it may use besides itself.
const FLOORS: [(&str, &[&str]); 4] =
    [("format", &[]), ("render", &[]), ("export", &["format"]), ("import", &["format"])];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() { entries(&path).flat_map(files).collect() } else { vec![path] }
}

#[test]
fn no_floor_reaches_up_or_sideways() {
    for floor in entries(&source()).filter(|path| !path.ends_with("lib.rs")) {
        let (own, below) = FLOORS.iter().find(|(name, _)| floor.ends_with(name)).expect("each module is a floor");
        for file in files(floor) {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            // A group or a re-exported name would hide its floor, so those fail too.
            for path in code.split("crate::").skip(1) {
                let root = path.split("::").next().unwrap();
                assert!(root == *own || below.contains(&root), "{} uses {root}", file.display());
            }
            let depth =
                file.strip_prefix(source()).unwrap().components().count() - usize::from(file.ends_with("mod.rs"));
            assert!(!code.contains(&"super::".repeat(depth)), "{} leaves its floor by `super`", file.display());
        }
    }
}

#[test]
fn no_reader_uses_another() {
    let folders: Vec<_> = entries(&source().join("import")).filter(|path| path.is_dir()).collect();
    // They all fill in a design, which must know none of them.
    let readers: Vec<_> = folders.iter().filter(|path| !path.ends_with("design")).collect();
    assert!(readers.len() > 1);
    for folder in &folders {
        for file in files(folder.clone()) {
            let text = std::fs::read_to_string(&file).unwrap();
            for other in readers.iter().filter(|other| **other != folder) {
                let name = other.file_name().unwrap().display();
                let uses = ["import", "super"].iter().any(|parent| text.contains(&format!("{parent}::{name}::")));
                assert!(!uses, "{} uses {name}", file.display());
            }
        }
    }
}
