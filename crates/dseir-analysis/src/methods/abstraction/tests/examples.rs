//! Models whose data is too much to search through.

use std::sync::Arc;

use dseir_model::intervals::ALL;
use dseir_model::system::{Features, Interval};

use super::{Level, Method, Precision, Program, Truth, first_ranges, transfer_proofs, transform};
use crate::methods::abstraction::value_ranges::value_ranges_within;
use crate::methods::abstraction::written::data_free_within;
use crate::portfolio::Solver;
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Budget, MILLISECOND};
use crate::soundness::harness::program_of;

const BILLION_JOBS: &str = include_str!("../../../../../../test-data/models/scale/billion-jobs.dseir");

fn model(application: &str, mapping: &str) -> String {
    format!(
        "application App {{ {application} }} platform Board {{ resource cpu: CPU; }}
         mapping Main of App on Board {{ scheduler os {{ CPU on cpu preemptive; }} {mapping} }}"
    )
}

fn solve(text: &str, question: Question) -> Findings {
    let mut solver = Solver::new(Findings::new(program_of(text)));
    while !solver.findings.answers(question) {
        assert!(solver.spent < 100 * MILLISECOND, "{:?}", solver.findings.open_goals(question));
        solver.round(question, Budget::UNLIMITED, 1 << 28);
    }
    solver.findings
}

/// The exact worst cases of a model that is proved to have no fault.
fn worst_cases(text: &str) -> Vec<i64> {
    let findings = solve(text, Question { exact: true, faults: true });
    assert!(findings.fault_free().is_some());
    (0..findings.program.tasks.len()).filter_map(|task| findings.seen(task)).collect()
}

fn ranges(application: &str, count: usize) -> Vec<(i64, i64)> {
    let ranges = first_ranges(&model(application, ""), count);
    ranges.into_iter().flatten().map(|Interval { min, max }| (min, max)).collect()
}

#[test]
fn a_condition_bounds_a_counter() {
    let counter = "task A(n: int) { port p binds n init 1; edge A.p = n + 1 when n < 1000000000 delay 1; }";
    assert_eq!(ranges(counter, 1), [(1, 1_000_000_000)]);
    let wrapping = "var n: int = 0; task A { period 1; end { n = n + 1; n = if n == 5000 then 0 else n; } }";
    assert_eq!(ranges(wrapping, 1), [(0, 5000)]);
    let guarded = "var n: int = 900; task A { period 1; when n - 3 > -77; end { n = n - 3; } }";
    assert_eq!(ranges(guarded, 1), [(-76, 900)]);
}

#[test]
fn a_parameter_has_only_the_values_that_its_port_admits() {
    let picky = "task A(n: int) { port p binds n when n > 4 && n != 9 unordered init 0..9; }";
    assert_eq!(ranges(picky, 2), [(5, 8), (0, 9)]);
    assert_eq!(first_ranges(&model("task A(n: int) { port p binds n; }", ""), 1), [None]);
}

#[test]
fn a_billion_jobs_are_counted_modulo_a_thousand() {
    assert_eq!(worst_cases(BILLION_JOBS), [5, 4]);
    assert_eq!(worst_cases(&BILLION_JOBS.replace("SLOW = 4", "SLOW = 5")), [5, 10]);
}

#[test]
fn a_wide_value_is_kept_as_far_as_it_is_compared() {
    let tasks = "task S { period 20; edge A.p = 0..4000000000; }
        task A(x: int) { port p binds x; load CPU = if x > 2000000000 then 7 else 1; edge B.p = x; }
        task B(y: int) { port p binds y; load CPU = if y == 123456789 then 9 else if y <= 2000000000 then 6 else 2; }";
    let text = model(tasks, "map A to os; map B to os; latency S -> B within 10;");
    assert_eq!(worst_cases(&text), [0, 7, 9]);
    assert_eq!(solve(&text, Question { exact: true, faults: true }).bound(3), Some(10));
}

#[test]
fn a_sum_over_a_limited_number_of_jobs_cannot_overflow() {
    let tasks = "var total: int = 0;
        task A(n: int) { port p binds n init 0; edge A.p = n + 1 when n < 1000000000 delay 10; edge B.p = 0..1000000; }
        task B(x: int) { port p binds x; load CPU = 2 + x % 3; end { total = total + x; } }";
    assert_eq!(worst_cases(&model(tasks, "map B to os deadline 4; assert always total >= 0;")), [0, 4]);
}

#[test]
fn an_endless_counter_has_its_worst_case_but_may_overflow() {
    let task = "task A { period 10; var n: int = 0; load CPU = if n % 7 == 3 then 6 else 2; end { n = n + 1; } }";
    let findings = solve(&model(task, "map A to os;"), Question { exact: true, faults: false });
    assert_eq!((findings.seen(0), findings.fault_free()), (Some(6), None));
}

