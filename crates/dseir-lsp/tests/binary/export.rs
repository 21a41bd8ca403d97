//! `dseir-lsp export`.

use std::path::Path;

use dseir_ide::{Model, Settings, abstract_timing};
use dseir_model::{Category, NoImports, Source, compile_text};

use crate::folder::{Folder, Outcome, each};
use crate::uppaal_rules;

const COPIER: &str = "const PERIOD = 10;
application Copier {
  task Scan { period PERIOD offset 0..2 jitter 1; load CPU = 1..2; load RAM = 4; edge Print.sheet = 1..3 handover RAM = 2; }
  task Print(size: int) { port sheet binds size capacity 2; when size > 0; load CPU = size; }
}
platform Board { resource cpu: CPU; resource ram: RAM capacity 8 time 0; }
mapping Main of Copier on Board {
  scheduler os { CPU on cpu preemptive; RAM on ram; }
  map Scan to os priority 2;
  map Print to os priority 1 deadline 8;
  assert always tokens(Print.sheet) < 2;
}
";

fn export(text: &str, options: &str) -> Outcome {
    Outcome::of(&mut Folder::with(&[]).command(&format!("export - --to uppaal {options}")), text)
}

fn examples() -> Vec<String> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data");
    let paths = walkdir::WalkDir::new(data.join("models")).into_iter().map(|entry| entry.unwrap().into_path());
    let models = paths.filter(|path| path.extension().is_some_and(|it| it == "dseir"));
    let cases = std::fs::read_to_string(data.join("conformance.jsonl")).unwrap();
    let source =
        |line: &str| serde_json::from_str::<serde_json::Value>(line).unwrap()["source"].as_str().unwrap().to_owned();
    models.map(|path| std::fs::read_to_string(path).unwrap()).chain(cases.lines().map(source)).collect()
}

#[test]
fn every_example_is_refused_or_keeps_the_rules_of_uppaal() {
    let mut exported = 0;
    for text in examples() {
        let model = Model::new(Source::new("a.dseir", text.as_str()), &mut NoImports, Settings::default());
        let is_exportable = model.compiled().uppaal_refusals.iter().any(Vec::is_empty);
        let without_data = is_exportable.then(|| compile_text(&abstract_timing(&model).0));
        for compiled in [model.compiled()].into_iter().chain(&without_data) {
            for index in 0..compiled.mappings.len() {
                match dseir_formats::to_uppaal(compiled, index, &[]) {
                    Ok(xml) => {
                        assert_eq!(uppaal_rules::check(&xml), Ok(()), "{text}");
                        exported += 1;
                    }
                    Err(refusals) => assert!(refusals.iter().all(|it| it.code.category() == Category::Restriction)),
                }
            }
        }
    }
    assert!(exported > 200, "{exported}");
}

#[test]
fn the_rules_catch_what_breaks_them() {
    let xml = export(COPIER, "").stdout;
    for (right, wrong, rule) in [
        ("Value ahead;", "int ahead;", "without a range"),
        ("x &lt;= 10", "x &lt;= 536870912", "large clock"),
        ("limit = 8", "limit = 536870912", "large clock"),
        ("x &lt;= 10", "x &gt;= 10", "no upper bound"),
        ("x &gt; limit", "x &gt; limit || missed", "disjunction"),
        ("leave(), missed = true", "ahead = x", "read as an integer"),
        ("return a &lt; 0 ? -a : a;", "return magnitude(a);", "recursive"),
        ("place--;", "break;", "forbidden"),
    ] {
        let error = uppaal_rules::check(&xml.replace(right, wrong)).expect_err(wrong);
        assert!(error.contains(rule), "{error}");
    }
}

#[test]
fn a_model_becomes_a_network_with_queries() {
    let folder = Folder::with(&[("a.dseir", COPIER)]);
    assert_eq!(folder.run("export a.dseir --to uppaal -o a.xml").status, 0);
    let xml = std::fs::read_to_string(folder.path("a.xml")).unwrap();
    assert_eq!(export(COPIER, "").stdout, xml);
    insta::assert_snapshot!(xml);
    assert!(export(COPIER, "--set PERIOD=77").stdout.contains("x &lt;= 77"));
    assert!(
        xml.contains("p_size")
            && !export(&COPIER.replace("when size > 0;", ""), "--abstract").stdout.contains("p_size")
    );
}

