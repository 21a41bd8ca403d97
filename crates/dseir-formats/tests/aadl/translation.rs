//! What each construct becomes.

use crate::{CONVEYOR, assert_has, imported, system};

#[test]
fn a_distributed_system_keeps_its_times_queue_bus_lock_and_flow() {
    assert_has(
        &imported(CONVEYOR),
        &[
            "tick 1ms;",
            "/// Thread camera.capture, of Conveyor::Capture (m.aadl:102) task capture { period 20ms offset 1ms;",
            "load COMPUTATION = 2ms..4ms; edge wire_on_field.message;",
            "load TRANSFER = 2ms..3ms; edge sort.picture;",
            "port picture capacity 2 overflow error;",
            "task arm_2 { sporadic 40ms; load COMPUTATION { lock tally { run 1ms..2ms; } } }",
            "{ TRANSFER on field; }",
            "map sort to rear_scheduler priority 2 deadline 10ms;",
            "map arm_1 to rear_scheduler priority 1 deadline 40ms;",
            "protocol tally inherit;",
            "latency capture -> sort within 12ms;",
            "Line::Weight (m.aadl:",
            "they describe: notes.",
        ],
    );
}

#[test]
fn protocols_become_policies() {
    for (protocol, policy) in [
        ("RMS", "rate_monotonic"),
        ("Deadline_Monotonic_Protocol", "deadline_monotonic"),
        ("EARLIEST_DEADLINE_FIRST_PROTOCOL", "edf"),
        ("LLF", "llf"),
    ] {
        let properties = format!(
            "Scheduling_Protocol => ({protocol}) applies to cpu; Preemptive_Scheduler => false applies to cpu;"
        );
        let text = imported(&system("", "a: thread T; b: thread T;", &properties));
        assert_has(&text, &[&format!("policy {policy} {{ COMPUTATION on cpu; }}")]);
    }
}

#[test]
fn a_background_thread_runs_once_below_the_others() {
    let threads = "a: thread T; b: thread T {Period => 5 ms;};
        c: thread {Dispatch_Protocol => Background; Compute_Execution_Time => 1 sec .. 1 sec;};";
    assert_has(
        &imported(&system("", threads, "Scheduling_Protocol => (RMS) applies to cpu;")),
        &[
            "task c { once; load COMPUTATION = 1s; }",
            "priority 1 deadline 10ms;",
            "priority 2 deadline 5ms;",
            "priority 0;",
        ],
    );
}

#[test]
fn a_periodic_device_dispatches_and_any_other_leaves_the_rate_open() {
    let with_device = |properties: &str| {
        let device = format!("device D features o: out event port; properties {properties} end D;");
        let process = "k: device D; a: thread T {Dispatch_Protocol => Sporadic;}; connections port k.o -> a.i;";
        imported(&system(&device, process, ""))
    };
    assert_has(
        &with_device("Period => 30 ms;"),
        &["task k { period 30ms; edge a.i;", "sporadic 10ms; port i capacity 1"],
    );
    assert_has(&with_device("none;"), &["task a { sporadic 10ms; load"]);
}

#[test]
fn sporadic_threads_that_only_wake_each_other_still_run() {
    let process = "a: thread T; b: thread T; connections c: port a.o -> b.i; d: port b.Complete -> a.i;";
    let text = imported(&system("", process, "Dispatch_Protocol => Sporadic applies to app.a, app.b;"));
    assert_has(&text, &["task a { sporadic 10ms; load", "task b { sporadic 10ms; port i"]);
}

#[test]
fn an_immediate_connection_holds_the_receiver_when_both_are_dispatched() {
    let process = "a: thread T; b: thread T {Period => 15 ms;}; connections c: port a.y -> b.x {Timing => Immediate;};";
    assert_has(
        &imported(&system("", process, "")),
        &["edge b.x when jobs_modulo_3 == 1;", "period 15ms; port x;", "edge b.x when jobs_modulo_2 != 0;"],
    );
}

#[test]
fn a_sampled_flow_is_followed_only_where_tokens_are_exact() {
    let with_period = |period: u32| {
        let process = format!(
            "a: thread T; b: thread T {{Period => {period} ms;}}; connections c: port a.y -> b.x;
            flows e: end to end flow a.f -> c -> b.f {{Latency => 0 ms .. 40 ms;}};"
        );
        imported(&system("", &process, ""))
    };
    assert_has(&with_period(20), &["port x init 0 capacity 1 overflow drop_oldest;", "latency a -> b within 40ms;"]);
    assert_has(&with_period(15), &["is sampled at times that tokens cannot follow: app.e."]);
}

#[test]
fn locking_protocols_keep_their_ceiling() {
    for (protocol, line) in [
        ("Priority_Ceiling", "protocol s ceiling priority 5;"),
        ("Protected_Access", "protocol s immediate priority 5;"),
        ("Interrupt_Masking", "protocol s immediate priority 9;"),
        ("Semaphore", "protocol s none;"),
    ] {
        let process = format!(
            "a: thread T {{Priority => 1;}}; b: thread T {{Priority => 2;}}; c: thread T {{Priority => 9;}};
            s: data {{Concurrency_Control_Protocol => {protocol}; Priority => 5;}};
            connections u: data access s -> a.d; v: data access b.d -> s;"
        );
        assert_has(&imported(&system("", &process, "")), &[line]);
    }
}
