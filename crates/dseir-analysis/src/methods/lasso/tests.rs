use std::sync::Arc;

use dseir_model::system::TaskId;

use super::*;
use crate::soundness::Family;
use crate::soundness::harness::{Truth, for_each_model, program_of};

fn found(application: &str, mapping: &str) -> Vec<Unbounded> {
    let mut findings = Findings::new(program_of(&format!(
        "application A {{ {application} }} platform P {{ resource cpu: CPU; resource ram: RAM capacity 4 time 0; }}
         mapping M of A on P {{ scheduler os {{ CPU on cpu preemptive; RAM on ram; }} {mapping} }}"
    )));
    search(&mut findings, &mut Quota::unlimited());
    findings.endless_runs().iter().map(|(found, _)| *found).collect()
}

const SECOND_PORT: Unbounded = Unbounded::Port(TaskId(1), PortId(0));

#[test]
fn a_port_grows_only_beyond_full_load() {
    let with_load = |load: &str| {
        let tasks =
            format!("task A {{ period 250; load CPU = 20; edge B.p; }} task B {{ port p; load CPU = {load}; }}");
        found(&tasks, "map A to os priority 1; map B to os;")
    };
    assert_eq!(with_load("230"), []);
    assert_eq!(with_load("231"), [SECOND_PORT]);
    assert_eq!(with_load("10..301"), [SECOND_PORT]);
}

#[test]
fn a_queue_that_is_emptied_now_and_then_does_not_grow() {
    let tasks = "var open: bool = false;
        task A { var n: int = 0; period 2; edge B.p; end { n = (n + 1) % 500; open = n == 0; } }
        task B { port p; when open; }";
    assert_eq!(found(tasks, ""), []);
}

#[test]
fn values_that_change_the_work_are_followed_through_the_queue() {
    // The slow tokens stop coming, and then the queue drains.
    let passing =
        "task A { var n: int = 0; period 2; edge B.p = if n < 300 then 3 else 1; end { n = min(n + 1, 300); } }
        task B(size: int) { port p binds size; load CPU = size; }";
    assert_eq!(found(passing, "map B to os;"), []);
    let lasting = "task A { var n: int = 0; period 2; edge B.p = 1 + 3 * n; end { n = 1 - n; } }
        task B(size: int) { port p binds size; load CPU = size; }";
    assert_eq!(found(lasting, "map B to os;"), [SECOND_PORT]);
}

#[test]
fn a_job_may_wait_for_a_sporadic_timer_but_not_for_one_that_never_sends() {
    let woken = |condition: &str| {
        let tasks = format!(
            "task A {{ sporadic 10; edge B.go when {condition}; }} task B {{ once; event go; load CPU {{ wait go; run 1; }} }}"
        );
        found(&tasks, "map B to os;")
    };
    assert_eq!(woken("true"), []);
    assert_eq!(woken("false"), [Unbounded::Job(TaskId(1))]);
}

#[test]
fn a_jam_is_found_that_needs_a_small_page_and_then_a_large_one() {
    let tasks = "task A { var n: int = 0; period 3; start { n = 1..2; } edge B.p = n; }
        task B(size: int) {
          var last: int = 0; event never; port p binds size capacity 1 overflow drop_newest;
          load CPU { if last == 1 && size == 2 { wait never; } last = size; run 1; }
        }";
    assert_eq!(found(tasks, "map B to os;"), [Unbounded::Job(TaskId(1))]);
}

#[test]
fn no_lasso_is_found_where_exhaustive_search_proves_a_bound() {
    let mut lassos = 0;
    for family in [Family::Any, Family::Overload] {
        for_each_model(&family, 40, |text| {
            let program = program_of(text);
            let mut findings = Findings::new(Arc::clone(&program));
            search(&mut findings, &mut Quota::unlimited());
            lassos += findings.endless_runs().len();
            Truth::of(&program).admit(&findings)
        });
    }
    assert!(lassos > 0);
}
