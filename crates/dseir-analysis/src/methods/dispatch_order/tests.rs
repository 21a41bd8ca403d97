use std::fmt::Write;
use std::sync::Arc;

use fastrand::Rng;

use super::DispatchOrder;
use super::graph::Growth;
use crate::portfolio::{Scheduled, Share};
use crate::results::findings::Findings;
use crate::semantics::budget::Quota;
use crate::semantics::program::Program;
use crate::soundness::harness::{Score, program_of, solve};
use crate::soundness::{Family, assert_sound};

fn methods(program: &Arc<Program>) -> Vec<Scheduled> {
    DispatchOrder::new(program).map(|engine| Scheduled::new(Share::First, engine)).into_iter().collect()
}

/// Each task is its timer, its load, and the clauses of its `map` line.
fn model(policy: &str, tasks: &[(impl AsRef<str>, impl AsRef<str>, impl AsRef<str>)]) -> String {
    let (mut application, mut maps) = (String::new(), String::new());
    for (index, (timer, load, clauses)) in tasks.iter().enumerate() {
        writeln!(application, "  task T{index} {{ {}; load CPU = {}; }}", timer.as_ref(), load.as_ref()).unwrap();
        writeln!(maps, "  map T{index} to os {};", clauses.as_ref()).unwrap();
    }
    format!(
        "application A {{\n{application}}}\nplatform P {{ resource cpu: CPU; }}\n\
         mapping M of A on P {{\n  scheduler os policy {policy} {{ CPU on cpu; }}\n{maps}}}\n"
    )
}

/// Which of the corners a generated model may have.
#[derive(Clone, Copy)]
struct Corners {
    ties: bool,
    jitter: bool,
    empty_jobs: bool,
}

/// A few tasks that load the processor heavily, but not too much.
fn few_tasks(rng: &mut Rng, corners: Corners, cores: u32) -> String {
    let policy = if corners.ties { ["fixed", "edf", "rate_monotonic"][rng.usize(..3)] } else { "fixed" };
    let (count, mut spare) = (rng.usize(2..=5), 8 + 16 * cores);
    let mut ranks: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut ranks);
    let task = |rank: usize| {
        let (period, least) = ([4, 6, 8, 12, 12, 24, 24][rng.usize(..7)], u32::from(!corners.empty_jobs));
        let room = spare * period / 24;
        let is_once = room == 0 || (policy != "rate_monotonic" && rng.u8(..6) == 0);
        let most = rng.u32(least..=if is_once { 6 } else { room.min(6).min(period) });
        spare -= if is_once { 0 } else { most * 24 / period };
        let load = format!("{}..{most}", if rng.bool() { most } else { rng.u32(least..=most) });
        let offset = [0, rng.u32(..period), rng.u32(..30)][rng.usize(..3)];
        let jitter =
            if corners.jitter { [0, rng.u32(..4), rng.u32(..4), rng.u32(..period + 4)][rng.usize(..4)] } else { 0 };
        let arrivals = if is_once { "once".to_owned() } else { format!("period {period}") };
        let priority = if corners.ties { rank % (1 + rng.usize(..2)) } else { rank };
        let deadline = if rng.bool() { format!("deadline {}", rng.u32(..2 * period)) } else { String::new() };
        let clauses = if policy == "rate_monotonic" { deadline } else { format!("priority {priority} {deadline}") };
        (!is_once || policy != "rate_monotonic")
            .then(|| (format!("{arrivals} offset {offset} jitter {jitter}"), load, clauses))
    };
    let text = model(policy, &ranks.into_iter().filter_map(task).collect::<Vec<_>>());
    text.replace("cpu: CPU", &format!("cpu: CPU capacity {cores}"))
}

/// Enough tasks for keys of several words, with few choices among them.
fn many_tasks(rng: &mut Rng) -> String {
    let (count, levels) = (rng.usize(60..150), [3, 1 << 30][rng.usize(..2)]);
    let policy = ["fixed", "edf"][rng.usize(..2)];
    let task = |index: usize| {
        let period = if index < 3 { 40 } else { [200, 400, 400][rng.usize(..3)] };
        let timer = format!("period {period} offset {} jitter {}", 15 * rng.u32(..3), u32::from(rng.u8(..60) == 0));
        (timer, if rng.u8(..20) == 0 { "1..3" } else { "1" }, format!("priority {}", rng.u32(..levels)))
    };
    model(policy, &(0..count).map(task).collect::<Vec<_>>())
}

fn score(corners: Corners) -> Score {
    score_of(corners, methods)
}

fn score_of(corners: Corners, methods: impl Fn(&Arc<Program>) -> Vec<Scheduled>) -> Score {
    let score = assert_sound(|rng: &mut Rng| few_tasks(rng, corners, 1), 80, methods);
    assert!(2 * score.known > score.models, "{score:?}");
    score
}

#[test]
fn distinct_priorities_are_exact() {
    let score = score(Corners { ties: false, jitter: true, empty_jobs: false });
    assert_eq!(score.solved, score.known);
}

#[test]
fn worst_cases_are_still_reached_when_the_trail_is_collected_all_the_time() {
    let score = score_of(Corners { ties: false, jitter: true, empty_jobs: false }, |program| {
        let engine = DispatchOrder::with_trail_slack(program, 4);
        engine.map(|engine| Scheduled::new(Share::First, engine)).into_iter().collect()
    });
    assert_eq!(score.solved, score.known);
}

