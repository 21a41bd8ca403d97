use super::*;
use crate::driver::{Role, Seat};
use crate::soundness::harness::{program_of, solve};
use crate::soundness::{Family, assert_sound};

fn assert_nearly_always_exact(family: Family, count: u64, before_hulls: Effort, grain: i64) {
    let score = assert_sound(family, count, |_| vec![Seat::new(Role::Prover, refining(before_hulls, grain))]);
    assert!(10 * score.solved >= 8 * score.known, "{score:?}");
}

#[test]
fn zones_are_sound_and_exact() {
    assert_nearly_always_exact(Family::Any, 300, BEFORE_HULLS, NONE);
}

#[test]
fn hulls_and_refutation_are_sound() {
    assert_nearly_always_exact(Family::Any, 300, 0, NONE);
}

#[test]
fn preemption_on_several_cores_is_sound_at_any_grain() {
    assert_nearly_always_exact(Family::Multicore, 60, 0, NONE);
    assert_nearly_always_exact(Family::Multicore, 60, BEFORE_HULLS, 2);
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
        let findings = solve(&program, vec![Seat::new(Role::Prover, engine())]);
        let worst = findings.goals[1].bound.map(|(bound, _)| bound);
        assert_eq!(findings.seen(1), worst);
        let precision = Precision { merging: Merging::Exact, grain: NONE };
        let mut pass = Pass::new(Arc::clone(&program), Arc::new(Focus::everything(&program)), precision);
        let question = Question { exact: false, faults: true };
        assert_eq!(pass.work(&mut Findings::new(program), question, &mut Quota::unlimited()), Some(End::Complete));
        (worst, pass.graph.len())
    };
    let ((coarse, zones), fine) = (states_at("1ms"), states_at("1ns"));
    assert_eq!((coarse, fine), (Some(80), (Some(80_000_000), zones)));
}
