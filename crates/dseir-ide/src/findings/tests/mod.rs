mod measured;
mod waiting;

use insta::assert_snapshot;

use super::MAX_REPLAYED_MISSES;
use crate::fixture::{self, on_one_cpu};

fn findings(application: &str, mapping: &str) -> String {
    fixture::findings(&on_one_cpu(application, "fixed", mapping))
}

#[test]
fn a_miss_of_an_implied_deadline_sits_on_the_timer() {
    let tasks = "task A { once; load CPU = 4ms; } task B { period 5ms; load CPU = 2ms; }";
    assert_snapshot!(findings(tasks, "map A to os priority 2; map B to os;"), @"
    deadline-miss on `period 5ms`
    B can miss its deadline in M: job 1, released at 0 ms, ends 1 ms late
    takes 6 ms, but the timer allows 5 ms
    it runs for 2 ms
    it waits 4 ms for cpu, while A runs for 4 ms
    on `A`: A runs for 4 ms meanwhile
    ");
}

#[test]
fn a_priority_inversion_names_the_holder_and_the_task_between() {
    let tasks = "lock bus;
        task Low { once; load CPU { lock bus { run 2ms; } } }
        task Middle { once offset 1ms; load CPU = 6ms; }
        task High { once offset 1ms; load CPU { lock bus { run 1ms; } sleep 1ms; } }";
    let mapping = "map Low to os priority 1; map Middle to os priority 2; map High to os priority 3 deadline 4ms;";
    assert_snapshot!(findings(tasks, mapping), @"
    deadline-miss on `deadline 4ms`
    High can miss its deadline in M: job 1, released at 1 ms, ends 5 ms late
    takes 9 ms, but the deadline is 4 ms
    it runs for 1 ms
    it is blocked for 7 ms at the lock bus by Low, while Middle runs for 6 ms
    it sleeps for 1 ms
    on `Low`: Low keeps it from the lock bus for 7 ms
    on `Middle`: Middle runs for 6 ms meanwhile
    hint: this is a priority inversion: `protocol bus inherit;` lets Low finish with the lock first
    ");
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
    assert_snapshot!(findings[29].diagnostic.message, @"
    T29 can miss its deadline in M: a job ends 59 ms late
    takes 60 ms, but the deadline is 1 ms
    ");
}

#[test]
fn a_cycle_of_locks() {
    let tasks = "lock a; lock b;
        task A { once; load CPU { lock a { run 2ms; lock b { run 1ms; } } } }
        task B { once offset 1ms; load CPU { lock b { run 1ms; lock a { run 1ms; } } } }";
    assert_snapshot!(findings(tasks, "map A to os; map B to os priority 1;"), @"
    deadlock on `M`
    M can deadlock at 3 ms: B and A wait for each other's locks
    on `B`: B is kept from the lock a by A
    on `A`: A is kept from the lock b by B
    hint: take the locks in one order everywhere, or give them the `ceiling` or `stack` protocol
    ");
}

#[test]
fn a_wait_that_nothing_ends() {
    assert_snapshot!(findings("task A { once; event go; load CPU { run 1ms; wait go; } }", "map A to os;"), @"
    deadlock on `M`
    M can deadlock at 1 ms: A cannot end, and nothing can happen again
    on `A`: A waits for the event go
    ");
}

#[test]
fn a_port_that_overflows() {
    let tasks = "task A { period 1ms; edge B.input; } task B { port input capacity 2; load CPU = 9ms; }";
    assert_snapshot!(findings(tasks, "map B to os;"), @"
    port-overflow on `input`
    B.input can overflow in M: a token from A finds it full at 3 ms
    has room for 2 tokens
    on `A`: A sends the token
    hint: raise its `capacity`, or let it lose tokens with `overflow drop_oldest` or `drop_newest`
    ");
}

#[test]
fn a_runtime_error_sits_on_its_expression() {
    let task = "task A { var n: int = 2; period 5ms; load CPU = 1 + 2 / n; end { n = n - 1; } }";
    assert_snapshot!(findings(task, "map A to os;"), @"
    runtime-error on `2 / n`
    A can fail in M at 10 ms: it divides by zero
    ");
}

#[test]
fn an_instant_without_end() {
    assert_snapshot!(findings("task A { port next init 0; edge A.next; }", ""), @"
    zeno on `M`
    M can stop time at 0 ms: A can go on for ever without a tick passing
    on `A`: A takes no time
    hint: give the loop a load or a `delay` of at least one tick, or a condition that ends it
    ");
}

#[test]
fn failed_properties() {
    let tasks =
        "task A { period 10ms; load CPU = 2ms; edge B.input delay 1ms; } task B { port input; load CPU = 3ms; }";
    let mapping = "map A to os; map B to os; latency A -> B within 5ms; assert always !running(B);
        assert possible running(A) && running(B); assert whenever running(A) eventually running(B) within 1ms;";
    assert_snapshot!(findings(tasks, mapping), @"
    property-fails on `within 5ms`
    the latency from A to B can exceed 5 ms in M: it takes 6 ms
    1 ms too long
    A starts the chain at 0 ms, and job 1 of B takes it up at 3 ms
    it runs for 3 ms
    property-fails on `assert always !running(B);`
    this assertion can fail in M: its condition is false at 3 ms
    property-fails on `assert possible running(A) && running(B);`
    this assertion fails in M: no run ever makes its condition true
    property-fails on `assert whenever running(A) eventually running(B) within 1ms;`
    this assertion can fail in M: what is awaited from 0 ms does not come within 1 ms
    the longest wait takes 3 ms, 2 ms too long
    ");
}

#[test]
fn an_overload_is_shown_by_its_first_late_job() {
    let found = findings("task A { period 4ms; load CPU = 5ms; }", "map A to os deadline 6ms;");
    assert!(found.contains("job 3, due at 8 ms, ends 1 ms late") && found.contains("2 ms for job 2 to end"), "{found}");
}
