//! Imports AADL, and checks the text that results.

mod damage;
mod dispatch;
mod doubts;
mod execution;
mod lookup;
mod messages;
mod refusals;
mod translation;

use dseir_analysis::{Cache, Options, Verdict, check};
use dseir_formats::{format, import_aadl};
use dseir_model::compile_text;

const CONVEYOR: &str = include_str!("conveyor.aadl");
const PERIODIC: &str = "Dispatch_Protocol => Periodic; Period => 10 ms;";
const WORK: &str = "Compute_Execution_Time => 1 ms .. 2 ms;";

/// A system with one process, `app`, on the processor `cpu`. Each argument has a line of its own, from line 2 on.
fn system(declarations: &str, process: &str, properties: &str) -> String {
    format!(
        "package P public process App end App; system S end S;
        {declarations}
        process implementation App.i subcomponents {process} end App.i;
        system implementation S.i subcomponents app: process App.i; cpu: processor; properties {properties}
        Actual_Processor_Binding => (reference (cpu)) applies to app; end S.i;
        thread T features i: in event port; o: out event port; x: in data port; y: out data port;
          d: requires data access; flows f: flow path x -> y; properties {PERIODIC} {WORK} end T;
        end P;"
    )
}

#[track_caller]
fn imported(aadl: &str) -> String {
    let text = import_aadl(&[("m.aadl", aadl)], None).unwrap_or_else(|error| panic!("{error}")).text;
    assert_eq!(format(&text).unwrap(), text);
    assert!(!compile_text(&text).has_errors(), "{text}");
    text
}

/// One on each line.
#[track_caller]
fn doubts(aadl: &str) -> String {
    import_aadl(&[("m.aadl", aadl)], None).unwrap_or_else(|error| panic!("{error}")).doubts.join("\n")
}

/// The verdict on the deadlines, and the worst value of the first latency in milliseconds.
fn checked(text: &str) -> (Verdict, Option<i64>) {
    let mapping = &compile_text(text).mappings[0];
    let report = check(&mapping.system, &Options::default(), &Cache::default(), &());
    let ticks = report.properties.first().and_then(|property| property.worst_seen);
    (report.verdict, ticks.map(|ticks| ticks * mapping.tick_ns.unwrap() as i64 / 1_000_000))
}

#[track_caller]
fn refused(aadl: &str) -> String {
    import_aadl(&[("m.aadl", aadl)], None).expect_err(aadl).to_string()
}

#[track_caller]
fn assert_has(text: &str, pieces: &[&str]) {
    let flat = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for piece in pieces {
        assert!(flat.contains(piece), "no `{piece}` in:\n{text}");
    }
}
