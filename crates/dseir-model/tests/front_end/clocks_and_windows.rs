//! The errors and lints of clocks, windows and slices.

use dseir_model::Code::*;

use crate::fixture::{accepted, check, check_cure, check_words, clocked, design};

const TWO: &str = "task A { period 10; load CPU = 2; } task B { period 10; load CPU = 2; }";

/// `A` under the scheduler `a` and `B` under `b`, on one processor. Each argument is a name with its clauses.
fn sharing(a: &str, b: &str) -> String {
    let route = "{ CPU on cpu preemptive; }";
    clocked(TWO, &format!("scheduler {a} {route} scheduler {b} {route} map A to a; map B to b;"))
}

#[test]
fn a_phase_is_a_constant_or_a_range_and_not_negative() {
    let text =
        "platform P { clock a phase «-1..2»; clock b phase «3..2»; clock c phase «dist(1: 1)»; clock d phase 0..2; }";
    check_words(InvalidValue, text, &["at least 0", "not empty", "one value, or one range"]);
    check(TypeMismatch, "platform P { clock a phase «true»; }");
    check(DuplicateClause, "platform P { clock a phase 1 «phase 2»; }");
}

#[test]
fn what_a_phase_moves_must_stay_countable() {
    check_words(LimitExceeded, "platform P { clock a phase «0..4611686018427387910»; }", &["a phase"]);
    let lines = "scheduler s clock free windows 0..1 every «2000000000000000» { CPU on cpu preemptive; } map A to s;";
    let text = clocked("task A { period «2000000000000000»; load CPU = 1; }", lines);
    check_words(LimitExceeded, &text, &["a period on a clock", "the period of windows"]);
}

#[test]
fn clocks_and_resources_share_their_names_but_not_their_uses() {
    check_words(DuplicateName, "platform P { resource r: S; clock «r»; }", &["earlier resource"]);
    let lines = "scheduler s clock «cpu» { CPU on «free»; } assert always used(«late») == 0;";
    check_words(TypeMismatch, &clocked("", lines), &["takes a clock", "takes a resource", "takes a resource"]);
    check_cure(UnknownName, &clocked("", "scheduler s clock «fre» {}"), "free");
    let nearest_is_unfit = clocked("", "scheduler s clock «cpu1» { CPU on «fre»; }");
    check_words(UnknownName, &nearest_is_unfit, &["declare it in `Board`"; 2]);
}

#[test]
fn a_window_lies_within_its_period() {
    let text = design("", "scheduler s windows «3», «4..4», «5..2», «-1..2», «8..11», 0..10 every 10 {}");
    let closes = "must close after it opens";
    check_words(InvalidWindows, &text, &[closes, closes, closes, "before the start", "after the end"]);
    check_words(InvalidValue, &design("", "scheduler s slice «0» windows 0..1 every «0» {}"), &["a slice", "period"]);
    check(MisplacedChoice, &design("", "scheduler s slice «1..2» windows 0..1 every «5..6» {}"));
    check(DuplicateClause, &design("", "scheduler s slice 1 «slice 2» {}"));
}

#[test]
fn windows_and_slices_need_preemption() {
    for (clause, words) in [("windows 0..4 every 10", "a window closes"), ("slice 2", "a slice ends")] {
        let text = design("", &format!("scheduler s {clause} {{ «CPU on cpu;» MEM on ram; }}"));
        check_words(InvalidRoute, &text, &[words]);
        check_cure(InvalidRoute, &text, " preemptive");
    }
}

#[test]
fn only_schedulers_that_both_have_windows_may_differ_in_policy() {
    accepted(&sharing("a windows 0..4 every 10", "b policy edf windows 4..8 every 10"));
    check_words(PolicyConflict, &sharing("a windows 0..4 every 10", "b «policy edf»"), &["give both `windows`"]);
    check(PolicyConflict, &sharing("a", "b «policy edf» windows 4..8 every 10"));
}

#[test]
fn sched_and_ceilings_need_a_processor_without_windows_or_slices() {
    for clause in ["a windows 0..4 every 10", "a slice 2"] {
        let with = |line: &str| sharing(clause, "b").replace("map B", &format!("{line} map B"));
        check_words(InvalidSched, &with("assert always «sched(B)»;"), &["`A` runs in windows or slices"]);
        let locking =
            |line: &str| with(line).replace("load CPU = 2; }\n", "load CPU { lock m { run 2; } } } lock m;\n");
        for line in ["«protocol m ceiling;»", "«protocol m stack;»"] {
            check_words(InvalidProtocol, &locking(line), &["without windows or slices"]);
        }
        accepted(&locking("protocol m immediate;"));
    }
}

#[test]
fn windows_that_can_be_open_together_are_pointed_out() {
    check_words(SharedWindows, &sharing("«a» windows 0..4 every 10", "b"), &["`b` has no windows"]);
    for (first, second, overlap) in [
        ("windows 0..4 every 10", "windows 4..10 every 10", false),
        ("windows 0..4 every 10", "windows 3..10 every 10", true),
        ("windows 0..4 every 10", "windows 14..20 every 20", false),
        ("windows 0..4 every 10", "windows 5..9 every 15", true),
        ("windows 0..4 every 10", "windows 0..4 every 10 clock late", false),
        ("windows 0..4 every 10", "windows 4..8 every 10 clock late", true),
        ("windows 0..4 every 10", "windows 4..8 every 10 clock free", true),
        ("windows 0..4 every 10 clock free", "windows 4..8 every 10 clock free", false),
    ] {
        let name = if overlap { "«b»" } else { "b" };
        check(SharedWindows, &sharing(&format!("a {first}"), &format!("{name} {second}")));
    }
}

#[test]
fn windows_can_be_too_short_for_their_load() {
    check(Overload, &sharing("a windows 0..2 every 10", "b windows 2..3, 5..6 every 10"));
    let text = sharing("«a» windows 0..3 every 20", "b windows 4..8 every 20");
    check_words(Overload, &text, &["the windows of `a` on `cpu` are loaded to 133.3%"]);
    let on_two_cores = "scheduler s windows 0..2 every 10 { CPU on duo preemptive; } map A to s; map B to s;";
    check(Overload, &design(TWO, on_two_cores));
    let third = "scheduler s windows 0..1 every 3 { CPU on cpu preemptive; } map A to s;";
    check(Overload, &design("task A { period 3; load CPU = 1; }", third));
}

#[test]
fn a_clock_without_a_scheduler_is_unused() {
    let text = "application App { task A { period 5; } } platform P { clock «spare»; clock used; resource «r»: S; }
        mapping M of App on P { scheduler s clock used {} map A to s; assert always used(r) == 0; }";
    check_words(Unused, text, &["drives no scheduler", "on no route"]);
}
