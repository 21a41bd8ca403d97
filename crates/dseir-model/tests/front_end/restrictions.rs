//! What the translation to Uppaal cannot take.

use dseir_model::Code::*;
use dseir_model::{Category, Options, Severity, Target};

use crate::fixture::{accepted, application, check, clocked, compile_with, design, error_codes, read, scheduled, task};

#[test]
fn port_condition() {
    check(UppaalPortCondition, &application("task A(n: int) { port p binds n «when n > 0»; when n > 1; }"));
}

#[test]
fn port_expression() {
    let ports = "port a binds n; port b «binds n»; port c «binds n + 1»; port d «binds [m]»; port e binds v; port f;";
    check(UppaalPortExpression, &application(&format!("task A(n: int, m: int, v: int[2]) {{ {ports} }}")));
}

#[test]
fn edge_delay() {
    check(UppaalEdgeDelay, &task("port p; edge A.p «delay 1»; edge A.p;"));
}

#[test]
fn dynamic_priority() {
    let tasks = "task A(n: int) { port p binds n; } task B { once; }";
    check(UppaalDynamicPriority, &design(tasks, "map A «priority n»; map B priority 1 + 1;"));
    let policies = "scheduler a «policy edf» {} scheduler b «policy llf» {} scheduler c policy rate_monotonic {}";
    check(UppaalDynamicPriority, &design("", policies));
}

#[test]
fn global_variable() {
    check(UppaalGlobalVariable, &application("«var g»: int = 0; task A { once; var own: int = 0; }"));
}

#[test]
fn unsupported_once_for_each_construct() {
    let tasks = "«lock m»; task A { once; «event e»; «load CPU» { lock m { run 1; wait e; send B.p delay 1; } } }
        task B { port p; edge B.p when «sched(B)» && sched(B); edge B.p when !sched(B) && inqueue(B); }";
    check(UppaalUnsupported, &scheduled(tasks, "map A to os; latency A -> B «within 5»; assert possible running(A);"));
}

#[test]
fn clocks_rates_and_measurements_are_refused_where_they_are_written() {
    let tasks = "task A { period 9; edge B.p «count 2»; } task B { port p «takes 2»; port q init 0 count 2 takes 1; }";
    let lines = "scheduler s «clock free» «slice 1» «windows 0..1 every 2» {} map A to s «let»; map B «from arrival»;
        «latency A -> B;» «age A ~> B within 5;» «reaction A ~> B;» «throughput 1 of B within 5;»
        assert always «used(ram)» + used(cpu) < 4;";
    check(UppaalUnsupported, &clocked(tasks, lines));
}

#[test]
fn under_the_uppaal_target_they_are_errors_that_cannot_be_silenced() {
    let text = design("var g: int = 0; // dseir: allow(uppaal-global-variable)\n\nlock m;", "");
    let native = accepted(&text).diagnostics.into_iter().filter(|it| it.code.category() == Category::Restriction);
    assert_eq!(native.map(|it| (it.code, it.severity)).collect::<Vec<_>>(), [(UppaalUnsupported, Severity::Info)]);
    let options = Options { target: Target::Uppaal, lints: [(UppaalUnsupported, None)].into(), ..Options::default() };
    let compiled = compile_with(&text, &options);
    assert_eq!(error_codes(&compiled), [UppaalGlobalVariable, UppaalUnsupported]);
    assert!(compiled.mappings.is_empty());
}

#[test]
fn the_running_example_of_the_thesis_can_be_translated() {
    let options = Options { target: Target::Uppaal, ..Options::default() };
    assert_eq!(compile_with(&read("test-data/models/papers/printer.dseir"), &options).diagnostics, []);
}
