//! The formatter: its layout, and what it must never change.

use std::fs;
use std::path::Path;

use dseir_formats::{format, format_edits};
use dseir_model::compile_text;
use dseir_syntax::{TextRange, parse};
use fastrand::Rng;
use serde_json::Value;

#[track_caller]
fn assert_formats(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format_edits(expected).unwrap(), []);
}

fn written_models() -> Vec<String> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let folders = entries(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-data/models")));
    let mut files: Vec<_> = folders.iter().filter(|path| path.is_dir()).flat_map(|folder| entries(folder)).collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "dseir"));
    files.sort();
    assert!(files.len() > 20);
    files.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

fn all_models() -> Vec<String> {
    let generated = include_str!("../../../test-data/conformance.jsonl").lines();
    let generated = generated.chain(include_str!("../../../test-data/additions.jsonl").lines());
    let source = |line| serde_json::from_str::<Value>(line).unwrap()["source"].as_str().unwrap().to_owned();
    generated.map(source).chain(written_models()).collect()
}

/// Its tokens and comments, in order.
fn pieces(text: &str) -> Vec<TextRange> {
    let tree = parse(text);
    assert_eq!(tree.errors, [], "{text}");
    let mut all: Vec<_> = tree.tokens.iter().map(|token| token.range).chain(tree.comments).collect();
    all.sort_unstable();
    all
}

fn words(text: &str) -> Vec<&str> {
    pieces(text).into_iter().map(|range| text[range].trim_end()).collect()
}

/// `text` with what `change` makes of the white space before each token and comment.
fn with_gaps(text: &str, mut change: impl FnMut(&str) -> String) -> String {
    let (mut changed, mut end) = (String::new(), 0);
    for range in pieces(text) {
        changed += &(change(&text[end..range.start as usize]) + &text[range]);
        end = range.end as usize;
    }
    changed
}

#[test]
fn the_example_models_are_in_the_standard_layout() {
    written_models().iter().for_each(|text| assert_eq!(&format(text).unwrap(), text));
}

#[test]
fn blanks_within_lines_make_no_difference() {
    let mut random = Rng::with_seed(1);
    for text in all_models() {
        let scrambled = with_gaps(&text, |gap| {
            let blanks = random.choice([" ", "\t", "   ", "\u{a0}"]).unwrap();
            format!("{}{blanks}", gap.replace(' ', "").replace('\n', " \n"))
        });
        assert_eq!(format(&scrambled), format(&text));
    }
}

#[test]
fn any_layout_keeps_its_comments_and_meaning_and_settles_at_once() {
    const SPACES: [&str; 6] = [" ", "\n", "\n\n\n", "\t", "\r\n", "\r"];
    const COMMENTS: [&str; 7] = [
        " /* é */ ",
        " /* a\n  b */",
        " // c; } \n",
        "\n/// d\n",
        "\n\n/**/\n",
        " // dseir: allow(uppaal-unsupported, unused, uppaal-edge-delay, uppaal-global-variable)\n",
        "\n// dseir: allow(uppaal-unsupported, uppaal-port-condition, nothing-to-check)\n",
    ];
    for (seed, text) in all_models().iter().enumerate() {
        let mut random = Rng::with_seed(seed as u64);
        let (rarity, joins) = (random.choice([2, 10, 50]).unwrap(), !text.contains("//") && random.bool());
        let scrambled = with_gaps(text, |gap| {
            let gap = if joins { gap.replace('\n', " ") } else { gap.to_owned() };
            match random.usize(..rarity * 2) {
                0 => gap + random.choice(SPACES).unwrap(),
                1 => gap + random.choice(COMMENTS).unwrap(),
                _ => gap,
            }
        });
        let formatted = format(&scrambled).unwrap();
        assert_eq!(words(&formatted), words(&scrambled), "seed {seed}");
        assert_eq!(format(&formatted).unwrap(), formatted, "seed {seed}");
        let [before, after] = [&scrambled, &formatted].map(|text| {
            let compiled = compile_text(text);
            let codes: Vec<_> = compiled.diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
            (codes, compiled.mappings.into_iter().map(|mapping| mapping.system).collect::<Vec<_>>())
        });
        assert!(!before.1.is_empty() && before == after, "seed {seed}:\n{scrambled}");
    }
}

