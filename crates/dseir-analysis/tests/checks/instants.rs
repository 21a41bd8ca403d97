//! What step 5 of an instant leaves for later steps to do.

use dseir_analysis::{Cache, Outcome, check};

use crate::support::{EXACT, checked, system, worst};

#[test]
fn a_guard_that_a_start_block_makes_true_releases_its_task_in_the_same_tick() {
    let tasks = "var open: bool = false;
        task A { once; load CPU = 9; start { open = true; } }
        task B { port input init 0; when open; load CPU = 2; }";
    let mapping = "map A to os; map B to os priority 1; assert eventually finished(B) within 2;";
    let report = checked(tasks, mapping);
    assert_eq!(report.tasks.iter().map(worst).collect::<Vec<_>>(), [Some(11), Some(2)]);
    assert_eq!(report.properties[0].outcome, Outcome::Holds);
}

#[test]
fn a_job_that_loses_the_race_for_a_lock_gives_up_its_core_at_once() {
    let system = system(
        "application App {
           lock L;
           task A { once; load CPU { run 1; lock L { run 5; } } }
           task B { once; load CPU { run 1; lock L { run 1; } } }
           task C { once; load CPU = 1; }
         }
         platform Board { resource cpu: CPU capacity 2; }
         mapping Design of App on Board {
           scheduler firm { CPU on cpu; }
           map A to firm priority 2; map B to firm priority 1; map C to firm;
         }",
    );
    let report = check(&system, &EXACT, &Cache::default(), &());
    assert_eq!(report.tasks.iter().map(worst).collect::<Vec<_>>(), [Some(6), Some(7), Some(2)]);
}
