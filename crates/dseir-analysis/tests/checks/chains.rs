//! Cause-effect chains and throughputs whose worst cases follow from their timers.

use dseir_analysis::{Cache, Outcome, check};

use crate::support::{EXACT, checked, system, worst};

/// The first task writes a sample after 100 ms, and the next one 100 ms later. That passes the second task in 10 ms. The
/// third writes the old sample once more at that moment, and the new one 2 ms later.
#[test]
fn three_tasks_under_let_have_exact_worst_cases_at_a_fine_tick() {
    let system = system(
        "tick 1us;
        application App {
          task Slow { period 100ms; load CPU = 1ms..9ms; }
          task Middle { period 10ms; load CPU = 200us..1ms; }
          task Fast { period 2ms; load CPU = 50us..300us; }
        }
        platform Board { resource cpu: CPU; }
        mapping Design of App on Board {
          scheduler os policy rate_monotonic { CPU on cpu preemptive; }
          map Slow to os let; map Middle to os let; map Fast to os let;
          age Slow ~> Middle ~> Fast within 210ms;
          reaction Slow ~> Middle ~> Fast within 211999us;
        }",
    );
    let report = check(&system, &EXACT, &Cache::default(), &());
    let answers: Vec<_> = report.properties.iter().map(|answer| (answer.outcome, worst(answer))).collect();
    assert_eq!(answers, [(Outcome::Holds, Some(210_000)), (Outcome::Fails, Some(212_000))]);
}

#[test]
fn a_stall_without_a_limit_has_no_bound_and_shows_the_run_of_its_worst_seen() {
    let tasks = "task A { var n: int = 0; period 4; when n < 2; load CPU = 1; end { n = n + 1; } }
        task B { sporadic 9; load CPU = 1; }";
    let report = checked(tasks, "map A to os; map B to os priority 1; throughput 1 of A;");
    let answer = &report.properties[0];
    assert_eq!((answer.outcome, answer.worst_seen, answer.worst_bound), (Outcome::Unconstrained, Some(5), None));
    let run = answer.witness.as_ref().unwrap().run();
    let ends: Vec<i64> = run.jobs.iter().filter(|job| job.task.index() == 0).flat_map(|job| job.ended).collect();
    assert_eq!(ends, [1, 6]);
}
