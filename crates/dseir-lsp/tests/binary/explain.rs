//! `explain`.

use dseir_model::Code;

use crate::folder::Folder;

#[test]
fn a_code_is_explained_with_its_example_and_cure() {
    let outcome = Folder::with(&[]).run("explain MIXED_UNITS");
    assert_eq!(outcome.status, 0);
    for part in ["mixed-units (warning)\n", "Cure: Write `1ms..5ms`.", "  +   task Sample", "allow(mixed-units)"] {
        assert!(outcome.stdout.contains(part), "{part}\n{}", outcome.stdout);
    }
}

#[test]
fn without_a_code_all_are_listed() {
    let list = Folder::with(&[]).run("explain").stdout;
    let listed: Vec<_> = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert_eq!(listed, Code::ALL.iter().map(|code| code.name()).collect::<Vec<_>>());
}

#[test]
fn an_unknown_code_gets_the_nearest() {
    for (word, near) in [("dedline-mis", "`deadline-miss`"), ("route", "`missing-route` or `invalid-route`")] {
        let outcome = Folder::with(&[]).run(&format!("explain {word}"));
        assert_eq!(
            (outcome.status, outcome.stderr),
            (2, format!("error: unknown code `{word}`; did you mean {near}?\n"))
        );
    }
}
