//! Every method against one search of each model: the cheapest way to try very many models.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;

use super::harness::{Score, Truth, for_each_model, program_of, solve_within, system_of};
use super::whole_checks::{ENOUGH_ROUNDS, FEW_ROUNDS, admit, checked, demand, edited};
use super::{Family, cones, witnesses};
use crate::portfolio::Cache;
use crate::portfolio::registry::METHODS;
use crate::portfolio::{Scheduled, Share};
use crate::semantics::budget::{Effort, MILLISECOND};
use crate::semantics::program::Program;
use crate::{value_ranges, watch_values};

const EFFORT: Effort = 2 * MILLISECOND;

#[derive(Debug, Default)]
struct Tally {
    generated: usize,
    /// Models that exhaustive search finished. The others are passed over.
    searched: usize,
    methods: BTreeMap<&'static str, Score>,
    ranges: usize,
    cones: usize,
    fresh_checks: usize,
    cached_checks: usize,
}

/// Each entry of the registry that applies, with the effort that it gets.
fn methods(program: &Arc<Program>) -> impl Iterator<Item = (&'static str, Scheduled, Effort)> {
    METHODS.iter().filter_map(|entry| {
        let started = entry.start(program)?;
        let effort = if started.0 == Share::RunsOnly { 1 } else { EFFORT };
        Some((entry.method.name(), Scheduled::of(started, Some(entry.method)), effort))
    })
}

impl Tally {
    fn compare(&mut self, text: &str) -> Result<(), String> {
        let program = program_of(text);
        let truth = Truth::within(&program, EFFORT);
        self.generated += 1;
        if !truth.is_complete {
            return Ok(());
        }
        self.searched += 1;
        for (name, method, effort) in methods(&program) {
            let found = solve_within(&program, vec![method], effort);
            self.methods.entry(name).or_default().add(&truth, &found);
            truth.admit(&found)?;
        }
        self.cones += cones::compare(&program, &truth)?;
        self.compare_ranges(&program)?;
        self.compare_checks(text, &program, &truth)
    }

    fn compare_ranges(&mut self, program: &Program) -> Result<(), String> {
        let mut ranges = value_ranges(&program.system);
        if !ranges.is_empty() {
            watch_values(&program.system, &mut ranges, 2, 100, 1);
        }
        for range in &ranges {
            let Some(seen) = range.seen else { continue };
            self.ranges += 1;
            if !range.range.is_some_and(|range| range.min <= seen.min && seen.max <= range.max) {
                return Err(format!("{range:?}"));
            }
        }
        Ok(())
    }

    /// Checks the model, and checks it again from the cache after an edit has been made and undone.
    fn compare_checks(&mut self, text: &str, program: &Program, truth: &Truth) -> Result<(), String> {
        let (system, cache) = (&program.system, Cache::default());
        let (rounds, judge): (_, fn(&_, &_) -> _) =
            if truth.is_known() { (ENOUGH_ROUNDS, demand) } else { (FEW_ROUNDS, admit) };
        let fresh = checked(system, true, &cache, rounds);
        judge(truth, &fresh).and_then(|()| witnesses::verify(system, &fresh))?;
        self.fresh_checks += 1;
        checked(&system_of(&edited(text, &mut Rng::with_seed(text.len() as u64))), false, &cache, 1);
        let again = checked(system, true, &cache, rounds);
        self.cached_checks += usize::from(again.cached_parts > 0);
        judge(truth, &again).map_err(|objection| format!("from the cache, {objection}"))
    }
}

#[test]
fn every_method_agrees_with_one_search() {
    let mut tally = Tally::default();
    for_each_model(&Family::Any, 60, |text| tally.compare(text));
    println!("{tally:?}");
    assert!(2 * tally.searched >= tally.generated, "{tally:?}");
}
