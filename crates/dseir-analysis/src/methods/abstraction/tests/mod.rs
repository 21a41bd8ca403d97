mod examples;
mod models;

use std::sync::Arc;

use dseir_model::intervals::Set;
use dseir_model::system::{Interval, System, Type};
use fastrand::Rng;

use super::attempt::transfer_proofs;
use super::plan::{Classes, Level, Precision, plan};
use super::transform::transform;
use super::{data_free, value_ranges, watch_values};
use crate::results::findings::Findings;
use crate::results::report::Method;
use crate::semantics::fault::{Fault, RuntimeError};
use crate::semantics::program::Program;
use crate::soundness::harness::registered;
use crate::soundness::harness::{Truth, for_each_model, program_of, system_of};
use crate::soundness::{Family, assert_sound, pointed};
use models::tangled;

fn with_data(rng: &mut Rng) -> String {
    let families = [Family::Data, Family::Faults, Family::Mix, Family::Stores, Family::Assertions, Family::Any];
    match rng.u8(..6) {
        0 => pointed::counted_jobs(rng),
        1 | 2 => families[rng.usize(..families.len())].generate(rng),
        _ => tangled(rng),
    }
}

#[test]
fn no_range_misses_a_value_or_a_runtime_error() {
    let mut values = 0;
    for_each_model(&with_data, 200, |text| {
        let program = program_of(text);
        let mut ranges = value_ranges(&program.system);
        watch_values(&program.system, &mut ranges, 6, 150, 1);
        for range in &ranges {
            values += usize::from(range.seen.is_some());
            if range.seen.is_some_and(|seen| !range.range.is_some_and(|range| seen.within(range))) {
                return Err(format!("{range:?}"));
            }
        }
        match Truth::within(&program, 300_000).findings.faults().iter().find(|(it, _)| is_arithmetic(it)) {
            Some((fault @ Fault::Runtime { owner, .. }, _))
                if !program.ranges().failures.iter().any(|(known, _)| known == owner) =>
            {
                Err(format!("{fault:?} was not foreseen"))
            }
            _ => Ok(()),
        }
    });
    assert!(values > 0);
}

fn is_arithmetic(fault: &Fault) -> bool {
    matches!(fault, Fault::Runtime { error, .. } if !matches!(error, RuntimeError::HandoverExceedsHeld { .. }))
}

/// Searches an abstraction in full, and checks all that it proves against the truth. Returns whether it proved anything.
fn check(truth: &Truth, abstraction: System, hides_failure: bool) -> Result<bool, String> {
    let searched = Truth::within(&Arc::new(Program::new(abstraction, false)), 1_000_000).findings;
    let mut found = Findings::new(Arc::clone(&truth.findings.program));
    transfer_proofs(&searched, hides_failure, &mut found);
    truth.admit(&found).map(|()| found.goals().any(|goal| found.bound(goal).is_some()))
}

/// Any precision for each scalar, and one for all the elements of an array.
fn any_plan(program: &Program, rng: &mut Rng) -> Vec<Precision> {
    let mut precisions = Vec::new();
    for holder in program.ranges().cells.holders.chunk_by(|a, b| a == b) {
        let cuts = (-1..8).filter(|_| rng.u8(..4) == 0).collect();
        let precision = match rng.u8(..4) {
            0 => Precision::Dropped,
            1 | 2 if holder[0].ty(&program.system) == Type::Int => {
                Precision::Coarse(Classes { modulus: [1, 2, 3, 4, 6][rng.usize(..5)], cuts })
            }
            _ => Precision::Exact,
        };
        precisions.extend(std::iter::repeat_n(precision, holder.len()));
    }
    precisions
}

#[test]
fn every_abstraction_keeps_every_run() {
    let (mut proofs, mut rng) = (0, Rng::new());
    for_each_model(&with_data, 70, |text| {
        rng.seed(text.len() as u64);
        let program = program_of(text);
        let truth = Truth::within(&program, 1_000_000);
        let narrow = |values| Level::UpTo { values, regions: true };
        let levels = [Level::Nothing, narrow(2), narrow(4), Level::Relevant];
        let mut plans: Vec<_> = levels.map(|level| (plan(&program.system, program.ranges(), level).0, level)).into();
        plans.push((any_plan(&program, &mut rng), narrow(4)));
        plans.dedup_by(|a, b| a.0 == b.0);
        for (precisions, level) in plans {
            let abstraction = transform(&program, &precisions, level);
            let checked = check(&truth, abstraction.system, abstraction.hides_failure);
            proofs += usize::from(checked.map_err(|why| format!("{why}\nunder {precisions:?}"))?);
        }
        let mut written = data_free(&program.system);
        written.system.globals.truncate(program.system.globals.len());
        check(&truth, written.system, written.hides_failure).map(|_| ()).map_err(|why| format!("as written, {why}"))
    });
    println!("{proofs} abstractions proved something");
    assert!(proofs > 0);
}

#[test]
fn the_engine_alone_is_sound_and_mostly_exact() {
    let score = assert_sound(with_data, 50, registered(Method::DataAbstraction));
    assert!(2 * score.exact > score.worst_cases, "{score:?}");
}

/// The ranges of the first cells of a text's system.
fn first_ranges(text: &str, count: usize) -> Vec<Option<Interval>> {
    value_ranges(&system_of(text)).into_iter().map(|range| range.range).take(count).collect()
}
