use super::*;
use crate::Verdict;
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
            if is_too_long || (measured.runs > 0 && truth.findings.goals[goal].shown.is_none()) {
                return Err(format!("goal {goal} has {measured:?}"));
            }
        }
        let fails = |report: Report| {
            report.verdict == Verdict::Unschedulable
                || report.properties.iter().any(|it| it.outcome == crate::Outcome::Fails)
        };
        match alone.first_failure {
            Some(number) if !fails(simulator.replay(number)) => Err(format!("run {number} does not fail again")),
            _ => Ok(()),
        }
    });
}
