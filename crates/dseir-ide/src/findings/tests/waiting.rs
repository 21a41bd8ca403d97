//! Windows, slices, queues and waits for several events.

use insta::assert_snapshot;

use super::findings;
use crate::fixture::{self, on_one_cpu};

fn scheduled(settings: &str, tasks: &str, mapping: &str) -> String {
    fixture::findings(&on_one_cpu(tasks, &format!("fixed {settings}"), mapping))
}

#[test]
fn a_late_job_tells_of_its_windows_and_slices() {
    let tasks = "task A { once; load CPU = 3ms; } task B { once; load CPU = 2ms; }";
    let mapping = "map A to os deadline 8ms; map B to os;";
    assert_snapshot!(scheduled("slice 2ms windows 0ms..4ms every 10ms", tasks, mapping), @"
    deadline-miss on `deadline 8ms`
    A can miss its deadline in M: job 1, released at 0 ms, ends 3 ms late
    takes 11 ms, but the deadline is 8 ms
    it runs for 3 ms
    it waits 2 ms for cpu, while B runs for 2 ms
    it loses cpu at the end of its slice of 2 ms, at 2 ms
    its window is closed for 6 ms: os is open for 4 ms in every 10 ms
    on `os`: os has these windows
    on `B`: B runs for 2 ms meanwhile
    ");
}

#[test]
fn a_lock_can_be_held_outside_a_window() {
    let tasks = "lock bus;
        task A { once; load CPU { lock bus { run 5ms; } } }
        task B { once offset 5ms; load CPU { lock bus { run 1ms; } } }";
    let mapping = "scheduler other windows 4ms..10ms every 10ms { CPU on cpu preemptive; }
        map A to os; map B to other deadline 4ms;";
    let found = scheduled("windows 0ms..4ms every 10ms", tasks, mapping);
    assert!(
        found.contains("blocked for 5 ms at the lock bus by A; the window of A is closed for 5 ms of that"),
        "{found}"
    );
}

#[test]
fn tokens_queue_behind_earlier_jobs() {
    let tasks = "task A { once; edge B.input count 3; } task B { port input; load CPU = 2ms; }";
    assert_snapshot!(findings(tasks, "map B to os deadline 5ms from arrival;"), @"
    deadline-miss on `deadline 5ms`
    B can miss its deadline in M: job 3, queued at 0 ms, ends 1 ms late
    takes 6 ms, but the deadline is 5 ms
    its tokens queue for 4 ms behind jobs 1 to 2
    it runs for 2 ms
    ");
}

#[test]
fn each_wait_names_its_own_events() {
    let tasks = "task S { once; edge A.stop delay 2ms; edge A.go delay 5ms; }
        task A { once; event go; event stop; load CPU { wait go { run 1ms; } or stop { wait go; } } }";
    assert_snapshot!(findings(tasks, "map A to os deadline 4ms;"), @"
    deadline-miss on `deadline 4ms`
    A can miss its deadline in M: job 1, released at 0 ms, ends 1 ms late
    takes 5 ms, but the deadline is 4 ms
    it waits 3 ms for the event go
    it waits 2 ms for the event go or stop
    ");
}