#[test]
fn a_runtime_error_that_the_abstraction_hides_is_noted() {
    let text = COPIER.replace("when size > 0; load CPU = size;", "load CPU = 4 / (size - 1);");
    let outcome = export(&text, "--abstract");
    assert!(outcome.stdout.contains("may cause a runtime error"), "{}", outcome.stderr);
}

#[test]
fn names_cannot_clash() {
    let text = "application App {
        task X(sum: int, x: int) { port control binds sum init 1; port a_b binds x init 2; load CPU = sum + x; }
        task X_a { port b init 0; } task Kernel { once; } task 入 { once; } task 出 { once; }
      } platform Board { resource clock: CPU; }
      mapping Main of App on Board { scheduler os { CPU on clock; } map X to os; }";
    let xml = export(text, "").stdout;
    assert_eq!(uppaal_rules::check(&xml), Ok(()));
    assert!(xml.contains("tokens_X_a_b;") && xml.contains("tokens_X_a_b_2;"));
}

#[test]
fn the_export_refuses_what_the_checker_points_out() {
    for (from, to, code, cause) in [
        ("handover RAM = 2", "delay 1", "uppaal-edge-delay", "cannot delay"),
        ("capacity 2;", "when size < 9;", "uppaal-port-condition", "condition"),
        ("scheduler os", "scheduler os policy edf", "uppaal-dynamic-priority", "deadlines"),
        ("PERIOD = 10", "PERIOD = 536870912", "uppaal-unsupported", "at most 536870911 ticks"),
        ("CPU = 1..2", "CPU = 1..536870912", "uppaal-unsupported", "at most 536870911 ticks"),
        ("deadline 8", "deadline 536870912", "uppaal-unsupported", "at most 536870911 ticks"),
        ("size > 0", "size > -2147483648", "uppaal-unsupported", "at most 2147483647"),
        ("capacity 8", "capacity 2147483648", "uppaal-unsupported", "at most 2147483647"),
        ("jitter 1", "jitter 641", "uppaal-unsupported", "64 periods"),
        ("= 1..3", "= 0..65536", "uppaal-unsupported", "more than 65536"),
        ("deadline 8", "deadline 1..size", "uppaal-unsupported", "constant range"),
    ] {
        let text = COPIER.replace(from, to);
        let outcome = export(&text, "");
        assert_eq!((outcome.status, outcome.stdout.as_str()), (1, ""), "{to}");
        assert!(outcome.stderr.contains(code) && outcome.stderr.contains(cause), "{}", outcome.stderr);
        let report = Folder::with(&[("a.dseir", &text)]).run("check a.dseir --target uppaal --format json").json();
        assert!(each(&report["files"][0]["diagnostics"], "code").contains(&code), "{report}");
    }
    for (from, to) in
        [("PERIOD = 10", "PERIOD = 536870911"), ("priority 2", "priority 9000000000"), ("= size;", "= 0..size;")]
    {
        assert_eq!(uppaal_rules::check(&export(&COPIER.replace(from, to), "").stdout), Ok(()), "{to}");
    }
}

#[test]
fn only_the_chosen_mapping_counts_and_nothing_is_silenced() {
    let second = "mapping Other of Copier on Board {
        scheduler os policy edf { CPU on cpu; RAM on ram; } // dseir: allow(uppaal-dynamic-priority)
        map Scan to os; map Print to os deadline 9; }";
    let folder =
        Folder::with(&[("a.dseir", &format!("{COPIER}{second}")), ("b.dseir", "application {"), ("c.dseir", "")]);
    for (words, status, cause) in [
        ("a.dseir --mapping Main", 0, ""),
        ("a.dseir --mapping Other", 1, "uppaal-dynamic-priority"),
        ("a.dseir", 2, "--mapping: Main, Other"),
        ("a.dseir --mapping Main -o a.dseir", 2, "overwrite"),
        ("b.dseir --abstract", 1, "b.dseir:1"),
        ("c.dseir", 2, "no mapping"),
        (".", 2, "is a folder"),
    ] {
        let outcome = folder.run(&format!("export --to uppaal {words}"));
        assert_eq!((outcome.status, outcome.stdout.is_empty()), (status, status != 0), "{words}");
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}
