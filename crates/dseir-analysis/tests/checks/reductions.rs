//! Small models on which a reduction once hid a run, or invented one.

use dseir_analysis::{Cache, Options, Outcome, Reason, Verdict, check};

use crate::support::{EXACT, checked, design, system, worst};

#[test]
fn a_guard_sees_what_a_start_block_assigned_whatever_else_runs() {
    let tasks = "var open: bool = false;
        task Opener { once; load CPU = 3; start { open = true; } }
        task Guarded { port go init 0; when open; load CPU = 1; }";
    let maps = "map Opener to os deadline 3; map Guarded to os priority 1;";
    let alone = checked(tasks, maps);
    let beside =
        checked(&format!("{tasks} task Idle {{ once; load CPU = 0; }}"), &format!("{maps} map Idle to other;"));
    for report in [alone, beside] {
        assert_eq!((worst(&report.tasks[0]), report.tasks[0].outcome), (Some(4), Outcome::Fails));
        assert!(report.contradictions.is_empty());
    }
}

#[test]
fn a_wider_load_does_not_cover_a_narrower_one_whose_upper_end_steers() {
    let under_llf = system(
        "application A {
           task First { once; load CPU = 2; }
           task Varying { once; load CPU = dist(1..3: 1, 1: 1); }
           task Rival { once offset 1; load CPU = 4; }
         }
         platform P { resource cpu: CPU; }
         mapping M of A on P {
           scheduler os policy llf { CPU on cpu; }
           map First to os priority 1; map Varying to os deadline 6; map Rival to os deadline 7;
         }",
    );
    let under_sched = design(
        "task First { once; load CPU = 2; }
         task Varying { once; load CPU = dist(1..3: 1, 1: 1); }
         task Admitted { port p; load CPU = 4; }
         task Gate { once offset 1; edge Admitted.p when sched(Admitted); }
         task Victim { once offset 1; load CPU = 1; }",
        "map First to os priority 4; map Varying to os priority 3; map Admitted to os priority 2 deadline 6;
         map Victim to os priority 1 deadline 6;",
    );
    for (system, task) in [(under_llf, 1), (under_sched, 4)] {
        let report = check(&system, &EXACT, &Cache::default(), &());
        assert_eq!((worst(&report.tasks[task]), report.contradictions), (Some(7), vec![]));
    }
}

#[test]
fn a_miss_does_not_count_if_another_part_always_faults_before_it() {
    let with_fault_at = |tick: i64| {
        let tasks = format!(
            "var zero: int = 0;
             task Late {{ once offset 50; load CPU = 5; }}
             task Faulty {{ once offset {tick}; end {{ zero = 1 / zero; }} }}"
        );
        checked(&tasks, "map Late to os deadline 4;")
    };
    let (early, late) = (with_fault_at(10), with_fault_at(90));
    assert_eq!((early.verdict, early.tasks[0].outcome), (Verdict::Unschedulable, Outcome::Inconclusive));
    assert_eq!((late.tasks[0].outcome, late.faults.len()), (Outcome::Fails, 1));
}

#[test]
fn a_miss_is_withheld_while_the_rest_of_the_mapping_cannot_be_replayed_that_far() {
    // Nothing shows that Mix is free of faults, and it would take 10^14 jobs to reach the miss.
    let system = design(
        "var x: int = 1;
         task Late { once offset 100000000000000; load CPU = 5; }
         task Mix { period 1; end { x = (x * 48271 + 0 / (x - 1234567)) % 2147483647; } }",
        "map Late to os deadline 4;",
    );
    let options = Options { timeout: std::time::Duration::from_millis(300), ..Options::default() };
    let report = check(&system, &options, &Cache::default(), &());
    assert_eq!((report.verdict, report.reason), (Verdict::Inconclusive, Some(Reason::Timeout)));
    assert_eq!(report.tasks[0].worst_seen, None);
}

#[test]
fn a_guessed_guard_is_tried_again_when_any_of_its_variables_changes() {
    for guard in ["enabled && count == 1001", "count == 1001 && enabled"] {
        let tasks = format!(
            "var enabled: bool = true; var count: int = 0;
             task Count {{ period 10 offset 5; end {{ count = min(count + 1, 1001); }} }}
             task High {{ port go init 0; when {guard}; load CPU = 3; }}
             task Low {{ period 1000 offset 1005; load CPU = 2; }}"
        );
        let report = checked(&tasks, "map High to os priority 2; map Low to os priority 1 deadline 4;");
        assert_eq!((worst(&report.tasks[2]), report.contradictions), (Some(5), vec![]));
    }
}
