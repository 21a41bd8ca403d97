//! Options, inputs and exit statuses of `--check`.

use crate::folder::{Folder, Outcome, each, with_code};
use crate::models::{ENDLESS, LIBRARY, MAPPING, TWO_TASKS, late, schedulable};

fn examples() -> Folder {
    Folder::with(&[
        ("good.dseir", &schedulable()),
        ("late.dseir", &late()),
        ("broken.dseir", &schedulable().replace("map Slow", "map Slew")),
        ("false.dseir", &schedulable().replace("  map Fast", "  assert always !running(Fast);\n  map Fast")),
        ("endless.dseir", ENDLESS),
        ("library.dseir", LIBRARY),
        ("two-tasks.dseir", TWO_TASKS),
        ("empty/notes.txt", ""),
    ])
}

#[test]
fn the_exit_status_tells_the_worst_result() {
    let folder = examples();
    for (words, status) in [
        ("--check good.dseir", 0),
        ("check good.dseir library.dseir", 0),
        ("--format json good.dseir --check", 0),
        ("check late.dseir", 1),
        ("check broken.dseir", 1),
        ("check false.dseir", 1),
        ("check --timeout 0.2 endless.dseir good.dseir", 3),
        ("check --timeout 0.2 endless.dseir late.dseir", 1),
        ("check late.dseir missing.dseir", 2),
        ("check good.dseir --set LOAD=7ms", 1),
        ("check late.dseir two-tasks.dseir --set LOAD=3ms --set JOBS=800", 0),
        ("check late.dseir two-tasks.dseir --set JOBS=800 --mapping Shared", 0),
        ("check two-tasks.dseir --set JOBS=800 --target uppaal", 1),
    ] {
        let outcome = folder.run(words);
        assert_eq!(outcome.status, status, "{words}\n{}{}", outcome.stdout, outcome.stderr);
    }
}

#[test]
fn bad_usage_names_its_cause() {
    let folder = examples();
    for (words, cause) in [
        ("check", "<PATH>"),
        ("good.dseir", "run dseir-lsp --check good.dseir"),
        ("check missing.dseir", "cannot read missing.dseir: there is no such file"),
        ("check empty", "there is no .dseir file under empty"),
        ("check good.dseir --timeout 0", "seconds above 0"),
        ("check good.dseir --memory -1", "megabytes above 0"),
        ("check good.dseir --format xml", "human, json"),
        ("check good.dseir --set LOAD", "NAME=VALUE"),
        ("check good.dseir --set LAOD=1", "did you mean `LOAD`?"),
        ("check good.dseir --set LOAD=1+", "cannot set `LOAD`"),
        ("check good.dseir --mapping main", "did you mean `Main`?"),
        ("check good.dseir -o late.dseir", "would overwrite the model late.dseir"),
        ("check good.dseir -o none/report.txt", "its folder does not exist"),
    ] {
        let outcome = folder.run(words);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (2, ""), "{words}");
        assert!(outcome.stderr.contains(cause), "{words}: {}", outcome.stderr);
    }
}

#[test]
fn folders_are_searched_in_order_and_each_file_is_checked_once() {
    let good = schedulable();
    let folder =
        Folder::with(&[("m/b.dseir", &good), ("m/a/é z.dseir", &late()), ("m/.git/c.dseir", "?"), ("m/d.txt", "?")]);
    let report = folder.run("check --format json m ./m/b.dseir gone.dseir").json();
    assert_eq!(each(&report["files"], "path"), ["m/a/é z.dseir", "m/b.dseir"]);
    let verdicts = [0, 1].map(|file| each(&report["files"][file]["mappings"], "verdict"));
    assert_eq!(verdicts, [["unschedulable"], ["schedulable"]]);
    assert_eq!(report["errors"][0], "cannot read gone.dseir: there is no such file or folder");
}

#[test]
fn standard_input_imports_from_the_current_folder() {
    let text = format!("import \"library.dseir\";\n{MAPPING}");
    let report = Outcome::of(&mut examples().command("check --format json -"), &text).json();
    assert_eq!(report["files"][0]["path"], "-");
    assert_eq!(each(&report["files"][0]["mappings"], "verdict"), ["schedulable"]);
}

