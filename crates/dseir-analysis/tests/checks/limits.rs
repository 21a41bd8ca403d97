//! Systems whose states never run out, budgets, and numbers near the end of their range.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use dseir_analysis::{Cache, Monitor, Options, Outcome, Reason, Verdict, check};
use dseir_model::system::{PortId, System, TaskId};

use crate::support::{EXACT, checked, design, worst};

#[test]
fn an_overload_is_reported_without_a_long_search() {
    let tasks = "task A { period 10; load CPU = 6; } task B { period 15; load CPU = 2..7; }
        task C { period 100; load CPU = 1; }";
    let system = design(tasks, "map A to os priority 3; map B to os priority 2; map C to os priority 1;");
    for exact in [false, true] {
        let report = check(&system, &Options { exact, ..EXACT }, &Cache::default(), &());
        let outcomes: Vec<_> = report.tasks.iter().map(|task| task.outcome).collect();
        assert_eq!(outcomes, [Outcome::Holds, Outcome::Fails, Outcome::Fails]);
        assert_eq!((report.verdict, worst(&report.tasks[0])), (Verdict::Unschedulable, Some(6)));
        assert_eq!((report.tasks[1].worst_bound, report.tasks[2].worst_bound), (None, None));
        assert!(matches!(report.reason, None | Some(Reason::BacklogGrows(_))), "{:?}", report.reason);
        assert!(report.states < 1_000_000, "{}", report.states);
    }
}

#[test]
fn a_slow_overload_is_found_although_the_first_miss_is_far_away() {
    let report = checked("task A { period 1000; load CPU = 1001; }", "map A to os deadline 3000;");
    assert_eq!((report.verdict, report.tasks[0].worst_bound), (Verdict::Unschedulable, None));
}

#[test]
fn a_port_that_grows_is_no_fault_and_is_named_if_it_prevents_a_proof() {
    let tasks = "task A { period 2; edge B.input; } task B { port input; load CPU = 3; }";
    let report = checked(tasks, "map B to os deadline 3; assert always tokens(B.input) >= 0;");
    assert!(report.faults.is_empty() && report.verdict != Verdict::Unschedulable);
    let is_open = report.tasks.iter().chain(&report.properties).any(|answer| answer.outcome == Outcome::Inconclusive);
    assert_eq!(report.reason, is_open.then_some(Reason::PortGrows(TaskId(1), PortId(0))));
    let late = checked(tasks, "map B to os deadline 3; latency A -> B within 500;");
    assert_eq!((late.properties[0].outcome, late.properties[0].worst_bound), (Outcome::Fails, None));
}

/// Schedulable, since no square is twice another, but only a search of a great many states could tell.
fn hard() -> System {
    let tasks = "task A {
        period 10; var x: int = 1; var y: int = 1;
        load CPU = if x * x == 2 * y * y && y > 0 then 11 else 1;
        end { x = (x * 48271 + (0..3)) % 1000000007; y = (y * 16807 + x) % 1000000009; }
    }";
    design(tasks, "map A to os;")
}

#[test]
fn no_time_gives_no_verdict_and_does_not_spoil_the_cache() {
    let (system, cache) = (design("task A { period 5; load CPU = 1..2; }", "map A to os;"), Cache::default());
    let report = check(&system, &Options { timeout: Duration::ZERO, ..EXACT }, &cache, &());
    assert_eq!((report.verdict, report.reason), (Verdict::Inconclusive, Some(Reason::Timeout)));
    assert_eq!(worst(&check(&system, &EXACT, &cache, &()).tasks[0]), Some(2));
}

/// Cancels when it has been told of progress this often.
struct Patience(AtomicU64);

impl Monitor for Patience {
    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }

    fn progress(&self, _: u64) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

#[test]
fn a_cancelled_check_keeps_what_it_has_seen() {
    let report = check(&hard(), &EXACT, &Cache::default(), &Patience(4.into()));
    assert_eq!((report.verdict, report.reason), (Verdict::Inconclusive, Some(Reason::Cancelled)));
    assert_eq!(report.tasks[0].worst_seen, Some(1));
}

#[test]
fn running_out_of_memory_is_given_as_the_reason() {
    let options = Options { memory_bytes: 1 << 12, timeout: Duration::from_secs(2), exact: false };
    let report = check(&hard(), &options, &Cache::default(), &());
    assert_eq!((report.verdict, report.reason), (Verdict::Inconclusive, Some(Reason::Memory)));
}

#[test]
fn long_times_cost_no_more_than_short_ones() {
    let tasks = "task A { period 4000000000000; load CPU = 1000000000000; }
        task B { period 6000000000000 offset 1; load CPU = 3000000000001; }";
    let report = checked(tasks, "map A to os priority 1; map B to os;");
    assert_eq!(report.tasks.iter().map(worst).collect::<Vec<_>>(), [Some(1_000_000_000_000), Some(5_000_000_000_000)]);
    assert!(report.states < 1000, "{}", report.states);
}

#[test]
fn the_greatest_numbers_cause_no_panic_and_no_false_proof() {
    const MAX: i64 = i64::MAX;
    let late = [
        format!("task A {{ period {MAX}; load CPU = {MAX}; }} task B {{ period {MAX}; load CPU = {MAX}; }}"),
        format!("task A {{ period 9 jitter {MAX}; load CPU = 1; }} task B {{ period 9; load CPU = 1; }}"),
        format!("task A {{ once offset {MAX}; load CPU = 1; }} task B {{ period 5 offset {MAX}; load CPU = 6; }}"),
        format!("task A {{ sporadic {MAX}; load CPU = 0..{MAX}; }} task B {{ sporadic 9; load CPU = 1; }}"),
        format!("task A {{ period 9; load CPU {{ sleep {MAX}; }} }} task B {{ period 9; load CPU = 1; }}"),
        format!(
            "task A {{ once offset 1; load CPU = 1; edge B.input delay {MAX}; }} task B {{ period 9; port input; load CPU = 1; }}"
        ),
    ];
    for (tasks, scheduler) in late.iter().flat_map(|tasks| [(tasks, "os"), (tasks, "firm")]) {
        let system =
            design(tasks, &format!("map A to {scheduler} priority {MAX}; map B to {scheduler} priority -{MAX};"));
        let report = check(&system, &EXACT, &Cache::default(), &Patience(4.into()));
        assert_ne!(report.verdict, Verdict::Schedulable, "{tasks} on {scheduler}");
    }
}
