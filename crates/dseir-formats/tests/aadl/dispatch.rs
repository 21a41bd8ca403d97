//! When a thread is dispatched.

use dseir_analysis::Verdict;

use crate::{WORK, assert_has, checked, doubts, imported, refused, system};

/// The device `D`, with a period of 10 ms.
fn device(properties: &str) -> String {
    format!(
        "device D features o: out event port; y: out data port; flows f: flow source y;
        properties Period => 10 ms; {properties} end D;"
    )
}

#[test]
fn the_event_that_dispatches_takes_no_place_in_the_queue() {
    // Of three events at once, one dispatches, one is queued and one is lost: `low` ends after 2 × 2 + 2 ms.
    for (deadline, verdict) in [(5, Verdict::Unschedulable), (6, Verdict::Schedulable)] {
        let process = format!(
            "k: device D [3]; h: thread T {{Dispatch_Protocol => Aperiodic; Priority => 2;}};
            low: thread T {{Priority => 1; Deadline => {deadline} ms;}}; connections c: port k.o -> h.i;"
        );
        let text = imported(&system(&device("Compute_Execution_Time => 1 ms .. 1 ms;"), &process, ""));
        assert_eq!(checked(&text).0, verdict, "{text}");
    }
}

#[test]
fn events_that_cannot_coincide_go_straight_to_the_queue() {
    let process = "a: thread T [2]; h: thread T {Dispatch_Protocol => Aperiodic;}; connections c: port a.o -> h.i;";
    assert!(!imported(&system("", process, "")).contains("h_gate"));
    let delayed = system("", process, "Latency => 0 ms .. 2 ms applies to app.c;");
    assert_has(&imported(&delayed), &["edge h_gate.arrival delay 0..2ms;"]);
}

#[test]
fn a_thread_waits_for_an_immediate_device() {
    let process = "k: device D; a: thread T; connections c: port k.y -> a.x {Timing => Immediate;};";
    for (properties, verdict) in [
        ("Compute_Execution_Time => 8 ms .. 8 ms;", Verdict::Schedulable),
        ("Compute_Execution_Time => 9 ms .. 9 ms;", Verdict::Unschedulable),
        ("Deadline => 9 ms;", Verdict::Unschedulable),
        ("Latency => 9 ms .. 9 ms applies to f;", Verdict::Unschedulable),
    ] {
        assert_eq!(checked(&imported(&system(&device(properties), process, ""))).0, verdict, "{properties}");
    }
    let sporadic = device(&format!("Dispatch_Protocol => Sporadic; {WORK}"));
    assert_has(&refused(&system(&sporadic, process, "")), &["its device is not periodic"]);
}

#[test]
fn inherited_jitter_counts_as_a_thread_s_own() {
    let process = "a: thread T; b: thread T {Dispatch_Protocol => Sporadic;};";
    let jitter = "Dispatch_Jitter => 3 ms applies to app;";
    assert_has(&imported(&system("", process, jitter)), &["period 10ms jitter 3ms;", "sporadic 10ms jitter 3ms;"]);
    let driven = format!("{process} connections c: port a.o -> b.i;");
    assert_has(&refused(&system("", &driven, jitter)), &["`app.b` is dispatched by events, so its `Dispatch_Jitter`"]);
}

#[test]
fn a_background_thread_waits_for_its_trigger_and_has_only_its_own_deadline() {
    let process = "a: thread T {Priority => 2;}; b: thread T {Dispatch_Protocol => Background; Priority => 1;};
        connections c: port a.o -> b.i;";
    let with = |properties: &str| system("", process, properties);
    assert_has(&imported(&with("")), &["task b { once; load", "map b to cpu_scheduler priority 1;"]);
    assert_has(&imported(&with("Deadline => 7 ms applies to app.b;")), &["priority 1 deadline 7ms;"]);
    assert_has(&doubts(&with("Deadline => 7 ms applies to app;")), &["b: A background thread is not held to"]);
    let trigger = "Dispatch_Trigger => (reference (app.b.i)) applies to app.b;";
    assert_has(&imported(&with(trigger)), &["edge b.i;", "task b { once; port i"]);
    assert_has(&refused(&system("", "b: thread T {Dispatch_Protocol => Background;};", trigger)), &["with a trigger"]);
}

#[test]
fn a_job_that_comes_a_moment_late_is_blocked_whatever_the_times_have_in_common() {
    let work = "Period => 100 ms; Compute_Execution_Time => 10 ms .. 10 ms;";
    let process = format!(
        "high: thread T {{{work} Dispatch_Protocol => Sporadic; Deadline => 10 ms; Priority => 2;}};
        low: thread T {{{work} Priority => 1;}};"
    );
    let text = imported(&system("", &process, "Preemptive_Scheduler => false applies to cpu;"));
    assert_eq!(checked(&text).0, Verdict::Unschedulable);
}
