//! A written system compiles to the same system.

use dseir_formats::to_dseir;
use dseir_model::{Mapping, compile_text};
use serde_json::Value;

/// The system in words, without the sites, which follow the order of writing.
fn meaning(mapping: &Mapping) -> String {
    let text = format!("{:?}", mapping.system);
    text.split("Site(").map(|piece| piece.trim_start_matches(|it: char| it.is_ascii_digit())).collect()
}

fn assert_round_trip(text: &str) {
    let first = compile_text(text).mappings;
    assert!(!first.is_empty(), "{text}");
    let written = to_dseir(&first);
    let second = compile_text(&written);
    assert_eq!(second.mappings.len(), first.len(), "{written}\n{:?}", second.diagnostics);
    assert_eq!(to_dseir(&second.mappings), written);
    let variables = |it: &Mapping| it.globals.len() + it.tasks.iter().map(|task| task.locals.len()).sum::<usize>();
    for (first, second) in first.iter().zip(&second.mappings).filter(|(a, b)| variables(a) == variables(b)) {
        assert_eq!((meaning(first), first.tick_ns), (meaning(second), second.tick_ns), "{written}");
    }
}

#[test]
fn generated_models() {
    for line in include_str!("../../../test-data/conformance.jsonl").lines() {
        assert_round_trip(serde_json::from_str::<Value>(line).unwrap()["source"].as_str().unwrap());
    }
}

#[test]
fn awkward_expressions() {
    assert_round_trip(
        "tick 250us; const LEAST = -9223372036854775807 - 1;
         application App {
           var g: int = LEAST;
           task A(x: int, y: int[1]) {
             port p binds [x] when (x < 1) == (g < 2) && !(x == 1 || g == 2) init [1];
             port q binds y init [2];
             load CPU {
               run ([1, 2][x]);
               g = x - (g - 1) * -(-x) / (x * y[0]) + (if x > 0 then 1 else 2) + (1..(2..3));
               if (if x > 0 then true else g > 0) {} else if x > 1 { sleep (if x > 1 then y else [0])[0]; }
             }
           }
         }
         platform Board { resource cpu: CPU; resource spare: DISK; }
         mapping Main of App on Board { scheduler os { CPU on cpu; } map A to os priority -2; }",
    );
}
