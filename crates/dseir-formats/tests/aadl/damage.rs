//! No text makes the importer panic or hang.

use dseir_formats::import_aadl;
use fastrand::Rng;

use crate::{CONVEYOR, assert_has, refused, system};

#[test]
fn endless_structures_are_refused() {
    let nested = format!("Period => {};", "(".repeat(100_000));
    let recursive = "thread group G end G; thread group implementation G.i subcomponents g: thread group G.i; end G.i;";
    for (declarations, process, properties, reason) in [
        ("thread U extends V end U; thread V extends U end V;", "a: thread U;", "", "extends itself"),
        (recursive, "g: thread group G.i;", "", "contains itself"),
        ("", "a: thread T [4000000000][4000000000];", "", "over 100000 parts"),
        ("", "a: thread T [3000];", "", "over 2000 threads"),
        ("", "a: thread T [1e99];", "", "not a known, positive number"),
        ("", "a: thread T {Period => Deadline; Deadline => Period;};", "", "must be a time"),
        ("", "a: thread T;", nested.as_str(), "nested more than"),
    ] {
        assert_has(&refused(&system(declarations, process, properties)), &[reason]);
    }
}

#[test]
fn damaged_text_is_imported_or_refused() {
    let words: Vec<_> = CONVEYOR.split_inclusive([' ', ';', '\n', '.']).filter(|word| *word != " ").collect();
    let lines: Vec<_> = CONVEYOR.split_inclusive('\n').collect();
    let (mut imports, mut refusals) = (0, 0);
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let original = if seed % 3 == 0 { &words } else { &lines };
        let mut pieces = original.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..pieces.len());
            pieces[at] = match random.u8(..6) {
                0..3 => "",
                3 => random.choice(["0 ", "99999999999999999999 ", "é", "\"", "{**", "\u{2028}"]).unwrap(),
                _ => original[random.usize(at.saturating_sub(20)..original.len().min(at + 20))],
            };
        }
        match import_aadl(&[("m.aadl", &pieces.concat())], None) {
            Ok(_) => imports += 1,
            Err(error) => {
                assert!(
                    !error.problems.is_empty() && !error.to_string().contains("no valid translation"),
                    "seed {seed}: {error}"
                );
                refusals += 1;
            }
        }
    }
    assert!(imports > 20 && refusals > 20, "{imports} imports, {refusals} refusals");
}
