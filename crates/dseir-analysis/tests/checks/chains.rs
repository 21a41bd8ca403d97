//! Cause-effect chains whose worst cases follow from their periods.

use dseir_analysis::{Cache, Outcome, check};

use crate::support::{EXACT, system, worst};

/// The last write of a sample comes 100 ms after it is read, plus 100 ms in which it is the latest, plus 10 ms until the
/// second task replaces it. The next sample shows one period of the third task later.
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
