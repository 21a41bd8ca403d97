use super::*;
use crate::Report;
use crate::results::report::Verdict;
use crate::soundness::Family;
use crate::soundness::harness::{Truth, for_each_model, program_of};

fn simulator(tasks: &str, maps: &str, length: Length) -> Simulator {
    let text = format!(
        "application A {{ {tasks} }} platform P {{ resource cpu: CPU; }}
         mapping M of A on P {{ scheduler os {{ CPU on cpu preemptive; }} {maps} }}"
    );
    Simulator::new(&program_of(&text).system, 7, length)
}

fn assert_chance(simulator: &Simulator, probability: f64) {
    let statistics = simulator.run(0..20_000, &());
    let Chance { low, high, .. } = Chance::of(statistics.missing_runs, statistics.runs, 0.9999);
    assert!(low <= probability && probability <= high && high - low < 0.03, "{low} to {high}");
}

#[test]
fn two_dice_exceed_nine_once_in_six() {
    let tasks = "task A { once; load CPU = 1..6; } task B { once; load CPU = 1..6; }";
    assert_chance(&simulator(tasks, "map A to os priority 1; map B to os deadline 9;", Length::Jobs(100)), 1.0 / 6.0);
}

#[test]
fn weights_count_and_each_job_draws_anew() {
    let tasks = "task A { period 10; load CPU = dist(2: 9, 7: 1); }";
    assert_chance(&simulator(tasks, "map A to os deadline 5;", Length::Ticks(30)), 1.0 - 0.9f64.powi(3));
    // The fourth job is overdue at tick 35, although it has not ended.
    assert_chance(&simulator(tasks, "map A to os deadline 5;", Length::Ticks(35)), 1.0 - 0.9f64.powi(4));
}

#[test]
fn a_fault_counts_as_a_miss() {
    let tasks = "task A { once; var x: int = 0; end { x = 12 / (0..3); } }";
    assert_chance(&simulator(tasks, "", Length::Jobs(100)), 0.25);
}

#[test]
fn a_run_without_choices_has_its_exact_figures() {
    let tasks = "task A { period 10; edge B.input; edge B.input; } task B { port input; load CPU = 3; }";
    let statistics = simulator(tasks, "map B to os; latency A -> B within 5;", Length::Ticks(99)).run(0..2, &());
    assert_eq!((statistics.ticks, statistics.missing_runs, statistics.first_failure), (198, 0, Some(0)));
    assert_eq!(statistics.resources(), [Occupancy { sum: 120, most: 1 }]);
    assert_eq!(statistics.ports(), [Occupancy { sum: 60, most: 1 }]);
    let latency = &statistics.properties()[0];
    assert_eq!((latency.times.counts().collect(), latency.late, latency.runs), (vec![(3, 20), (6, 20)], 20, 2));
}

#[test]
fn random_runs_show_nothing_that_exhaustive_search_does_not() {
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for_each_model(&Family::Any, 60, |text| {
        let program = program_of(text);
        let truth = Truth::of(&program);
        if !truth.is_known() {
            return Ok(());
        }
        let simulator = Simulator::new(&program.system, 1, Length::Ticks(60));
        let [alone, together] = pools.each_ref().map(|pool| pool.install(|| simulator.run(0..12, &())));
        assert_eq!(alone, together, "{text}");
        for (goal, measured) in alone.goals.iter().enumerate() {
            let is_too_long = truth.findings.is_measured(goal) && measured.times.greatest() > truth.findings.seen(goal);
            if is_too_long || (measured.runs > 0 && truth.findings.counterexample(goal).is_none()) {
                return Err(format!("goal {goal} has {measured:?}"));
            }
        }
        let fails = |report: Report| {
            report.verdict == Verdict::Unschedulable
                || report.properties.iter().any(|it| it.outcome == crate::results::report::Outcome::Fails)
        };
        match alone.first_failure {
            Some(number) if !fails(simulator.replay(number)) => Err(format!("run {number} does not fail again")),
            _ => Ok(()),
        }
    });
}

fn task_set(rng: &mut fastrand::Rng) -> String {
    let (mut tasks, mut maps) = (String::new(), String::new());
    for number in 0..rng.usize(1..7) {
        let (gap, least) = (rng.i64(2..30), rng.i64(1..4));
        let offset = ["", " offset 3", " offset 0..4"][rng.usize(..3)];
        let timer = match rng.u8(..6) {
            0 => format!("once{offset}"),
            1 | 2 => format!("sporadic {gap}{}", ["", " offset 2"][rng.usize(..2)]),
            3 => format!("period {gap}..{}{offset}", gap + 3),
            _ => format!("period {gap}{offset}"),
        };
        tasks += &format!("task T{number} {{ {timer}; load CPU = {least}..{}; }} ", least + rng.i64(0..5));
        let scheduler = ["loose", "firm", "early", "early_firm"][rng.usize(..4)];
        let deadline = if rng.bool() { format!("deadline {}", rng.i64(1..40)) } else { String::new() };
        maps += &format!("map T{number} to {scheduler} priority {} {deadline}; ", rng.u8(..3));
    }
    format!(
        "application A {{ {tasks} }} platform P {{ resource second: CPU time 2; resource first: CPU; }}
         mapping M of A on P {{
           scheduler loose {{ CPU on first preemptive; }} scheduler firm {{ CPU on first; }}
           scheduler early policy edf {{ CPU on second preemptive; }} scheduler early_firm policy edf {{ CPU on second; }}
           {maps}
         }}"
    )
}

#[test]
fn the_short_cut_for_task_sets_makes_the_runs_of_the_interpreter() {
    let mut rng = fastrand::Rng::with_seed(5);
    for seed in 0..600 {
        let text = task_set(&mut rng);
        let length = if rng.bool() { Length::Ticks(rng.i64(0..300)) } else { Length::Jobs(rng.u64(1..100)) };
        let mut simulator = Simulator::new(&program_of(&text).system, seed, length);
        let quick = simulator.run(0..4, &());
        assert!(simulator.task_set.take().is_some(), "{text}");
        assert_eq!(quick, simulator.run(0..4, &()), "{text}");
    }
}

#[test]
fn a_run_ends_at_the_last_tick_with_or_without_the_short_cut() {
    let tasks = "task A { period 1000000000000000000; load CPU = 1..700000000000000000; }";
    let mut simulator = simulator(tasks, "map A to os deadline 500000000000000000;", Length::Jobs(100));
    let quick = simulator.run(0..20, &());
    assert!(simulator.task_set.take().is_some());
    assert_eq!((quick.cut_runs, &quick), (20, &simulator.run(0..20, &())));
}