#[test]
fn a_keyword_used_as_a_name_is_spaced_as_one() {
    assert_formats(
        "application A{task T (time:int [2],run:int){load C{run-run;run(run-1)*- 2;run [0]=time [0]-min (1,2);}}}",
        "application A {\n  task T(time: int[2], run: int) { load C { run -run; run (run - 1) * -2; run[0] = time[0] - min(1, 2); } }\n}\n",
    );
    assert_formats("const A=! (b)&&dist (1 :2)<[1 .. 2] [0];", "const A = !(b) && dist(1: 2) < [1..2][0];\n");
}

#[test]
fn a_block_is_on_one_line_or_has_a_line_for_each_statement() {
    assert_formats(
        "\n\napplication A\n{\n\n task T{once;\nload C{if a{run 1;}\nelse if b{}else{run 2;}if a{run 1;}else{run 2;}}end{\n}\n\n\n\nevent e\n;\n\n}}",
        "application A {
  task T {
    once;
    load C {
      if a {
        run 1;
      } else if b {} else {
        run 2;
      }
      if a { run 1; } else { run 2; }
    }
    end {}

    event e;
  }
}
",
    );
}

#[test]
fn an_or_goes_on_from_its_wait_unless_it_is_a_variable() {
    assert_formats(
        "application A{task T{load C{wait a{run 1;}\nor b{}or=1;wait a{}or b{clear a;}or[0]=1;}}}",
        "application A {
  task T {
    load C {
      wait a {
        run 1;
      } or b {}
      or = 1;
      wait a {} or b { clear a; }
      or[0] = 1;
    }
  }
}
",
    );
}

#[test]
fn windows_and_chains_are_spaced() {
    assert_formats(
        "mapping M of A on P{scheduler s slice(1)windows(0) .. 1,(2)..3 every(4){}\nage A~>B->C;throughput(2)of C;}",
        "mapping M of A on P {\n  scheduler s slice (1) windows (0)..1, (2)..3 every (4) {}\n  age A ~> B -> C;\n  throughput (2) of C;\n}\n",
    );
}

#[test]
fn breaks_within_a_statement_stay() {
    assert_formats(
        "const A = [\n1,2,\n\n3\n];const B = 1\n+ 2;",
        "const A = [\n  1, 2,\n  3\n];\nconst B = 1\n  + 2;\n",
    );
}

#[test]
fn comments_stay_with_their_lines() {
    assert_formats(
        "platform P {   // a  \nresource r: C;// b\n\n      /// c\nresource s: /*d*/C; /*e*/ resource t: C;\n// f\n}// g",
        "platform P {     // a\n  resource r: C; // b\n\n  /// c\n  resource s: /*d*/ C; /*e*/\n  resource t: C;\n  // f\n} // g\n",
    );
    let silenced = "// dseir: allow(unused)\nconst A = 1; const B = 2;\n";
    assert_formats(&format!("{silenced}const C = 3; const D = 4;"), &format!("{silenced}const C = 3;\nconst D = 4;\n"));
}

#[test]
fn the_mark_and_the_line_ends_stay() {
    assert_formats(
        "\u{feff} tick 1ms;\r\nconst A=1;const B=2;",
        "\u{feff}tick 1ms;\r\nconst A = 1;\r\nconst B = 2;\r\n",
    );
    assert_formats("// a\rconst A=1;", "// a\rconst A = 1;\r");
    assert_formats(" \n\t", "");
    assert_formats("\r\n/* a\nb */ tick 1s;", "/* a\nb */ tick 1s;\r\n");
    assert_eq!(format_edits("// a\n// b\r\n").unwrap(), [(TextRange::new(9, 11), "\n".to_owned())]);
}

#[test]
fn broken_text_is_refused() {
    for text in ["const A = 1", "application A {", "}", "tick 5 ms;", "/* open", "const A = (1;", "# remark"] {
        assert_eq!(format(text).unwrap_err(), parse(text).errors[0]);
    }
}
