//! Models whose data is too much to search through.

use dseir_model::system::Interval;

use super::first_ranges;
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
    let dropped = super::plan(&program.system, program.ranges(), super::Level::Nothing).0;
    let abstraction = super::transform(&program, &dropped, super::Level::Nothing);
    assert_eq!(super::check(&super::Truth::of(&program), abstraction.system, false), Ok(true));
}
