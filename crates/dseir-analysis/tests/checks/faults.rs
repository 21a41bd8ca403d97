//! Each thing that stops a run, and the near miss that does not.

use dseir_analysis::{Cache, Fault, Options, Outcome, Owner, Reason, Report, RuntimeError, Verdict, check};
use dseir_model::system::{GlobalId, LockId, PortId, PropertyId, TaskId};

use crate::support::{EXACT, checked, design};

/// The only fault, and the tick at which its run stops.
fn fault(report: &Report) -> (Fault, i64) {
    assert_eq!((report.verdict, report.faults.len()), (Verdict::Unschedulable, 1));
    let (fault, run) = (report.faults[0].0.clone(), report.faults[0].1.run());
    assert_eq!(run.fault.as_ref(), Some(&fault));
    (fault, run.end)
}

fn runtime_error(report: &Report) -> (RuntimeError, Owner) {
    let (Fault::Runtime { error, owner, .. }, _) = fault(report) else { panic!("{:?}", report.faults[0].0) };
    (error, owner)
}

#[test]
fn an_assertion_on_sched_does_not_hide_a_deadlock() {
    let tasks = "task Large { once offset 1; load MEM = 4..5; } task T { once offset 3; load CPU = 2; }";
    for assertion in ["", "assert possible sched(T);", "assert always sched_all(T) || inqueue(T);"] {
        let report = checked(tasks, &format!("map Large to os; map T to other deadline 3; {assertion}"));
        assert_eq!(fault(&report), (Fault::Stuck(vec![TaskId(0)]), 5), "{assertion}");
    }
}

#[test]
fn an_assertion_on_sched_invents_no_deadlock_while_something_is_to_come() {
    // Waiter is ready but lacks the lock, and Holder keeps that until Late has sent its event.
    let tasks = "lock L;
        task Holder { once; event go; load CPU { lock L { run 1; wait go; } } }
        task Waiter { once offset 1; load CPU { lock L { run 1; } } }";
    let maps = "map Holder to os; map Waiter to os deadline 30; map Late to other; assert possible sched(Idle);
        map Idle to spare deadline 5; scheduler spare { MEM on ram; CPU on second preemptive; }";
    for late in [
        "once offset 9; load CPU = 0; edge Holder.go;",
        "once jitter 9; load CPU = 0; edge Holder.go;",
        "once; load CPU = 9; edge Holder.go;",
        "once; load CPU = 0; edge Holder.go delay 9;",
        "port p init 0, 1 binds n; sporadic 9; load CPU = 0; edge Holder.go when n == 1;",
    ] {
        let parameter = if late.contains("binds") { "(n: int)" } else { "" };
        let report =
            checked(&format!("{tasks} task Idle {{ once; load CPU = 1; }} task Late{parameter} {{ {late} }}"), maps);
        assert_eq!((report.verdict, report.faults.len()), (Verdict::Schedulable, 0), "{late}");
    }
    let sleeper = tasks.replace("wait go;", "sleep 9;");
    let report =
        checked(&format!("{sleeper} task Idle {{ once; load CPU = 1; }} task Late {{ once; load CPU = 0; }}"), maps);
    assert_eq!((report.verdict, report.faults.len()), (Verdict::Schedulable, 0));
}

#[test]
fn locks_in_opposite_orders_deadlock_unless_they_have_ceilings() {
    let tasks = "lock L; lock M;
        task A { period 20; load CPU { lock L { run 2; lock M { run 1; } } } }
        task B { period 20 offset 1; load CPU { lock M { run 2; lock L { run 1; } } } }";
    let under = |protocol| {
        checked(tasks, &format!("map A to os; map B to os priority 1; protocol L {protocol}; protocol M {protocol};"))
    };
    for protocol in ["none", "inherit"] {
        let (Fault::LockCycle(mut cycle), 4) = fault(&under(protocol)) else { panic!("{protocol}") };
        cycle.sort();
        assert_eq!(cycle, [(TaskId(0), LockId(1)), (TaskId(1), LockId(0))]);
    }
    for protocol in ["immediate", "ceiling", "stack"] {
        assert_eq!(under(protocol).verdict, Verdict::Schedulable, "{protocol}");
    }
}

#[test]
fn a_job_is_stuck_only_once_every_part_is_at_rest() {
    let beside = |timer| {
        let tasks = format!("task A {{ once; event go; load CPU {{ wait go; }} }} task B {{ {timer}; load CPU = 2; }}");
        checked(&tasks, "map A to os deadline 50; map B to other;")
    };
    assert_eq!(fault(&beside("once offset 5")), (Fault::Stuck(vec![TaskId(0)]), 7));
    let endless = beside("period 5");
    assert!(endless.faults.is_empty());
    assert_eq!((endless.tasks[0].outcome, endless.tasks[1].outcome), (Outcome::Fails, Outcome::Holds));
}

