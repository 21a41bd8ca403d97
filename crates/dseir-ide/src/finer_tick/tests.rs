use super::exposure::can_depend_on_tick;
use super::*;
use crate::fixture::{model, on_one_cpu};

fn rewritten(model: &Model) -> Option<String> {
    Rewrite::of(model).map(|(_, finer)| finer.compiled().file(FileId::ROOT).text.to_string())
}

/// In a text, `«a|b»` is `a` before the rewrite and `b` after it.
fn side(text: &str, side: usize) -> String {
    let pieces = text.split(['«', '»']).map(|piece| piece.split('|').nth(side).unwrap_or(piece));
    pieces.collect()
}

#[test]
fn every_bare_time_gets_its_unit_and_no_other_number_does() {
    let text = "tick «10ms|1ms»; const LATE = 2 * SLOW; const SLOW = 100ms; const N = 3;
        application A {
          lock l;
          task T {
            period «10|100ms»..LATE offset 0 jitter «N|N * 10ms»;
            load CPU { repeat 2 { lock l { run «1|10ms»..«2|20ms»; } } sleep 10ms + «1|10ms»; }
            load RAM = 4;
            edge U.p = 7 delay max(«1|10ms», 20ms);
          }
          task U(n: int) { port p binds n capacity 2; load CPU = if n > 1 then «n / 2|n / 2 * 10ms» else N * 10ms; load BUS = 1..3; }
        }
        platform P { resource cpu: CPU time 1..2; resource bus: BUS time 10ms; resource ram: RAM capacity 8 time 0; }
        mapping M of A on P {
          scheduler os { CPU on cpu; BUS on bus; RAM on ram; }
          map T to os priority 2 deadline «100|1s»; map U to os;
          latency T -> U within «50|500ms»;
          assert whenever running(T) eventually tokens(U.p) == 1 within «9|90ms»;
        }";
    assert_eq!(rewritten(&model(&side(text, 0))), Some(side(text, 1)));
}

#[test]
fn phases_windows_slices_and_chains_keep_their_lengths_and_rates_their_counts() {
    let text = "tick «10ms|1ms»;
        application A {
          task T { period 90ms; event a; load CPU { wait a { run «1|10ms»; } } edge U.p count 2; }
          task U { port p takes 3 init 0 count 2; edge T.a; }
        }
        platform P { resource cpu: CPU; clock k phase «1|10ms»..«2|20ms»; }
        mapping M of A on P {
          scheduler os clock k slice «2|20ms» windows 0..«4|40ms» every «9|90ms» { CPU on cpu preemptive; }
          map T to os;
          age T -> U within «50|500ms»;
          throughput 2 of U within «30|300ms»;
        }";
    assert_eq!(rewritten(&model(&side(text, 0))), Some(side(text, 1)));
}

#[test]
fn nothing_is_rewritten_whose_meaning_would_change() {
    let with = |task: &str| model(&on_one_cpu(&format!("task T {{ period 9ms; {task} }}"), "fixed", "map T to os;"));
    assert!(rewritten(&with("var n: int = 2; load CPU = n;")).is_some());
    assert_eq!(rewritten(&with("var n: int = 2ms; load CPU = n;")), None);
    assert_eq!(rewritten(&with("var n: int = 2; load CPU = if n < 3ms then 1 else 2;")), None);
    assert_eq!(rewritten(&with("load CPU = 2ms * 2ms;")), None);
    assert_eq!(rewritten(&model("tick 1ns;")), None);

    let set = |value: &str| model("tick 1ms; const P = 5ms;").with_overrides(vec![("P".into(), value.into())]);
    assert!(rewritten(&set("8ms")).is_some());
    assert_eq!(rewritten(&set("8")), None);
}

#[test]
fn a_failure_between_the_ticks_is_found_without_blocking_too() {
    // Early is done at 1 ms or at 2 ms. Only an end between the two finds the window open.
    let tasks = "var open: bool = false; var hit: bool = false;
        task Early { period 10ms; load CPU = 1ms..2ms; edge Look.done; }
        task Look { port done; end { hit = open; } }
        task Open { period 10ms offset 1ms; end { open = true; } }
        task Shut { period 10ms offset 2ms; end { open = false; } }";
    let lines = "map Early to os; map Shut priority 2; map Look priority 1; assert always !hit;";
    let found = crate::fixture::findings(&on_one_cpu(tasks, "fixed", lines));
    assert!(found.starts_with("tick-sensitive on `1ms`\nwith a tick of 100us, an assertion can fail"), "{found}");
}

#[test]
fn only_what_a_tick_can_affect_is_looked_at() {
    let exposed = |timer: &str, route: &str, priority: u32| {
        let tasks = format!("task A {{ {timer} 9ms; load CPU = 1ms; }} task B {{ period 9ms; load CPU = 2ms; }}");
        let text = on_one_cpu(&tasks, "fixed", &format!("map A to os priority {priority}; map B to os priority 1;"));
        can_depend_on_tick(&model(&text.replace("preemptive", route)).compiled().mappings[0].system)
    };
    assert!(exposed("sporadic", "", 2));
    assert!(exposed("sporadic", "preemptive", 1));
    assert!(!exposed("sporadic", "preemptive", 2));
    assert!(!exposed("period", "", 2));
}

#[test]
fn a_range_of_one_value_leaves_a_finer_tick_nothing_to_choose() {
    let exposed = |load: &str| {
        let tasks = format!("task A {{ period 9ms; load CPU = {load}; }} task B {{ period 9ms; load CPU = 2ms; }}");
        can_depend_on_tick(
            &model(&on_one_cpu(&tasks, "fixed", "map A to os; map B to os;")).compiled().mappings[0].system,
        )
    };
    assert_eq!([exposed("2ms..2ms"), exposed("1ms..2ms")], [false, true]);
}
