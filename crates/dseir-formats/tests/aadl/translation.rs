//! What each construct becomes.

use dseir_analysis::Verdict;

use crate::{CONVEYOR, assert_has, checked, doubts, imported, system};

#[test]
fn a_distributed_system_keeps_its_times_queue_bus_lock_and_flow() {
    assert_has(
        &imported(CONVEYOR),
        &[
            "tick 250us;",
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
            "// dseir: doubt: `Line::Weight` is not a known property",
            "// dseir: doubt: The annex `notes` is not read",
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
fn a_sampled_flow_includes_the_wait_for_the_next_dispatch() {
    // `a` runs from each multiple of 10, for up to 2; `b` reads at its next dispatch, and may wait for `a` again.
    for (period, worst) in [(20, 14), (15, 14), (4, 6)] {
        let process = format!(
            "a: thread T {{Priority => 2;}}; b: thread T {{Period => {period} ms; Priority => 1;}};
            connections c: port a.y -> b.x; flows e: end to end flow a.f -> c -> b.f {{Latency => 0 ms .. 1 ms;}};"
        );
        assert_eq!(checked(&imported(&system("", &process, ""))), (Verdict::Schedulable, Some(worst)), "{period}");
    }
}

#[test]
fn a_flow_whose_stamps_could_be_lost_is_a_doubt() {
    let process = "a: thread T {Period => 50 ms;}; b: thread T; z: thread T {Period => 50 ms;};
        connections c: port a.y -> b.x; d: port b.y -> z.x;
        flows e: end to end flow a.f -> c -> b.f -> d -> z.f {Latency => 0 ms .. 40 ms;};";
    assert_has(
        &doubts(&system("", process, "")),
        &["is sampled at times that tokens cannot follow: app.e (m.aadl:5)."],
    );
}

#[test]
fn without_a_queue_a_busy_thread_loses_events() {
    let process = "a: thread T; b: thread T {Dispatch_Protocol => Aperiodic;}; connections c: port a.o -> b.i;";
    let text = imported(&system("", process, "Queue_Size => 0 applies to app.b.i;"));
    assert_has(&text, &["edge b_gate.arrival;", "edge b.i when !inqueue(b);"]);
}

#[test]
fn a_record_is_as_large_as_its_fields() {
    let record = "data Picture end Picture; data Pixel extends Base_Types::Unsigned_16 end Pixel;
        data implementation Picture.i subcomponents a: data Pixel; b: data Base_Types::Float_64; end Picture.i;";
    let (start, end) = (CONVEYOR.find("data Picture").unwrap(), CONVEYOR.find("data Tally").unwrap());
    let aadl = [&CONVEYOR[..start], record, &CONVEYOR[end..]].concat().replace("port Picture;", "port Picture.i;");
    assert_has(&imported(&aadl), &["load TRANSFER = 1.1ms..1.2ms;"]);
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
