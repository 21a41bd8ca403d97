//! Models in several files.

use std::path::Path;

use dseir_model::Code::*;
use dseir_model::{Compiled, FileId, Loader, Options, Source, Target, compile, limits};

use crate::fixture::{error_codes, errors};

struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Folder<'_> {
    fn load(&mut self, _importer: &Path, import: &str) -> Result<Source, String> {
        let (path, text) =
            self.0.iter().find(|(path, _)| *path == import.trim_start_matches("./")).ok_or("no such file")?;
        Ok(Source::new(path, *text))
    }
}

/// The first file is the root.
fn compile_for(target: Target, files: &[(&str, &str)]) -> Compiled {
    compile(Source::new(files[0].0, files[0].1), &mut Folder(files), &Options { target, ..Options::default() })
}

fn compile_files(files: &[(&str, &str)]) -> Compiled {
    compile_for(Target::Native, files)
}

const MAIN: &str = r#"import "app"; import "board"; const LOAD = 2ms;
    mapping Own of App on Board { scheduler os { CPU on cpu; } map A to os; }"#;
const APP: &str = r#"import "units"; application App { lock spare; task A { period PERIOD; load CPU = LOAD; } }"#;
const BOARD: &str = r#"import "./units"; platform Board { resource cpu: CPU; } mapping Other of Nothing on Board {}"#;
const FILES: [(&str, &str); 4] =
    [("main", MAIN), ("app", APP), ("board", BOARD), ("units", "tick 1ms; const PERIOD = 1s;")];

#[test]
fn files_are_read_once_and_share_their_names() {
    let compiled = compile_files(&FILES);
    assert_eq!(compiled.diagnostics, []);
    assert_eq!((compiled.files.len(), compiled.tick_ns), (4, Some(1_000_000)));
    let [own] = &compiled.mappings[..] else { panic!("only the root's mapping counts") };
    assert_eq!(own.system.tasks[0].deadline.as_ref().unwrap().constant(), Some(1000));
    assert_eq!(compiled.text(own.tasks[0].deadline_span()), "period PERIOD");
    let units = compiled.files.iter().find(|file| file.path == Path::new("units")).unwrap();
    assert_eq!(compiled.text(units.imported_at.unwrap()), "\"app\"");
}

#[test]
fn a_restriction_in_an_import_is_an_error_for_uppaal() {
    assert_eq!(error_codes(&compile_for(Target::Uppaal, &FILES)), [UppaalUnsupported]);
}

#[test]
fn a_missing_file_is_the_only_error() {
    let compiled = compile_files(&[FILES[0], FILES[2], FILES[3]]);
    assert_eq!(error_codes(&compiled), [ImportFailed]);
    assert_eq!(errors(&compiled)[0].message, "cannot import \"app\": no such file");
}

#[test]
fn a_cycle_is_named() {
    let compiled = compile_files(&[("a", r#"import "b";"#), ("b", r#"import "c";"#), ("c", r#"import "b";"#)]);
    assert_eq!(error_codes(&compiled), [ImportCycle]);
    assert!(errors(&compiled)[0].message.ends_with("b → c → b"));
    assert_eq!(error_codes(&compile_files(&[("a", r#"import "a";"#)])), [ImportCycle]);
}

#[test]
fn an_error_lies_in_its_own_file() {
    let compiled = compile_files(&[("a", r#"import "b"; const X = 2;"#), ("b", "const X = 1; const Y = Z;")]);
    let places: Vec<_> = errors(&compiled).iter().map(|it| (it.code, it.span.file, compiled.text(it.span))).collect();
    assert_eq!(places, [(DuplicateName, FileId::ROOT, "X"), (UnknownName, FileId(1), "Z")]);
}

#[test]
fn ticks_must_agree() {
    let with = |library| error_codes(&compile_files(&[("a", r#"import "b"; tick 1ms;"#), ("b", library)]));
    assert_eq!(with("tick 1000us;"), []);
    assert_eq!(with("tick 1us;"), [InvalidTick]);
}

#[test]
fn an_endless_chain_of_imports_is_cut() {
    struct Endless;
    impl Loader for Endless {
        fn load(&mut self, importer: &Path, import: &str) -> Result<Source, String> {
            Ok(Source::new(importer.join(import), r#"import "next";"#))
        }
    }
    let compiled = compile(Source::new("a", r#"import "next";"#), &mut Endless, &Options::default());
    assert_eq!((error_codes(&compiled), compiled.files.len()), (vec![LimitExceeded], limits::IMPORT_DEPTH));
}
