//! How much work a check does, counted in states and parts.

use std::fmt::Write;

use dseir_analysis::{Cache, census, check};
use dseir_model::system::System;

use crate::support::{EXACT, system, test_data, worst};

/// A change here means that states hold more, or less, than they did. Fewer is fine if every answer stays.
#[test]
fn exhaustive_search_keeps_its_number_of_states() {
    let pinned = [("admission", 97), ("ceiling", 519), ("correlated", 7), ("osek-4", 2540), ("two-tasks", 2196)];
    let counted = pinned.map(|(name, _)| {
        let text = std::fs::read_to_string(test_data().join(format!("models/papers/{name}.dseir"))).unwrap();
        (name, census(&system(&text), 1_000_000).states)
    });
    assert_eq!(counted, pinned);
}

/// A processor for each load, with a task of that load below one whose period is different on each.
fn processors(loads: &[i64]) -> System {
    let (mut tasks, mut resources, mut maps) = (String::new(), String::new(), String::new());
    for (n, load) in loads.iter().enumerate() {
        _ = write!(tasks, "task A{n} {{ period {}; load CPU = 1..2; }}", 10 + n);
        _ = write!(tasks, "task B{n} {{ period 30; load CPU = {load}; }}");
        _ = write!(resources, "resource cpu{n}: CPU;");
        _ = write!(
            maps,
            "scheduler os{n} {{ CPU on cpu{n} preemptive; }} map A{n} to os{n} priority 1; map B{n} to os{n};"
        );
    }
    system(&format!("application A {{ {tasks} }} platform P {{ {resources} }} mapping M of A on P {{ {maps} }}"))
}

#[test]
fn an_edit_redoes_only_its_own_part() {
    let cache = Cache::default();
    let steps = [(&[3, 3, 3, 3][..], 0), (&[3, 4, 3, 3], 3), (&[3, 3, 3, 3], 4), (&[3, 4, 3, 3, 5], 4), (&[3, 4], 2)];
    for (loads, cached_parts) in steps {
        let report = check(&processors(loads), &EXACT, &cache, &());
        assert_eq!((report.parts, report.cached_parts), (loads.len(), cached_parts), "{loads:?}");
        assert!(report.tasks.iter().map(worst).eq(loads.iter().flat_map(|load| [Some(2), Some(load + 2)])));
    }
}
