//! How long a job takes, where it runs, and by when it must end.

use dseir_analysis::Verdict;

use crate::{PERIODIC, assert_has, checked, doubts, imported, refused, system};

const CODE: &str = "subprogram Short properties Compute_Execution_Time => 1 ms .. 1 ms; end Short;
    subprogram Long properties Compute_Execution_Time => 7 ms .. 7 ms; end Long; subprogram Vague end Vague;
    subprogram implementation Vague.i calls s: {x: subprogram Long; y: subprogram Short;}; end Vague.i;";

/// One thread with the event port `e`, and these sections in its implementation.
fn with_code(sections: &str) -> String {
    let thread = format!("thread U features e: in event port; properties {PERIODIC} end U;");
    system(&format!("{CODE} {thread} thread implementation U.i {sections} end U.i;"), "a: thread U.i;", "")
}

#[test]
fn a_job_runs_its_entry_point_and_not_the_initialisation() {
    let boot = "calls boot: {s: subprogram Short;};";
    let both = format!("{boot} main: {{l: subprogram Long;}};");
    let initialises = "properties Initialize_Entrypoint_Call_Sequence => reference (boot);";
    for (sections, load) in [
        (format!("{boot} {initialises} Compute_Entrypoint => classifier (Long);"), "7ms"),
        (format!("{both} {initialises}"), "7ms"),
        (format!("{both} properties Compute_Entrypoint_Call_Sequence => reference (boot);"), "1ms"),
        ("properties Compute_Entrypoint => classifier (Vague.i);".to_owned(), "8ms"),
        (format!("{boot} properties Compute_Entrypoint => classifier (Long);"), "1ms..7ms"),
        (format!("{boot} properties Compute_Entrypoint => classifier (Long) applies to e;"), "1ms..7ms"),
        (format!("{both} properties Compute_Entrypoint_Call_Sequence => reference (main) applies to e;"), "1ms..7ms"),
        (format!("{boot} properties Compute_Execution_Time => 3 ms .. 3 ms applies to e;"), "1ms..3ms"),
        ("calls c: {l: subprogram Long;}; properties Compute_Execution_Time => 2 ms .. 2 ms;".to_owned(), "2ms..7ms"),
        (both.clone(), "1ms..8ms"),
        (both.replace(";}; m", ";} in modes (a); m").replace("g;};", "g;} in modes (b);"), "1ms..7ms"),
    ] {
        assert_has(&imported(&with_code(&sections)), &[&format!("load COMPUTATION = {load};")]);
    }
    for sections in [
        format!("{boot} {initialises}"),
        format!("{boot} properties Compute_Entrypoint => classifier (Vague);"),
        format!("{boot} properties Compute_Entrypoint => classifier (Vague) applies to e;"),
    ] {
        assert_has(&refused(&with_code(&sections)), &["has no `Compute_Execution_Time`"]);
    }
}

#[test]
fn the_shortest_deadline_holds() {
    for (properties, deadline) in [
        ("Compute_Deadline => 3 ms applies to app.a.i;", "3ms"),
        ("Compute_Deadline => 4 ms applies to app.a; Compute_Deadline => 6 ms applies to app.a.i;", "4ms"),
        ("Compute_Deadline => 30 ms applies to app.a;", "10ms"),
        ("Deadline => 30 ms applies to app;", "30ms"),
    ] {
        assert_has(&imported(&system("", "a: thread T;", properties)), &[&format!("deadline {deadline};")]);
    }
}

#[test]
fn times_scale_from_the_reference_processor() {
    let with = |reference: &str, real: &str| {
        let bench = format!("processor Bench properties {reference} end Bench;");
        system(&bench, "a: thread T;", &format!("Reference_Processor => classifier (Bench); {real}"))
    };
    let capacity = "Processor_Capacity => 0.4 GIPS;";
    for (real, load) in [
        ("Processor_Capacity => 100.0 MIPS", "4ms..8ms"),
        ("SEI::MIPSCapacity => 800 mips", "500us..1ms"),
        ("Processor_Capacity => 300.0 MIPS", "1.333ms..2.667ms"),
    ] {
        let aadl = with(capacity, &format!("{real} applies to cpu;"));
        assert_has(&imported(&aadl), &[&format!("load COMPUTATION = {load};")]);
        assert_eq!(doubts(&aadl), "");
    }
    assert_has(&doubts(&with(capacity, "")), &["cpu: Execution times are not scaled"]);
}

#[test]
fn a_virtual_processor_is_no_processor_of_its_own() {
    let with = |hardware: &str, bindings: &str| {
        let bindings = format!("Actual_Processor_Binding => (reference (v)) applies to {bindings};");
        let aadl = system("", "a: thread T; b: thread T;", &bindings);
        aadl.replace("cpu: processor;", &format!("{hardware} v: virtual processor;"))
    };
    assert_has(&imported(&with("cpu: processor;", "app.a, app.b")), &["has all the time of the processor"]);
    assert_has(&refused(&with("cpu: processor;", "app.a")), &["`cpu` is shared out"]);
    assert_has(&refused(&with("cpu: virtual processor;", "app.a")), &["is shared out"]);
    assert_has(&refused(&with("cpu: processor; other: processor;", "app.a")), &["`v` does not run on one known"]);
}

#[test]
fn data_is_locked_only_under_a_protocol() {
    let with = |properties: &str| {
        let process = "high: thread T {Priority => 2; Dispatch_Offset => 1 ms;};
            low: thread T {Priority => 1; Deadline => 3 ms;}; s: data;
            connections u: data access s -> high.d; v: data access s -> low.d;";
        system("", process, properties)
    };
    for unlocked in ["", "Concurrency_Control_Protocol => None_Specified applies to app.s;"] {
        assert_eq!(checked(&imported(&with(unlocked))).0, Verdict::Unschedulable);
        assert_has(&doubts(&with(unlocked)), &["so it has no lock: s"]);
    }
    for holder in ["app.s", "app.low.d"] {
        let text = imported(&with(&format!("Concurrency_Control_Protocol => Semaphore applies to {holder};")));
        assert_eq!(checked(&text).0, Verdict::Schedulable);
    }
}

#[test]
fn one_thread_that_masks_interrupts_holds_up_the_others() {
    let process = "high: thread T {Priority => 2;}; low: thread T {Priority => 1;};
        s: data {Concurrency_Control_Protocol => Interrupt_Masking;}; connections v: data access s -> low.d;";
    assert_has(&imported(&system("", process, "")), &["protocol s immediate priority 2;"]);
}
