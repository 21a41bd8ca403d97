use super::refute::{Claim, Refuter};
use super::*;
use crate::portfolio::{Scheduled, Share};
use crate::semantics::budget::Budget;
use crate::semantics::budget::MILLISECOND;
use crate::soundness::harness::{Truth, for_each_model, program_of, solve};
use crate::soundness::{Family, assert_sound, pointed};

fn assert_nearly_always_exact(family: Family, count: u64, before_hulls: Effort, grain: i64) {
    assert_splitting_is_nearly_always_exact(family, count, SPLIT_AFTER, before_hulls, grain);
}

fn assert_splitting_is_nearly_always_exact(
    family: Family,
    count: u64,
    split_after: Effort,
    before_hulls: Effort,
    grain: i64,
) {
    let engine = || refining(split_after, before_hulls, grain);
    let score = assert_sound(family, count, |_| vec![Scheduled::new(Share::Full, engine())]);
    assert!(4 * score.solved >= 3 * score.known, "{score:?}");
}

#[test]
fn zones_are_sound_and_exact() {
    assert_nearly_always_exact(Family::Any, 100, BEFORE_HULLS, INFINITY);
}

#[test]
fn zones_that_split_their_goals_early_are_sound_and_exact() {
    assert_splitting_is_nearly_always_exact(Family::Any, 60, MILLISECOND / 8, BEFORE_HULLS, INFINITY);
}

#[test]
fn hulls_and_refutation_are_sound() {
    assert_nearly_always_exact(Family::Any, 100, 0, INFINITY);
}

#[test]
fn preemption_on_several_cores_is_sound_at_any_grain() {
    assert_nearly_always_exact(Family::Multicore, 25, 0, INFINITY);
    assert_nearly_always_exact(Family::Multicore, 25, BEFORE_HULLS, 2);
}

#[test]
fn a_job_that_is_late_when_a_fault_stops_the_run_is_not_overlooked() {
    assert_sound(pointed::late_at_a_fault, 16, |_| vec![Scheduled::new(Share::Full, engine())]);
}

/// Checks seldom get to ask this, since they have mostly replayed a real worst case by then.
#[test]
fn no_real_worst_case_is_refuted() {
    let mut asked = 0;
    let models =
        |rng: &mut fastrand::Rng| if rng.bool() { pointed::uncertain_pauses(rng) } else { Family::Any.generate(rng) };
    for_each_model(&models, 60, |text| {
        let program = program_of(text);
        let (truth, focus) = (Truth::of(&program), Arc::new(Focus::everything(&program)));
        for merging in [Merging::Exact, Merging::Hull].into_iter().filter(|_| truth.is_known()) {
            let mut pass = Pass::new(Arc::clone(&program), Arc::clone(&focus), Precision { merging, grain: INFINITY });
            let (question, mut findings) =
                (Question { exact: true, faults: true }, Findings::new(Arc::clone(&program)));
            let quota = || Quota::new(Budget::UNLIMITED, 2 * MILLISECOND, usize::MAX);
            if pass.work(&mut findings, question, &mut quota()) != Some(End::Complete) {
                continue;
            }
            for (goal, observations) in pass.goals.iter().enumerate() {
                let Some(worst) = truth.findings.seen(goal).filter(|_| findings.is_measured(goal)) else { continue };
                let nodes = observations.long.iter().filter(|&&(_, longest)| longest >= worst).map(|&(node, _)| node);
                asked += 1;
                if Refuter::new(pass.stepper()).refutes(Claim::Lasts(goal, worst), nodes, MILLISECOND, &mut quota()) {
                    return Err(format!("goal {goal} takes {worst}, which is refuted under {merging:?}"));
                }
            }
        }
        Ok(())
    });
    assert!(asked > 0);
}

#[test]
fn a_finer_tick_adds_no_zone() {
    let states_at = |tick: &str| {
        let program = program_of(&format!(
            "tick {tick};
            application A {{
              task High {{ period 50ms jitter 10ms; load CPU = 5ms..10ms; }}
              task Low {{ period 100ms; load CPU = 20ms..60ms; }}
            }}
            platform P {{ resource cpu: CPU; }}
            mapping M of A on P {{
              scheduler os {{ CPU on cpu preemptive; }}
              map High to os priority 2; map Low to os priority 1;
            }}"
        ));
        let findings = solve(&program, vec![Scheduled::new(Share::Full, engine())]);
        let worst = findings.bound(1);
        assert_eq!(findings.seen(1), worst);
        let precision = Precision { merging: Merging::Exact, grain: INFINITY };
        let mut pass = Pass::new(Arc::clone(&program), Arc::new(Focus::everything(&program)), precision);
        let question = Question { exact: false, faults: true };
        assert_eq!(pass.work(&mut Findings::new(program), question, &mut Quota::unlimited()), Some(End::Complete));
        (worst, pass.graph.len())
    };
    let ((coarse, zones), fine) = (states_at("1ms"), states_at("1ns"));
    assert_eq!((coarse, fine), (Some(80), (Some(80_000_000), zones)));
}

/// What zones alone find of two tasks on a preemptive processor. Each is its members and the clauses of its `map` line.
fn two_tasks(policy: &str, first: (&str, &str), second: (&str, &str)) -> Findings {
    let program = program_of(&format!(
        "application A {{ task First {{ {} }} task Second {{ {} }} }}
        platform P {{ resource cpu: CPU; }}
        mapping M of A on P {{
          scheduler os policy {policy} {{ CPU on cpu preemptive; }}
          map First to os {}; map Second to os {};
        }}",
        first.0, second.0, first.1, second.1
    ));
    solve(&program, vec![Scheduled::new(Share::Full, engine())])
}

#[test]
fn a_starved_job_gets_no_bound_however_long_the_times() {
    for (period, offset) in [(1i64 << 44, "0"), (1 << 49, "0"), (1 << 49, "0..1")] {
        let busy = format!("period {period}; load CPU = {period};");
        let starved = format!("once offset {offset}; load CPU = 1;");
        let found = two_tasks("fixed", (&busy, "priority 2"), (&starved, &format!("deadline {}", 1i64 << 61)));
        assert_eq!((found.bound(1), found.proved_safe(1)), (None, None), "{period} {offset}");
        assert_eq!(found.refutations(), []);
    }
}

#[test]
fn a_huge_deadline_keeps_its_place_under_edf() {
    let (period, deadline) = (1i64 << 49, format!("deadline {}", 1i64 << 61));
    let busy = format!("period {period}; load CPU = {period};");
    // Second goes first only after 4095 periods. If it seemed to earlier, its bound would be too low.
    let found = two_tasks("edf", (&busy, ""), ("once offset 0..1; load CPU = 1;", &deadline));
    assert!(found.bound(1).is_none_or(|bound| bound > 4095 * period), "{:?}", found.bound(1));
    assert_eq!(found.refutations(), []);

    let found = two_tasks("edf", ("period 10; load CPU = 1..4;", ""), ("once offset 0..9; load CPU = 7;", &deadline));
    assert_eq!((found.bound(0), found.bound(1)), (Some(4), Some(15)));
}
