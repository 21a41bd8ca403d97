//! Large and deep models: taken up to the limits, on a test thread's small stack, and refused beyond them.

use dseir_model::Code::LimitExceeded;
use dseir_model::compile_text;
use dseir_model::limits::{ARRAY_LENGTH, BLOCK_DEPTH, BRACKET_DEPTH, MISTAKES, OPERATOR_DEPTH};

use crate::fixture::{accepted, error_codes, mapping, scheduled};

fn with_steps(steps: &str) -> String {
    scheduled(&format!("var g: int = 0; task A {{ once; load CPU {{ {steps} }} }}"), "map A to os;")
}

#[track_caller]
fn check_limit(most: usize, steps: impl Fn(usize) -> String) {
    accepted(&with_steps(&steps(most)));
    for beyond in [most + 1, 20_000] {
        assert_eq!(error_codes(&compile_text(&with_steps(&steps(beyond)))), [LimitExceeded]);
    }
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn brackets() {
    check_limit(BRACKET_DEPTH, |depth| format!("run {};", nested("(", "g", ")", depth)));
    check_limit(BRACKET_DEPTH, |depth| format!("run {};", nested("abs(", "g", ")", depth)));
    check_limit(BRACKET_DEPTH, |depth| format!("run {};", nested("if true then ", "g", " else 0", depth)));
}

#[test]
fn operator_chains() {
    check_limit(OPERATOR_DEPTH, |length| format!("run g{};", " + g".repeat(length)));
    check_limit(OPERATOR_DEPTH, |length| format!("run {}g;", "-".repeat(length)));
    check_limit(OPERATOR_DEPTH, |length| format!("run {}g;", "if true then 1 else ".repeat(length)));
}

#[test]
fn blocks() {
    // The application, the task and the load are blocks too.
    check_limit(BLOCK_DEPTH - 3, |depth| nested("repeat 1 {", "", "}", depth));
    check_limit(BLOCK_DEPTH - 4, |length| format!("if g == 0 {{}} {}", "else if g == 1 {} ".repeat(length)));
}

#[test]
fn every_depth_at_once() {
    let chain = format!("g{}", " + g".repeat(OPERATOR_DEPTH - BRACKET_DEPTH));
    let run = format!("run {};", nested("dist(", &chain, ": 1)", BRACKET_DEPTH));
    accepted(&with_steps(&nested("if g == 0 {", &run, "}", BLOCK_DEPTH - 3)));
}

#[test]
fn arrays() {
    check_limit(ARRAY_LENGTH, |length| format!("run [{}][g];", vec!["1"; length].join(", ")));
    let huge = scheduled("task A(a: int[4000000000]) { port p binds a; }", "");
    assert_eq!(error_codes(&compile_text(&huge)), [LimitExceeded]);
}

#[test]
fn a_text_that_is_no_model_is_given_up() {
    for line in ["what is this;\n", "@ ", "}\n"] {
        let codes = error_codes(&compile_text(&line.repeat(50_000)));
        assert_eq!((codes.len(), codes.last()), (MISTAKES + 1, Some(&LimitExceeded)), "{line}");
    }
}

#[test]
fn ten_thousand_tasks_and_constants_in_chains() {
    const COUNT: usize = 10_000;
    let each = |line: &dyn Fn(usize, usize) -> String| (0..COUNT).map(|n| line(n, n + 1)).collect::<String>();
    let tasks = each(&|n, next| format!("task T{n} {{ port p; load CPU = C{n} + TABLE[{n}]; edge T{next}.p; }}\n"));
    let maps = each(&|n, next| format!("map T{n} to os; latency T{n} -> T{next} within 9;\n"));
    let text = scheduled(&format!("{tasks} task T{COUNT} {{ port p; edge T0.p; }}"), &maps)
        + &each(&|n, next| format!("const C{n} = C{next} + 1;\n"))
        + &format!("const C{COUNT} = 0; const TABLE = [{}];", vec!["1"; COUNT].join(", "));
    let first = mapping(&text).system.tasks.swap_remove(0);
    assert!(first.exprs().iter().any(|expr| expr.constant() == Some(COUNT as i64 + 1)));
}
