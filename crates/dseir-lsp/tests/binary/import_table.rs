//! `dseir-lsp import` of a task table.

use crate::folder::{Folder, Outcome};

const TABLE: &str = "Task;Period (ms);WCET (µs)\r\nRégler;4;1000\r\nLog;6,5;2500\r\nIdle;13;3000\r\n";

#[test]
fn a_table_goes_to_a_verdict() {
    let folder = Folder::with(&[("tasks.csv", TABLE)]);
    let imported = folder.run("import tasks.csv -o tasks.dseir");
    assert_eq!((imported.status, imported.stdout.as_str()), (0, ""), "{}", imported.stderr);
    assert!(imported.stderr.contains("assumed: Priorities are rate-monotonic"), "{}", imported.stderr);
    assert_eq!(folder.run("fmt --check tasks.dseir").status, 0);
    let checked = folder.run("--check tasks.dseir --exact");
    assert_eq!(checked.status, 0, "{}", checked.stdout);
    // Its own 3 ms, three jobs of Régler and two of Log.
    assert!(checked.stdout.lines().any(|line| line.contains("Idle") && line.contains(" 11 ms")), "{}", checked.stdout);
}

#[test]
fn every_encoding_gives_the_same_model() {
    let folder = Folder::with(&[("tasks.csv", TABLE)]);
    let expected = folder.run("import tasks.csv").stdout;
    assert!(expected.contains("task Régler"), "{expected}");
    let marked = format!("\u{feff}{TABLE}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, TABLE.chars().map(|c| c as u8).collect(), marked.into_bytes()] {
        folder.write("tasks.csv", &bytes);
        let imported = folder.run("import tasks.csv");
        assert_eq!(imported.stdout, expected);
        assert_eq!(imported.stderr.contains("Windows-1252"), bytes.starts_with(b"Task"));
    }
    let piped = Outcome::of(&mut folder.command("import -"), TABLE);
    assert_eq!(piped.stdout, expected.replace("tasks.csv", "stdin"));
}

#[test]
fn a_refusal_writes_nothing_and_an_option_cures_it() {
    let folder = Folder::with(&[("t.csv", "name;period;wcet\nA;1,000;5\n")]);
    let refused = folder.run("import t.csv -o t.dseir");
    assert!(refused.status == 1 && refused.stderr.contains("t.csv:B2: `1,000`"), "{}", refused.stderr);
    assert!(!folder.path("t.dseir").exists());
    assert!(folder.run("import t.csv --decimal point --unit us").stdout.contains("period 1ms;"));
    assert!(folder.run("import t.csv --decimal comma --unit us").stdout.contains("period 1us;"));
    for usage in ["t.csv -o t.csv", "t.csv t.csv", "t.csv --root X", "t.csv --unit kg", "none.csv"] {
        assert_eq!(folder.run(&format!("import {usage}")).status, 2, "{usage}");
    }
}

#[test]
fn a_doubt_warns_in_the_model_and_where_that_is_imported() {
    let user = "import \"t.dseir\";\nmapping Other of Tasks on Hardware { scheduler os { COMPUTATION on cpu; } map A to os; }\n";
    let folder = Folder::with(&[("t.csv", "A,10,1,3\n"), ("user.dseir", user)]);
    let imported = folder.run("import t.csv --column period=2 --column wcet=C --policy edf -o t.dseir");
    assert!(imported.stderr.contains("doubt: The column D"), "{}", imported.stderr);
    assert_eq!(folder.run("fmt --check t.dseir").status, 0);
    for file in ["t.dseir", "user.dseir"] {
        let checked = folder.run(&format!("--check {file}"));
        assert!(checked.status == 0 && checked.stdout.contains("import-doubt"), "{}", checked.stdout);
    }
}
