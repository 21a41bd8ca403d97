//! Fixes where there are partitions, chains and rates.

use super::kinds::shown;

#[test]
fn a_miss_in_a_partition_leaves_the_other_partition_alone() {
    insta::assert_snapshot!(shown(
        "application App {
  task Log { period 20; load CPU = 3; }
  task Steer { period 20; load CPU = 2; }
  task Show { period 20; load CPU = 1; }
}
platform Module {
  resource cpu: CPU;
  resource spare: CPU;
  clock frame phase 0;
}
mapping Main of App on Module {
  scheduler control clock frame slice 5 windows 0..4 every 10 { CPU on cpu preemptive; }
  scheduler display clock frame windows 4..10 every 10 { CPU on cpu preemptive; }
  map Log to control priority 2;
  map Steer to control priority 1 deadline 8;
  map Show to display priority 2;
}
"
    ));
}

#[test]
fn a_stale_chain() {
    insta::assert_snapshot!(shown(
        "application App {
  task Sense { period 10; load CPU = 2; }
  task Act { period 10; load CPU = 1; }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  map Sense to os priority 1;
  map Act to os priority 2;
  age Sense ~> Act within 5;
}
"
    ));
}

#[test]
fn a_slow_stream_is_cured_before_its_last_stage() {
    insta::assert_snapshot!(shown(
        "application App {
  task Scan { port next init 0; load CPU = 5; edge Scan.next; edge Print.rows; }
  task Print { port rows takes 2; }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu; }
  map Scan to os;
  throughput 3 of Print within 24;
}
"
    ));
}

#[test]
fn a_deadline_under_let_is_not_raised_at_the_cost_of_a_chain() {
    let model = |within| {
        format!(
            "application App {{ task Sense {{ period 10; load CPU = 3; }} task Act {{ period 10 offset 2; load CPU = 1; }} }}
             platform Board {{ resource cpu: CPU; }}
             mapping Main of App on Board {{ scheduler os {{ CPU on cpu preemptive; }}
               map Sense to os priority 1 deadline 2 let; map Act to os let; age Sense ~> Act within {within}; }}"
        )
    };
    assert!(shown(&model(22)).contains("Set the deadline of Sense to 3 ticks"));
    assert!(!shown(&model(12)).contains("Set the deadline of Sense"));
}