#[test]
fn a_full_port_is_a_fault_unless_it_drops_tokens() {
    let with = |overflow| {
        let tasks = format!(
            "task A {{ period 2; edge B.input; }} task B {{ port input capacity 1 overflow {overflow}; load CPU = 5; }}"
        );
        checked(&tasks, "map B to os deadline 5;")
    };
    let overflow = Fault::PortOverflow { task: TaskId(1), port: PortId(0), sender: TaskId(0) };
    assert_eq!(fault(&with("error")), (overflow, 4));
    assert_eq!([with("drop_oldest").verdict, with("drop_newest").verdict], [Verdict::Schedulable; 2]);
}

#[test]
fn each_runtime_error_is_named() {
    let cases = [
        ("load CPU = 1; end { y = 1 / (3 - n); }", RuntimeError::DivisionByZero),
        ("load CPU = 1; end { y = 9223372036854775805 + n; }", RuntimeError::Overflow),
        ("load CPU = [1, 2, 1][n];", RuntimeError::BadIndex { index: 3, length: 3 }),
        ("load CPU = n..2;", RuntimeError::EmptyRange { min: 3, max: 2 }),
        ("load CPU = 2 - n;", RuntimeError::Negative(-1)),
        ("load CPU { sleep 2 - n; }", RuntimeError::Negative(-1)),
        ("load CPU { repeat 2 - n { run 1; } }", RuntimeError::Negative(-1)),
        ("load CPU = 1; edge B.input delay 2 - n;", RuntimeError::Negative(-1)),
        ("load MEM = 2; edge B.input handover MEM = n;", RuntimeError::HandoverExceedsHeld { amount: 3, held: 2 }),
    ];
    for (members, error) in cases {
        let up_to = |last| {
            let tasks = format!(
                "task A(n: int) {{
                   port next binds n init 0; var y: int = 0; {members} edge A.next = n + 1 when n < {last} delay 5;
                 }}
                 task B {{ port input; }}"
            );
            checked(&tasks, "map A to os deadline 5;")
        };
        assert_eq!(runtime_error(&up_to(3)), (error, Owner::Task(TaskId(0))), "{members}");
        assert_eq!(up_to(2).verdict, Verdict::Schedulable, "{members}");
    }
}

#[test]
fn a_property_or_an_unused_variable_can_fault() {
    let task = "task A { period 5; load CPU = 1; }";
    let by_property = checked(&format!("var g: int = 0; {task}"), "map A to os; assert always 1 / g > 0;");
    assert_eq!(runtime_error(&by_property), (RuntimeError::DivisionByZero, Owner::Property(PropertyId(0))));
    let by_variable = checked(&format!("var g: int = 1 / (0..1); {task}"), "map A to os;");
    assert_eq!(runtime_error(&by_variable), (RuntimeError::DivisionByZero, Owner::Global(GlobalId(0))));
}

#[test]
fn a_loop_that_may_take_no_time_is_zeno() {
    let with = |load| checked(&format!("task A {{ port p init 0; load CPU = {load}; edge A.p; }}"), "map A to os;");
    assert_eq!(fault(&with("0..1")).0, Fault::Zeno(vec![TaskId(0)]));
    assert_eq!(with("1..2").verdict, Verdict::Schedulable);
}

#[test]
fn a_miss_counts_only_before_a_fault_in_another_part() {
    let stopped_at = |tick| {
        let tasks = format!(
            "task A {{ once; load CPU = 20; }} task B {{ once offset {tick}; var y: int = 0; end {{ y = 1 / y; }} }}"
        );
        let report = checked(&tasks, "map A to os deadline 10;");
        assert_eq!((fault(&report).1, report.reason), (tick, Some(Reason::Fault)));
        report.tasks[0].outcome
    };
    assert_eq!((stopped_at(5), stopped_at(15)), (Outcome::Inconclusive, Outcome::Fails));
}

#[test]
fn a_miss_is_not_reported_beyond_a_distant_fault_in_another_part() {
    let tasks = "task A { once offset 9000000; load CPU = 20; }
        task B { period 4; var n: int = 200000; var y: int = 0; end { n = n - 1; y = 1 / n; } }";
    let system = design(tasks, "map A to os deadline 10;");
    let report = check(&system, &Options { exact: false, ..EXACT }, &Cache::default(), &());
    assert_eq!((fault(&report).1, report.tasks[0].outcome), (799_996, Outcome::Inconclusive));
}

#[test]
fn a_late_arrival_is_in_its_run_even_if_its_release_faults() {
    let tasks = "task A { once; edge B.input delay 6; } task B(x: int) { once; port input binds x; load CPU = 1 / x; }";
    let run = checked(tasks, "map B to os deadline 4;").tasks[1].witness.as_ref().unwrap().run();
    let late = &run.jobs[run.focus.unwrap()];
    assert_eq!((late.task, late.arrival, late.released, run.end), (TaskId(1), 0, None, 6));
}
