//! What is neither read nor known to be harmless is a doubt.

use crate::{assert_has, doubts, imported, refused, system};

/// `a` dispatches `b`. Nothing waits for the device `k` or the bus `wire`.
fn with(declarations: &str, properties: &str) -> String {
    let process = "a: thread T {Priority => 2;}; b: thread T {Dispatch_Protocol => Sporadic; Priority => 1;};
        k: device; wire: bus; connections c: port a.o -> b.i;";
    system(declarations, process, properties)
}

#[test]
fn what_changes_no_timing_is_no_doubt() {
    for properties in [
        "",
        "Source_Text => (\"a.c\") applies to app.a; SEI::NetWeight => 1.0 kg; Data_Model::Code_Set => 1;",
        "Memory_Properties::Stack_Size => 1 KByte applies to app.a;",
        "Fan_Out_Policy => Broadcast applies to app.a.o; Synchronized_Component => true;",
        "Thread_Swap_Execution_Time => 0 ms .. 0 ms applies to cpu; Scaling_Factor => 1.0 applies to cpu;",
        "Clock_Period => 1 ms applies to cpu;",
        "Clock_Jitter => 1 ms applies to app.k; Allowed_Message_Size => 1 Bytes .. 8 Bytes applies to app.wire;",
        "Latency => 0 ms .. 10 ms applies to app.a.f;",
    ] {
        assert_eq!(doubts(&with("", properties)), "", "{properties}");
    }
}

#[test]
fn what_might_is_a_doubt_at_its_part() {
    for (properties, doubt) in [
        ("My::Overhead => 1 ms applies to app.a;", "a: `My::Overhead` is not a known property"),
        ("My::Period => 1 ms applies to app.k;", "`My::Period` is not a known property"),
        ("My::Load => 1 applies to app.typo;", "applies to `app.typo`, which does not exist"),
        ("Compute_Execution_Time => 1 ms .. 1 ms applies to app;", "is not read on this kind of part: app"),
        ("Priority => 1 applies to app.c;", "`Priority` is not read on this kind of part"),
        ("Latency => 1 ms .. 1 ms applies to app.b.i;", "b: `Latency` is not read on this kind of part"),
        ("Latency => 1 ms .. 1 ms applies to app.a.f;", "a: The `Latency` of a flow through one component"),
        ("Frame_Period => 50 ms applies to cpu;", "cpu: `Frame_Period` speaks of time slots"),
        ("CASE_Scheduling::Domain => 2 applies to app;", "speaks of time slots"),
        ("Fan_Out_Policy => RoundRobin applies to app.a.o;", "a: `Fan_Out_Policy`"),
        ("Synchronized_Component => false;", "may let timers run apart"),
        (
            "Recover_Execution_Time => 1 ms .. 1 ms applies to app.a, app.b;",
            "no time here: a (m.aadl:5), b (m.aadl:5).",
        ),
        ("Clock_Period => 4 ms applies to cpu;", "a: Dispatches fall between the ticks"),
        ("Overflow_Handling_Protocol => Error applies to app.a.i; Timing => Delayed applies to app.c;", "A delayed"),
        ("Actual_Connection_Binding => (reference (app.wire));", "takes no time to carry a message: wire"),
        ("Actual_Processor_Binding => (reference (cpu)) applies to app.k;", "its driver puts no load on it"),
        ("Priority => 1 applies to app.a;", "cpu: Threads of equal priority"),
        ("Scheduling_Protocol => (EDF) applies to cpu;", "cpu: The scheduling protocol sets the order"),
    ] {
        assert_has(&doubts(&with("", properties)), &[doubt]);
    }
    assert_has(&refused(&with("", "Process_Swap_Execution_Time => 1 us .. 1 us;")), &["a context switch"]);
}

#[test]
fn a_doubt_stands_in_the_model() {
    let text = imported(&with("", "My::Overhead => 1 ms applies to app.b;"));
    assert_has(
        &text,
        &["// dseir: doubt: `My::Overhead` is not a known property, and is left out: b (m.aadl:5). /// Thread app.b"],
    );
}

#[test]
fn an_annex_is_a_doubt_unless_it_is_known_or_empty() {
    let annexed = |annex: &str| doubts(&with("", "").replace("end T;", &format!("annex {annex}; end T;")));
    assert_has(
        &annexed("Behavior_Specification {** computation (9 ms) **}"),
        &["`behavior_specification` is not read"],
    );
    assert_eq!(annexed("EMV2 {** use types E; **}"), "");
    assert_eq!(annexed("Behavior_Specification none"), "");
}

#[test]
fn software_without_threads_and_an_unchecked_queue_are_doubts() {
    assert_has(&doubts(&system("", "a: thread T; g: thread group;", "")), &["declares no threads puts no load"]);
    let process = "a: thread T; b: thread T; connections c: port a.o -> b.i;";
    let aadl = system("", process, "Overflow_Handling_Protocol => Error applies to app.b.i;");
    assert_has(&doubts(&aadl), &["b: The overflow of a queue is an error, but is not checked"]);
}