#[test]
fn the_first_jobs_of_a_long_count_are_told_apart() {
    let tasks = "task A(n: int) { port p binds n init 0; load CPU = if n < 3 then 6 else 1;
            edge A.p = n + 1 when n < 1000000000 delay 12; edge B.p = n; }
        task B(n: int) { port p binds n; load CPU = if n < 3 then 1 else 6; }";
    let text = model(tasks, "map A to os; map B to os; latency A -> B within 7;");
    assert_eq!(solve(&text, Question { exact: true, faults: true }).bound(2), Some(7));
}

#[test]
fn a_refused_token_is_offered_again_when_dropped_data_changes() {
    let tasks = "var g: int = 0;
        task Open { once offset 5; end { g = 1; } }
        task A { port p when g == 1 init 0; load CPU = 4; }
        task B { once offset 6; load CPU = 1; }";
    let program = program_of(&model(tasks, "map A to os priority 1; map B to os;"));
    let dropped = super::plan(&program.system, program.ranges(), Level::Nothing).0;
    let abstraction = transform(&program, &dropped, Level::Nothing);
    assert_eq!(super::check(&Truth::of(&program), abstraction.system, false), Ok(true));
}

/// All the runs of one abstraction.
fn search_abstraction(text: &str, precisions: &[Precision]) -> Findings {
    let abstraction = transform(&program_of(text), precisions, Level::Nothing);
    Truth::of(&Arc::new(Program::new(abstraction.system, false))).findings
}

#[test]
fn what_follows_a_guessed_match_does_not_cut_the_real_run_short() {
    use Precision::{Dropped, Exact};
    for rest in ["port r init 0; when 10 / n != 0;", "port r when 10 / n != 0 init 0;", "port r binds 0 / n init 0;"] {
        let task = format!(
            "task A(n: int) {{ port p binds n unordered init 0, -1, 1; port q binds n init dist(-1: 1, 1: 1);
               {rest} load CPU = 4; }}"
        );
        let found = search_abstraction(&model(&task, "map A to os;"), &[Exact, Dropped, Exact]);
        assert!(found.worst_run(0).is_some(), "{rest}");
    }
}

#[test]
fn a_guess_in_a_property_does_not_cut_the_real_run_short() {
    let tasks = "var g: int = 0; var x: int = 0; task A { once; load CPU = 2; end { g = 1; x = 1; } }";
    for property in ["always g == 0 || 10 / x > 0", "possible g != 0 && 10 / x > 0"] {
        let text = model(tasks, &format!("map A to os; assert {property};"));
        assert_eq!(search_abstraction(&text, &[Precision::Dropped, Precision::Exact]).seen(0), Some(2), "{property}");
    }
}

#[test]
fn a_goal_that_an_abstraction_never_reaches_still_has_its_worst_case() {
    let text = model("var g: int = 0; task A { once offset 2; end { g = 1; } }", "assert eventually g == 1 within 5;");
    let mut own = search_abstraction(&text, &[Precision::Dropped]);
    own.prove_unmeasured(1, Method::Exhaustive);
    assert!(own.proved_unmeasured(1).is_some());
    let mut real = Findings::new(program_of(&text));
    transfer_proofs(&own, false, &mut real);
    assert!(!real.has_no_worst_case(1));
    assert_eq!(solve(&text, Question { exact: true, faults: true }).bound(1), Some(2));
}

#[test]
fn sched_counts_a_fresh_job_with_a_load_that_it_can_have() {
    for (load, answer) in [("[1, 2, 9][0..1]", 2), ("(1..2) * 2 % 4", 2), ("dist(-1: 1, 3: 1)", 3)] {
        let text = model(
            &format!("task A {{ port p; load CPU = {load}; }}"),
            "map A to os deadline 2; assert always sched(A);",
        );
        let findings = solve(&text, Question { exact: false, faults: false });
        assert_eq!(findings.counterexample(1).is_some(), answer > 2, "{load}");
    }
}

#[test]
fn a_system_that_is_not_understood_keeps_its_data_and_has_no_limits() {
    let system = super::system_of(&model("task A(n: int) { port p binds n init 3..5; load CPU = n; }", "map A to os;"));
    let written = data_free_within(&system, Features::NONE);
    assert!(written.system == system && written.kept.len() == 1);
    let ranges: Vec<_> = value_ranges_within(&system, Features::NONE).into_iter().map(|it| it.range).collect();
    assert_eq!(ranges, [Some(ALL); 2]);
}
