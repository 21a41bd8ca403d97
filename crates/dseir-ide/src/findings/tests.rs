use insta::assert_snapshot;

use super::MAX_REPLAYED_MISSES;
use crate::fixture::{self, on_one_cpu};

fn findings(application: &str, mapping: &str) -> String {
    fixture::findings(&on_one_cpu(application, "fixed", mapping))
}

#[test]
fn a_miss_of_an_implied_deadline_sits_on_the_timer() {
    let tasks = "task A { once; load CPU = 4ms; } task B { period 5ms; load CPU = 2ms; }";
    assert_snapshot!(findings(tasks, "map A to os priority 2; map B to os;"), @"");
}

#[test]
fn a_priority_inversion_names_the_holder_and_the_task_between() {
    let tasks = "lock bus;
        task Low { once; load CPU { lock bus { run 2ms; } } }
        task Middle { once offset 1ms; load CPU = 6ms; }
        task High { once offset 1ms; load CPU { lock bus { run 1ms; } sleep 1ms; } }";
    let mapping = "map Low to os priority 1; map Middle to os priority 2; map High to os priority 3 deadline 4ms;";
    assert_snapshot!(findings(tasks, mapping), @"");
}

#[test]
fn a_starved_job_is_late_without_an_end() {
    let tasks = "task Hog { period 2ms; load CPU = 2ms; } task B { once; load CPU = 1ms; }";
    let found = findings(tasks, "map Hog to os priority 2; map B to os deadline 5ms;");
    assert!(
        found.starts_with("deadline-miss on `deadline 5ms`\nB can miss its deadline in M: job 1, released at 0 ms, ")
    );
    assert!(found.contains("for cpu, while Hog runs for") && !found.contains(", ends "), "{found}");
}

#[test]
fn only_the_first_misses_are_replayed() {
    let tasks: String = (0..30).map(|n| format!("task T{n} {{ once; load CPU = 2ms; }}")).collect();
    let maps: String = (0..30).map(|n| format!("map T{n} to os deadline 1ms;")).collect();
    let findings = fixture::diagnosis(&fixture::model(&on_one_cpu(&tasks, "fixed", &maps))).mappings.remove(0).findings;
    assert_eq!(findings.iter().filter(|finding| finding.excerpt.is_some()).count(), MAX_REPLAYED_MISSES);
    assert_snapshot!(findings[29].diagnostic.message, @"");
}

#[test]
fn a_cycle_of_locks() {
    let tasks = "lock a; lock b;
        task A { once; load CPU { lock a { run 2ms; lock b { run 1ms; } } } }
        task B { once offset 1ms; load CPU { lock b { run 1ms; lock a { run 1ms; } } } }";
    assert_snapshot!(findings(tasks, "map A to os; map B to os priority 1;"), @"");
}

#[test]
fn a_wait_that_nothing_ends() {
    assert_snapshot!(findings("task A { once; event go; load CPU { run 1ms; wait go; } }", "map A to os;"), @"");
}

#[test]
fn a_port_that_overflows() {
    let tasks = "task A { period 1ms; edge B.input; } task B { port input capacity 2; load CPU = 9ms; }";
    assert_snapshot!(findings(tasks, "map B to os;"), @"");
}

#[test]
fn a_runtime_error_sits_on_its_expression() {
    let task = "task A { var n: int = 2; period 5ms; load CPU = 1 + 2 / n; end { n = n - 1; } }";
    assert_snapshot!(findings(task, "map A to os;"), @"");
}

#[test]
fn an_instant_without_end() {
    assert_snapshot!(findings("task A { port next init 0; edge A.next; }", ""), @"");
}

#[test]
fn failed_properties() {
    let tasks =
        "task A { period 10ms; load CPU = 2ms; edge B.input delay 1ms; } task B { port input; load CPU = 3ms; }";
    let mapping = "map A to os; map B to os; latency A -> B within 5ms; assert always !running(B);
        assert possible running(A) && running(B); assert whenever running(A) eventually running(B) within 1ms;";
    assert_snapshot!(findings(tasks, mapping), @"");
}
