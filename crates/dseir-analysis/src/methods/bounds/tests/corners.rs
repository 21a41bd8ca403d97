//! For each side condition that is easy to overlook, a model whose bound would be too low without it.

use super::methods;
use crate::semantics::budget::MILLISECOND;
use crate::soundness::harness::{Truth, program_of, solve};

/// Checks the first task's true worst case, and that nothing the bounds say contradicts exhaustive search.
#[track_caller]
fn assert_covers(worst: i64, application: &str, mapping: &str) {
    let program = program_of(&format!(
        "application A {{ {application} }}
         platform P {{
           resource cpu: CPU; resource bus: BUS, CPU; resource net: NET; resource ram: MEM time 0;
         }}
         mapping M of A on P {{
           scheduler soft {{ CPU on cpu preemptive; BUS on bus preemptive; MEM on ram; }}
           scheduler firm {{ CPU on cpu; NET on net; }}
           scheduler far {{ CPU on bus preemptive; }}
           {mapping}
         }}"
    ));
    let truth = Truth::within(&program, 100 * MILLISECOND);
    assert_eq!(truth.findings.bound(0), Some(worst));
    assert_eq!(truth.admit(&solve(&program, methods())), Ok(()));
}

#[test]
fn the_stack_rule_does_not_hold_back_a_job_that_regains_another_processor() {
    let tasks = "lock s;
        task H { once offset 3; load CPU { lock s { run 1; } } }
        task M { once; load CPU = 20; load BUS = 20; }
        task L { once; load CPU { lock s { run 2; } } }
        task D { once offset 1; load BUS = 1; }";
    let mapping = "protocol s stack;
        map H to soft priority 3; map M to soft priority 2; map L to soft priority 1; map D to soft priority 4;";
    assert_covers(20, tasks, mapping);
}

/// `M` overtakes `L` in the instant in which `L` takes the lock, since `Z` frees what `M` needs.
#[test]
fn a_holder_can_be_overtaken_before_its_first_tick() {
    let causes = [
        ("load CPU = 1; load MEM = 1;", "load MEM = 1;", "soft"),
        ("load CPU = 1; load BUS = 1;", "load CPU = 0;", "far"),
    ];
    for (middle, freeing, scheduler) in causes {
        for protocol in ["inherit", "ceiling"] {
            let tasks = format!(
                "lock s;
                 task H {{ once offset 1; load CPU {{ lock s {{ run 1; }} }} }}
                 task M {{ once; {middle} }}
                 task L {{ once; load CPU {{ lock s {{ run 2; }} }} }}
                 task Z {{ once; {freeing} }}"
            );
            let mapping = format!(
                "protocol s {protocol}; map Z to {scheduler} priority 4;
                 map H to soft priority 3; map M to soft priority 2; map L to soft priority 1;"
            );
            assert_covers(3, &tasks, &mapping);
        }
    }
}

#[test]
fn a_holder_can_be_overtaken_when_a_remote_lock_comes_free() {
    let tasks = "lock s; lock remote;
        task H { once offset 1; load CPU { lock s { run 1; } } }
        task M { once; load CPU { lock remote { run 1; } } }
        task L { once; load CPU { lock s { run 2; } } }
        task Z { once; load CPU { lock remote { run 0; } } }";
    let mapping = "protocol s inherit;
        map H to soft priority 4; map Z to far priority 3; map M to soft priority 2; map L to soft priority 1;";
    assert_covers(3, tasks, mapping);
}

#[test]
fn a_non_preemptive_job_of_one_tick_leaves_work_behind() {
    let tasks = "task J { port p; load CPU = 1; }
        task SH { period 3; load CPU = 0; edge H.p; }
        task H { port p; load CPU = 2; }
        task Z { sporadic 6; load CPU = 0; }
        task SJ { period 6 jitter 6; load NET = 1; edge J.p; }";
    let mapping = "map SH to far; map SJ to firm deadline 100;
        map H to firm priority 2; map Z to firm priority 3; map J to firm priority 1;";
    assert_covers(5, tasks, mapping);
}
