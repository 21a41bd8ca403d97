//! What cannot be expressed is named, with its place.

use crate::{assert_has, refused, system};

#[test]
fn all_reasons_come_at_once() {
    let threads = "a: thread {Period => 5 ms;}; b: thread T {Dispatch_Protocol => Aperiodic;}; c: thread Lost::T;";
    let error = refused(&system("", threads, "Scheduling_Protocol => (Round_Robin_Protocol) applies to cpu;"));
    assert_eq!(error.lines().count(), 4, "{error}");
    assert_has(
        &error,
        &[
            "m.aadl:3:52: `app.a` has no `Compute_Execution_Time`",
            "m.aadl:3:81: `app.b` is aperiodic",
            "`Lost::T` is not declared",
            "m.aadl:4:96: `cpu` is scheduled by `ROUND_ROBIN_PROTOCOL`",
        ],
    );
}

#[test]
fn nothing_that_changes_timing_is_dropped() {
    let process = "a: thread T; b: thread T; connections c: port a.o -> b.i;";
    let sporadic = "Dispatch_Protocol => Sporadic applies to app.b;";
    for (properties, reason) in [
        ("Period => 5 ms applies to app.typo;", "applies to `app.typo`, which does not exist"),
        ("Period => 5 ms in modes (m), 6 ms applies to app.a;", "the same in every mode"),
        ("Period => 5 applies to app.a;", "must be a time"),
        ("Period => Lost::Frame applies to app.a;", "no value for `Lost::Frame`"),
        ("Period => 1500 ps applies to app.a;", "not a whole number of nanoseconds"),
        ("Compute_Execution_Time => 2 ms .. 1 ms applies to app.a;", "lower end first"),
        ("Priority => 1 applies to app.a;", "`app.b` has no `Priority`"),
        ("Thread_Swap_Execution_Time => 1 us .. 2 us applies to cpu;", "`Thread_Swap_Execution_Time`"),
        ("Dispatch_Protocol => Timed applies to app.b;", "is timed"),
        ("POSIX_Scheduling_Policy => SCHED_RR applies to app.a;", "time slices"),
        (&format!("{sporadic} Output_Time => ([Time => Start;]) applies to app.a.o;"), "does not send at completion"),
    ] {
        assert_has(&refused(&system("", process, properties)), &[reason]);
    }
    let modal = "a: thread T in modes (day); modes day: initial mode; night: mode; day -[a.o]-> night;";
    assert_has(&refused(&system("", modal, "")), &["`app.a` runs in some modes only"]);
}

#[test]
fn a_syntax_error_has_its_place() {
    assert_eq!(refused("package P public\r\n  thread T end U;"), "m.aadl:2:16: expected `end T`, found `end U`");
    assert_eq!(refused("package P public\r  thread T end U;"), "m.aadl:2:16: expected `end T`, found `end U`");
    assert_has(&refused("package P public annex a {** open"), &["m.aadl:1:26:", "no `**}` closes"]);
}