#[test]
fn a_long_busy_period_has_its_trail_collected_and_its_worst_cases_reached() {
    let tasks = [
        ("period 4", "2", "priority 2"),
        ("period 4", "2", "priority 1 deadline 9"),
        ("once offset 6000", "1", "priority 3"),
    ];
    let mut graph = DispatchOrder::new(&program_of(&model("fixed", &tasks))).unwrap().graph.unwrap();
    assert_eq!(graph.grow(&mut Quota::unlimited()), Growth::Complete);
    assert!(graph.trail.kept > 0);
    assert_eq!(worst_cases(&findings("fixed", &tasks)), [3, 5, 1].map(|worst| (Some(worst), Some(worst))));
}

#[test]
fn jobs_of_no_duration_are_sound_and_nearly_always_exact() {
    let score = score(Corners { ties: false, jitter: true, empty_jobs: true });
    assert!(100 * score.exact >= 99 * score.worst_cases, "{score:?}");
}

#[test]
fn ties_are_sound_and_nearly_always_exact() {
    for (jitter, empty_jobs) in [(false, false), (true, false), (true, true)] {
        let score = score(Corners { ties: true, jitter, empty_jobs });
        assert!(100 * score.exact >= 99 * score.worst_cases, "{score:?}");
    }
}

#[test]
fn several_cores_are_sound_and_often_exact() {
    let generate = |rng: &mut Rng| {
        let (corners, cores) =
            (Corners { ties: rng.bool(), jitter: rng.bool(), empty_jobs: rng.bool() }, rng.u32(2..=3));
        few_tasks(rng, corners, cores)
    };
    let score = assert_sound(generate, 150, methods);
    assert!(2 * score.exact > score.worst_cases, "{score:?}");
}

#[test]
fn wide_keys_are_sound() {
    let score = assert_sound(many_tasks, 3, methods);
    assert!(score.exact > 0, "{score:?}");
}

#[test]
fn other_models_are_declined_or_sound() {
    for family in [Family::NonPreemptive, Family::Independent, Family::Multicore, Family::Any] {
        assert_sound(family, 40, methods);
    }
}

fn findings(policy: &str, tasks: &[(&str, &str, &str)]) -> Findings {
    let program = program_of(&model(policy, tasks));
    solve(&program, methods(&program))
}

fn worst_cases(findings: &Findings) -> Vec<(Option<i64>, Option<i64>)> {
    let bound = |goal: usize| findings.bound(goal);
    findings.goals().map(|goal| (findings.seen(goal), bound(goal))).collect()
}

#[test]
fn a_shorter_job_can_make_another_later() {
    let tasks = [
        ("period 20000 offset 3000", "1000", "priority 3"),
        ("period 20000", "1000..3000", "priority 2"),
        ("period 20000", "9000", "priority 1"),
    ];
    let expected = [9999, 3000, 13000].map(|worst| (Some(worst), Some(worst)));
    assert_eq!(worst_cases(&findings("fixed", &tasks)), expected);
}

#[test]
fn a_backlog_is_followed_over_many_hyperperiods() {
    // The late job's backlog lets the least urgent one in only after 50 periods.
    let tasks = [("period 10", "9", "priority 2"), ("once", "50", "priority 3"), ("once offset 1", "1", "priority 1")];
    let expected = [59, 50, 509].map(|worst| (Some(worst), Some(worst)));
    assert_eq!(worst_cases(&findings("fixed", &tasks)), expected);
}

#[test]
fn a_tie_needs_a_tick_to_be_won_by_the_task_declared_later() {
    // T1 goes before T0 only if it is due by tick 99, and then T2 starts by tick 98.
    let tasks = [
        ("once jitter 100", "10", "priority 2"),
        ("once jitter 300", "20", "priority 2"),
        ("once jitter 99", "500", "priority 1"),
    ];
    assert_eq!(worst_cases(&findings("fixed", &tasks))[0], (Some(628), Some(628)));
}

#[test]
fn a_busy_period_that_only_begins_like_an_earlier_one_is_explored() {
    let tasks = [("period 10", "4", "priority 1"), ("period 40 offset 22", "3", "priority 2")];
    assert_eq!(worst_cases(&findings("fixed", &tasks)), [4, 5].map(|worst| (Some(worst), Some(worst))));
}

#[test]
fn an_overload_shows_its_miss_and_bounds_nothing() {
    let found = findings("fixed", &[("period 10", "3..6", "priority 2"), ("period 20", "2..9", "priority 1")]);
    assert!(found.is_unschedulable());
    assert!(found.goals().all(|goal| found.bound(goal).is_none()) && found.fault_free().is_none());
}

#[test]
fn a_huge_hyperperiod_shows_its_miss_and_bounds_nothing() {
    let tasks = [
        ("period 1000000007 jitter 5", "10", "priority 3 deadline 99"),
        ("period 1000000009 offset 500", "10", "priority 2"),
        ("period 998244353", "1..90", "priority 1"),
    ];
    let found = findings("fixed", &tasks);
    assert!(found.counterexample(0).is_some());
    assert!(found.goals().all(|goal| found.bound(goal).is_none()));
}

#[test]
fn extreme_times_do_not_overflow() {
    let times = ["1", "72057594037927936", "9223372036854775807"];
    for case in 0..times.len().pow(4) {
        let time = |position: u32| times[case / times.len().pow(position) % times.len()];
        let (timer, load) =
            (format!("period {} offset {} jitter {}", time(0), time(1), time(2)), format!("0..{}", time(3)));
        let found = findings("edf", &[(&timer, &load, ""), ("once", "1", "")]);
        assert!(worst_cases(&found).iter().all(|(seen, bound)| bound.is_none() || seen <= bound), "{timer} {load}");
    }
}