#[test]
fn a_mistake_in_an_import_is_shown_on_the_import() {
    let main = format!("import \"lib/app.dseir\";\n{MAPPING}");
    let folder = Folder::with(&[("main.dseir", &main), ("lib/app.dseir", &LIBRARY.replace("= LOAD", "= LAOD"))]);
    let report = folder.run("check --format json main.dseir").json();
    let error = with_code(&report["files"][0]["diagnostics"], "unknown-name")[0];
    assert_eq!((&error["line"], &error["column"]), (&1.into(), &8.into()));
    assert_eq!((&error["related"][0]["path"], &error["related"][0]["line"]), (&"lib/app.dseir".into(), &5.into()));
}

#[cfg(unix)]
#[test]
fn an_import_must_be_a_regular_file() {
    let folder = Folder::with(&[("main.dseir", "import \"pipe\";\nimport \"folder\";"), ("folder/x", "")]);
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let report = folder.run("check --format json main.dseir").json();
    let messages = each(&report["files"][0]["diagnostics"], "message");
    assert!(messages[0].contains("not a file") && messages[1].contains("it is a folder"), "{messages:?}");
}

#[test]
fn encodings_and_line_ends_move_no_diagnostic() {
    let text = late().replace("  map Slow", "  /* é */ map Slow");
    let folder = Folder::with(&[("crlf.dseir", &format!("\u{feff}{}", text.replace('\n', "\r\n")))]);
    folder.write("cr.dseir", text.replace('\n', "\r").as_bytes());
    folder
        .write("utf16.dseir", &format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("windows.dseir", &text.chars().map(|c| c as u8).collect::<Vec<_>>());
    let report = folder.run("check --format json .").json();
    for file in 0..4 {
        let miss = with_code(&report["files"][file]["diagnostics"], "deadline-miss")[0];
        assert_eq!(
            [&miss["line"], &miss["column"], &miss["end_column"]],
            [11, 37, 50],
            "{}",
            report["files"][file]["path"]
        );
    }
}

#[test]
fn settings_are_found_upward_and_options_override_them() {
    let settings = "target = \"uppaal\"\n[lints]\nuppaal-edge-delay = \"off\"\nunused = \"error\"\n";
    let unused = format!("{}const SPARE = 1;\n", schedulable());
    let folder = Folder::with(&[("dseir.toml", settings), ("a/b/two.dseir", TWO_TASKS), ("a/unused.dseir", &unused)]);
    let severities = |words: &str, code| {
        let report = folder.run(&format!("check --format json {words}")).json();
        with_code(&report["files"][0]["diagnostics"], code)
            .iter()
            .map(|found| found["severity"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(severities("a/b/two.dseir", "uppaal-edge-delay"), ["error"]);
    assert_eq!(severities("a/b/two.dseir --target native", "uppaal-edge-delay"), [""; 0]);
    assert_eq!(severities("a/unused.dseir --target native", "unused"), ["error"]);

    folder.write("a/dseir.toml", b"# the nearest counts\ntimout = 5\n");
    let outcome = folder.run("check a");
    let complaint = "error: a/dseir.toml:2:1: unknown key `timout`; did you mean `timeout`?\n";
    assert_eq!((outcome.status, outcome.stderr.as_str()), (2, complaint));
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let folder = examples();
    let colours = |command: &mut std::process::Command| Outcome::of(command, "").stdout.contains('\x1b');
    assert!(!colours(&mut folder.command("check late.dseir")));
    assert!(colours(folder.command("check late.dseir").env("CLICOLOR_FORCE", "1")));
    assert!(!colours(folder.command("check late.dseir").env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1")));

    let outcome = Outcome::of(folder.command("check late.dseir -o report.txt").env("CLICOLOR_FORCE", "1"), "");
    let report = std::fs::read_to_string(folder.path("report.txt")).unwrap();
    assert_eq!((outcome.status, outcome.stdout.as_str()), (1, ""));
    assert!(report.contains("Main in late.dseir is unschedulable") && !report.contains('\x1b'), "{report}");
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_status() {
    let (folder, (reader, writer)) = (examples(), std::io::pipe().unwrap());
    drop(reader);
    let outcome = Outcome::of(folder.command("check late.dseir").stdout(writer), "");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (1, ""));
}
