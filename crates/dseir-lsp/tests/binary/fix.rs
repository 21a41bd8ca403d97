//! `dseir-lsp fix`.

use crate::folder::{Folder, Outcome};
use crate::models::{TWO_TASKS, late, schedulable};

#[test]
fn fixes_are_listed_as_diffs_and_the_file_stays() {
    let folder = Folder::with(&[("model.dseir", TWO_TASKS)]);
    let outcome = folder.run("fix model.dseir");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (1, ""));
    insta::assert_snapshot!(outcome.stdout);
    assert_eq!(std::fs::read_to_string(folder.path("model.dseir")).unwrap(), TWO_TASKS);
}

#[test]
fn each_number_applies_its_fix_and_keeps_the_encoding() {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let (folder, text) = (Folder::with(&[]), late().replace('\n', "\r\n"));
    folder.write("model.dseir", &utf16(&text));
    let listed = folder.run("fix model.dseir --format json").json();
    let fixes = listed["findings"][0]["fixes"].as_array().unwrap();
    assert!(fixes.len() >= 3, "{listed}");
    for fix in fixes {
        folder.write("model.dseir", &utf16(&text));
        let outcome = folder.run(&format!("fix model.dseir --apply {}", fix["number"]));
        assert_eq!((outcome.status, outcome.stdout), (0, format!("model.dseir: {}\n", fix["title"].as_str().unwrap())));
        assert_eq!(folder.run("check model.dseir").status, 0);
    }
    let expected = utf16(&text.replace("deadline 10ms", "deadline 13ms"));
    assert_eq!(std::fs::read(folder.path("model.dseir")).unwrap(), expected);
}

#[test]
fn standard_input_is_fixed_to_standard_output() {
    let folder = Folder::with(&[]);
    let outcome = Outcome::of(&mut folder.command("fix - --apply 1"), TWO_TASKS);
    assert_eq!((outcome.status, outcome.stdout), (0, TWO_TASKS.replace("os priority 1", "os priority 3")));
}

#[test]
fn a_constant_that_is_overridden_is_not_edited() {
    let folder = Folder::with(&[("model.dseir", &schedulable())]);
    let listed = folder.run("fix model.dseir --set LOAD=7ms").stdout;
    assert!(listed.contains("Cut the load of Slow from 7 ms to 6 ms (in place of const LOAD)"), "{listed}");
}

#[test]
fn what_cannot_be_fixed_is_said() {
    let folder = Folder::with(&[("good.dseir", &schedulable()), ("late.dseir", &late()), ("broken.dseir", "task")]);
    for (words, status, expected) in [
        ("fix good.dseir", 0, "good.dseir: nothing to fix"),
        ("fix good.dseir --apply 1", 2, "there is no fix 1: nothing is known to fail"),
        ("fix late.dseir --apply 99", 2, "there is no fix 99: the list ends at"),
        ("fix late.dseir --apply 0", 2, "invalid value"),
        ("fix late.dseir -o late.dseir", 2, "would overwrite"),
        ("fix broken.dseir --apply 1", 1, "broken.dseir"),
        ("fix none.dseir", 2, "cannot read none.dseir"),
        ("fix .", 2, "is a folder"),
    ] {
        let outcome = folder.run(words);
        let said = outcome.stdout + &outcome.stderr;
        assert!(outcome.status == status && said.contains(expected), "{words}: {} {said}", outcome.status);
    }
    assert_eq!(std::fs::read_to_string(folder.path("late.dseir")).unwrap(), late());
}
