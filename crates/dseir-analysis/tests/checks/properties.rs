//! Assertions at their limits, and those that only an endless run can break.

use dseir_analysis::{Outcome, Verdict};

use crate::support::{checked, worst};

fn outcomes(application: &str, mapping: &str) -> Vec<Outcome> {
    checked(application, mapping).properties.iter().map(|property| property.outcome).collect()
}

#[test]
fn a_choice_that_can_be_put_off_for_ever_breaks_eventually() {
    let tasks = "var done: int = 0; task A { period 4; load CPU = 1; end { done = max(done, 0..1); } }";
    let report = checked(tasks, "map A to os; assert eventually done == 1; assert possible done == 1;");
    assert_eq!(report.verdict, Verdict::Schedulable);
    assert_eq!((report.properties[0].outcome, report.properties[1].outcome), (Outcome::Fails, Outcome::Holds));
    let run = report.properties[0].witness.as_ref().unwrap().run();
    assert!(run.repeats_from.is_some_and(|from| from < run.end && (run.end - from) % 4 == 0), "{run:?}");
}

#[test]
fn a_sporadic_task_need_never_arrive() {
    let mapping = "map A to os; assert eventually finished(A); assert whenever inqueue(A) eventually !inqueue(A);";
    assert_eq!(outcomes("task A { sporadic 4; load CPU = 1..3; }", mapping), [Outcome::Fails, Outcome::Holds]);
    assert_eq!(outcomes("task A { period 4; load CPU = 1..3; }", mapping), [Outcome::Holds, Outcome::Holds]);
    assert_eq!(outcomes("task A { period 4; load CPU = 1..4; }", mapping), [Outcome::Holds, Outcome::Fails]);
}

#[test]
fn time_goes_on_after_the_last_job() {
    let mapping = "map A to os;
        assert whenever finished(A) eventually running(A); assert whenever finished(A) eventually running(A) within 900;";
    assert_eq!(outcomes("task A { once; load CPU = 2; }", mapping), [Outcome::Fails; 2]);
}

#[test]
fn a_wait_may_take_exactly_its_bound() {
    let mapping = "map A to os; assert eventually finished(A) within 7; assert eventually finished(A) within 6;";
    assert_eq!(outcomes("task A { period 9 offset 0..4; load CPU = 3; }", mapping), [Outcome::Holds, Outcome::Fails]);
}

#[test]
fn what_lasts_no_tick_is_not_seen() {
    let tasks = "var g: int = 0; task A { period 3; load CPU = 0; start { g = 1; } end { g = 0; } }";
    let mapping = "map A to os; assert always g == 0; assert possible running(A);";
    assert_eq!(outcomes(tasks, mapping), [Outcome::Holds, Outcome::Fails]);
}

#[test]
fn a_latency_counts_jitter_delay_and_both_jobs() {
    let tasks = "task A { period 20 jitter 2; load CPU = 1..3; edge B.input delay 0..4; }
        task B { port input; load CPU = 5; }";
    let report = checked(tasks, "map A to os; map B to other; latency A -> B within 14; latency A -> B within 13;");
    let answers: Vec<_> = report.properties.iter().map(|latency| (latency.outcome, worst(latency))).collect();
    assert_eq!(answers, [(Outcome::Holds, Some(14)), (Outcome::Fails, Some(14))]);
}

#[test]
fn one_endless_wait_does_not_hide_one_that_begins_later() {
    let tasks = "var never: bool = false;
        task A { period 2; load CPU = 0; } task B { sporadic 2; load CPU = 1; end { never = false; } }";
    let mapping = "map A to os; map B to os; assert eventually never;
        assert whenever finished(B) && running(B) eventually never;";
    let report = checked(tasks, mapping);
    for property in &report.properties {
        assert_eq!(property.outcome, Outcome::Fails);
        assert!(property.witness.as_ref().unwrap().run().repeats_from.is_some());
    }
}

#[test]
fn looking_for_an_endless_wait_leaves_varying_deadlines_alone() {
    let tasks = "task A { period 8; edge B.input = 5; } task B(x: int) { port input binds x; load CPU = 3; }";
    let report = checked(tasks, "map B to os deadline x; assert eventually running(A);");
    assert_eq!((report.verdict, report.properties[0].outcome), (Verdict::Schedulable, Outcome::Fails));
}
