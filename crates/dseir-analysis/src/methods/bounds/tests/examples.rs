//! Designs that are too fine for a search, with answers worked out by hand.

use super::methods;
use super::models::design;
use crate::results::findings::Findings;
use crate::results::report::Outcome;
use crate::soundness::harness::{program_of, solve};

fn analyse(application: &str, cores: i64, policy: &str, mapping: &str) -> Findings {
    solve(&program_of(&design(application, cores, policy, mapping)), methods())
}

fn bounds(found: &Findings) -> Vec<Option<i64>> {
    found.goals().map(|goal| found.bound(goal)).collect()
}

#[track_caller]
fn assert_exact(found: &Findings, worst: &[i64]) {
    let worst: Vec<Option<i64>> = worst.iter().copied().map(Some).collect();
    assert_eq!(bounds(found), worst);
    assert_eq!((0..worst.len()).map(|goal| found.seen(goal)).collect::<Vec<_>>(), worst);
    assert!(found.fault_free().is_some());
}

#[test]
fn a_later_job_of_the_busy_window_is_the_worst() {
    let tasks = "task H { period 7000; load CPU = 2600; } task L { period 10000; load CPU = 6200; }";
    let mapping = "map H to soft priority 2; map L to soft priority 1 deadline 12000;";
    assert_exact(&analyse(tasks, 1, "fixed", mapping), &[2600, 11800]);
}

#[test]
fn a_non_preemptive_job_blocks_for_all_but_one_tick() {
    let tasks = "task H { sporadic 9000 jitter 500; load CPU = 1000; } task L { period 20000; load CPU = 1..4000; }";
    assert_exact(&analyse(tasks, 1, "fixed", "map H to firm priority 2; map L to firm priority 1;"), &[5499, 5000]);
}

#[test]
fn a_ceiling_allows_one_section_and_inheritance_one_for_each_lock() {
    let tasks = "lock x; lock y;
        task H { sporadic 90000; load CPU { lock x { run 100; } lock y { run 100; } } }
        task M { sporadic 90000; load CPU { run 500; lock x { run 2000; } } }
        task L { sporadic 90000; load CPU { lock y { run 3000; } } }";
    let under = |protocol: &str| {
        let maps = "map H to soft priority 3; map M to soft priority 2; map L to soft priority 1;";
        analyse(tasks, 1, "fixed", &format!("{maps} protocol x {protocol}; protocol y {protocol};"))
    };
    ["immediate", "ceiling", "stack"].iter().for_each(|protocol| assert_exact(&under(protocol), &[3199, 5699, 5700]));
    assert_eq!(bounds(&under("inherit"))[0], Some(5198));
    assert_eq!(bounds(&under("none"))[0], Some(5700));
}

#[test]
fn under_edf_the_worst_job_comes_after_the_critical_tick() {
    let tasks = "task A { sporadic 10000; load CPU = 2000; } task B { sporadic 20000; load CPU = 9000; }";
    let mapping = "map A to soft deadline 10000; map B to soft deadline 12000;";
    assert_exact(&analyse(tasks, 1, "edf", mapping), &[9000, 11000]);
}

#[test]
fn llf_meets_the_deadlines_that_only_the_offsets_allow() {
    let outcome = |offset: i64| {
        let tasks = format!(
            "task A {{ period 10000; load CPU = 4000; }} task B {{ period 10000 offset {offset}; load CPU = 4000; }}"
        );
        let found = analyse(&tasks, 1, "llf", "map A to soft deadline 5000; map B to soft deadline 5000;");
        (0..2).all(|task| found.outcome(task) == Outcome::Holds)
    };
    assert_eq!([2999, 3000, 7000, 7001].map(outcome), [false, true, true, false]);
}

#[test]
fn two_cores_are_both_taken_for_as_long_as_the_shorter_rival_runs() {
    let tasks = "task A { sporadic 90000; load CPU = 3000; } task B { sporadic 90000; load CPU = 5000; }
        task C { sporadic 90000; load CPU = 4000; }";
    let mapping = "map A to soft priority 3; map B to soft priority 2; map C to soft priority 1;";
    assert_exact(&analyse(tasks, 2, "fixed", mapping), &[3000, 5000, 7000]);
}

#[test]
fn a_chain_pays_for_a_burst_once() {
    let tasks = "task A { period 10000; load CPU = 0..9000; edge B.input delay 500; }
        task B { port input capacity 2; load CPU = 6000; }";
    let found = analyse(tasks, 1, "fixed", "map A to soft; map B to soft2; latency A -> B within 20000;");
    assert_exact(&found, &[9000, 6000, 15500]);
}

#[test]
fn a_run_with_an_instant_at_every_tick_is_cut_off() {
    let tasks = "task A { once; load CPU = 1000000000000; } task B { once; load CPU = 1000000000000; }";
    let found = analyse(tasks, 1, "llf", "map A to soft deadline 2000000000000; map B to soft deadline 2000000000000;");
    assert_eq!([found.outcome(0), found.outcome(1)], [Outcome::Holds; 2]);
    assert_eq!(found.seen(0), None);
}

#[test]
fn an_overload_shows_its_late_tasks_and_bounds_the_others() {
    let tasks = "task H { period 1000; load CPU = 600; } task L { period 1000; load CPU = 401; }";
    let found = analyse(tasks, 1, "fixed", "map H to soft priority 2; map L to soft priority 1 deadline 3000;");
    assert_eq!(bounds(&found), [Some(600), None]);
    assert_eq!((found.outcome(1), found.has_no_worst_case(1)), (Outcome::Fails, true));
}

#[test]
fn a_sleep_under_the_stack_rule_counts_whatever_other_locks_its_job_takes() {
    for steps in ["lock y { sleep 100; lock x { run 200; } }", "lock x { run 200; } lock y { sleep 100; }"] {
        let tasks =
            format!("lock x; lock y; task H {{ once; load CPU {{ {steps} }} }} task L {{ once; load CPU = 300; }}");
        let mapping = "protocol x inherit; protocol y stack; map H to soft priority 2; map L to soft priority 1;";
        let found = analyse(&tasks, 1, "fixed", mapping);
        assert_eq!((found.seen(1), bounds(&found)[1]), (Some(600), Some(600)), "{steps}");
    }
}
