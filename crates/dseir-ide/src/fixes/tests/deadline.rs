use dseir_analysis::{Outcome, Report};
use dseir_model::system::TaskId;

use super::{fixes_for, report};
use crate::Subject;
use crate::fixture::on_one_cpu;

/// The title of the deadline fix for `task`, and the text after it.
fn fixed(text: &str, task: u32) -> Option<(String, String)> {
    fixes_for(text, Subject::Task(TaskId(task))).into_iter().find(|(title, _)| title.starts_with("Set the deadline"))
}

/// B ends after 6 ms.
const TASKS: &str = "task A { once; load CPU = 4ms; } task B { period 5ms; load CPU = 1ms..2ms; }";

#[test]
fn the_edit_keeps_units_comments_and_layout() {
    for (before, after) in [
        ("map B to os deadline 3ms /* tight */;", "map B to os deadline 6ms /* tight */;"),
        ("map B to os deadline 3000us priority 0;", "map B to os deadline 6000us priority 0;"),
        ("map B to os deadline 0.003s;", "map B to os deadline 0.006s;"),
        ("map B to os deadline 3;", "map B to os deadline 6;"),
        ("map B to os deadline(1ms + 2ms)priority 0;", "map B to os deadline 6ms priority 0;"),
        ("map B to os; // by the period", "map B to os deadline 6ms; // by the period"),
    ] {
        let [before, after] =
            [before, after].map(|line| on_one_cpu(TASKS, "fixed", &format!("map A to os priority 1; {line}")));
        assert_eq!(fixed(&before, 1).unwrap().1, after);
    }
}

#[test]
fn a_task_without_a_map_line_gets_one() {
    let tasks = "task A { period 5ms; load CPU = 1ms; edge B.input delay 6ms; } task B { period 5ms; port input; }";
    let [before, after] =
        ["map A to os;", "map A to os;\n  map B deadline 7ms;"].map(|lines| on_one_cpu(tasks, "fixed", lines));
    assert_eq!(fixed(&before, 1).unwrap().1, after);
    assert_eq!(fixed(&before.replace('\n', "\r\n"), 1).unwrap().1, after.replace('\n', "\r\n"));
}

#[test]
fn the_title_says_what_is_left() {
    let text = on_one_cpu(TASKS, "fixed", "map A to os priority 1 deadline 3ms; map B to os;");
    assert_eq!(fixed(&text, 1).unwrap().0, "Set the deadline of B to 6 ms: worst response 6 ms, A can still be late");
}

#[test]
fn no_deadline_helps_an_overload() {
    let tasks = "task A { period 2ms; load CPU = 1ms; } task B { period 5ms; load CPU = 3ms; }";
    for policy in ["rate_monotonic", "deadline_monotonic"] {
        assert_eq!(fixed(&on_one_cpu(tasks, policy, "map A to os; map B to os;"), 1), None);
    }
}

#[test]
fn a_deadline_that_would_break_a_property_is_not_offered() {
    let tasks = "task A { once; load CPU = 3ms; } task B { once; load CPU = 1ms; }";
    let text =
        |property| on_one_cpu(tasks, "edf", &format!("map A to os deadline 1ms; map B to os deadline 2ms; {property}"));
    assert!(fixed(&text(""), 0).unwrap().1.contains("map A to os deadline 4ms;"));
    assert_eq!(fixed(&text("assert always !(running(B) && !finished(A));"), 0), None);
}

#[test]
fn the_deadline_is_the_least_that_holds_under_every_policy() {
    let (mut random, mut cured) = (fastrand::Rng::with_seed(3), 0);
    for round in 0..40 {
        let policy = ["fixed", "edf", "llf", "deadline_monotonic"][round % 4];
        let task = |n| format!("task T{n} {{ period {}; load CPU = {}; }}", [12, 16, 24][n], random.u8(1..=5));
        let tasks: String = (0..3).map(task).collect();
        let deadlines: [u8; 3] = std::array::from_fn(|_| random.u8(1..=8));
        let text = |last: u8| {
            let maps = format!("map T0 to os deadline {}; map T1 to os deadline {};", deadlines[0], deadlines[1]);
            on_one_cpu(&tasks, policy, &format!("{maps} map T2 to os deadline {last};"))
        };
        let before = report(&text(deadlines[2]));
        if before.tasks[2].outcome != Outcome::Fails {
            continue;
        }
        let cures = |text: &String| {
            let after = report(text);
            let holds = |report: &Report, task: usize| report.tasks[task].outcome == Outcome::Holds;
            holds(&after, 2) && (0..2).all(|task| holds(&after, task) || !holds(&before, task))
        };
        let least = (deadlines[2]..60).map(text).find(cures);
        cured += usize::from(least.is_some());
        assert_eq!(fixed(&text(deadlines[2]), 2).map(|(_, text)| text), least);
    }
    assert!(cured >= 20, "{cured}");
}
