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
    let cases =
        [include_str!("../../../test-data/conformance.jsonl"), include_str!("../../../test-data/additions.jsonl")];
    for line in cases.into_iter().flat_map(str::lines) {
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

#[test]
fn awkward_rates_and_windows() {
    assert_round_trip(
        "application App {
           var or: int = 0;
           task A { period 9; event e; edge B.p = 0..1 count 0..or;
             load CPU { wait e {} or = 1; wait e { wait e {} } or e { clear e; send B.q count (1..2) + 1; } } }
           task B { port p init 0..1 count 5 takes 2; port q init 1, 2 count 3; port r init 7 count 0; }
         }
         platform Board { clock spare; resource cpu: CPU; resource ram: MEM time 0; clock c phase 1..2; }
         mapping Main of App on Board {
           scheduler os windows 5..9, 0..2, 1..3 every 9 slice 2 clock c { CPU on cpu preemptive; }
           map A to os let; map B from arrival;
           latency A -> B; age B ~> A; throughput 2 of B; assert always used(ram) == 0;
         }",
    );
}
