//! Before and after, for each kind of fix.

use dseir_analysis::{Cache, Monitor, Verdict};
use dseir_model::system::TaskId;
use dseir_model::{Loader, Source};

use super::{fixes_for, report};
use crate::fixture::{self, on_one_cpu};
use crate::{Model, Settings, Subject, fixes};

/// Each fix for the first finding: its title, the lines that go and the lines that come.
pub(super) fn shown(text: &str) -> String {
    let subject = fixture::diagnosis(&fixture::model(text)).mappings[0].findings[0].subject;
    let only_in = |sign, one: &str, other: &str| -> String {
        let lines = one.lines().filter(|line| !other.lines().any(|it| it == *line));
        lines.flat_map(|line| [sign, line, "\n"]).collect()
    };
    let show = |(title, after): &(String, String)| {
        format!("{title}\n{}{}", only_in("-", text, after), only_in("+", after, text))
    };
    fixes_for(text, subject).iter().map(show).collect::<Vec<_>>().join("\n")
}

const LATE: &str = "tick 500us;
application App {
  task Log { period 20ms; load CPU = 2ms..6ms; } // measured
  task Filter { period 10ms; load CPU = 3ms; }
}
platform Board {
  resource cpu: CPU;
  resource spare: CPU;
}
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  map Log to os priority 2 /* why? */;
  map Filter to os priority 1 deadline 7000us;
}
";

#[test]
fn a_miss() {
    insta::assert_snapshot!(shown(LATE));
}

#[test]
fn a_miss_behind_a_job_that_cannot_be_preempted() {
    let text =
        LATE.replace(" preemptive", "").replace("priority 2", "priority 0").replace("period 10ms", "sporadic 10ms");
    insta::assert_snapshot!(shown(&text));
}

#[test]
fn an_overload() {
    let tasks = "\n  task A { period 4ms..5ms; load CPU = 3ms; }\n  task B { period 10ms; load CPU = 2ms..4ms; }\n";
    insta::assert_snapshot!(shown(&on_one_cpu(tasks, "rate_monotonic", "map A to os; map B to os deadline 10ms;")));
}

#[test]
fn a_priority_inversion() {
    insta::assert_snapshot!(shown(
        "application App {
  lock data;
  task High { period 20 offset 1; load CPU { lock data { run 1; } } }
  task Middle { period 20 offset 2; load CPU = 6; }
  task Low { period 20; load CPU { lock data { run 3; } run 1; } }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; } // the only one
  map High to os priority 3 deadline 4;
  map Middle to os priority 2 deadline 8;
  map Low to os priority 1;
}
"
    ));
}

const BURST: &str = "application App {
  task Burst { period 20; load CPU { repeat 5 { send Relay.input; } run 1; } }
  task Relay {
    port input capacity 1;
    load CPU = 1;
    edge Sink.input;
  }
  task Sink {
    port input capacity 2 fifo;
    load CPU = 1;
  }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  map Burst to os priority 3;
  map Relay to os priority 2;
  map Sink to os priority 1;
}
";

#[test]
fn ports_that_overflow() {
    insta::assert_snapshot!(shown(BURST));
}

#[test]
fn an_overflow_is_cured_even_if_a_task_stays_late() {
    let text = BURST.replace("Sink to os priority 1", "Sink to os priority 1 deadline 1");
    let (title, _) = &fixes_for(&text, Subject::Fault(0))[0];
    assert!(
        title.starts_with("Raise the capacity") && title.ends_with("no port overflow, Sink can be late"),
        "{title}"
    );
}

#[test]
fn a_deadlock_on_a_store() {
    insta::assert_snapshot!(shown(
        "application App {
  task Scan { once; load CPU = 1; load RAM = 60; edge Print.page handover RAM = 60; edge Index.page; }
  task Index { port page; load CPU = 1; load RAM = 55; edge Print.indexed; }
  task Print { port page; port indexed; load CPU = 1; load RAM = 60; }
}
platform Board {
  resource cpu: CPU;
  resource ram: RAM capacity 100 time 0;
}
mapping Main of App on Board {
  scheduler os { CPU on cpu; RAM on ram; }
  map Scan to os; map Index to os; map Print to os;
}
"
    ));
}

#[test]
fn a_latency() {
    insta::assert_snapshot!(shown(
        "tick 1ms;
application App {
  task Sense { period 20ms; load CPU = 2ms; edge Act.input; }
  task Act { port input; load CPU = 3ms; }
  task Log { period 20ms; load CPU = 4ms; }
}
platform Board { resource a: CPU; resource b: CPU; }
mapping Main of App on Board {
  scheduler on_a { CPU on a preemptive; }
  scheduler on_b policy rate_monotonic { CPU on b preemptive; }
  map Sense to on_a priority 1;
  map Act to on_a priority 0;
  map Log to on_a priority 2;
  latency Sense -> Act within 6ms;
}
"
    ));
}

#[test]
fn constants() {
    insta::assert_snapshot!(shown(
        "tick 1ms;
const WORK = 4ms;
const LIMIT = 6000us;
const HIGH = 1;
const LOW = 0;
application App {
  task A { sporadic 20ms; load CPU = 3ms; }
  task B { sporadic 20ms; load CPU = (WORK); }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  map A to os priority HIGH deadline LIMIT + 1ms;
  map B to os priority LOW deadline LIMIT;
}
"
    ));
}

#[test]
fn a_comment_inside_a_value_stays() {
    let text = LATE.replace("7000us", "5ms /* a */ + // b\n    2ms");
    let found = fixes_for(&text, Subject::Task(TaskId(1)));
    assert!(found.iter().any(|(_, after)| after.contains("deadline 9ms /* a */ // b\n    ;")), "{found:#?}");
}

#[test]
fn a_fix_spares_the_other_mappings() {
    let cuts_a_load =
        |text: &str| fixes_for(text, Subject::Task(TaskId(1))).iter().any(|(title, _)| title.starts_with("Cut"));
    let other = "mapping Other of App on Board {
      scheduler a { CPU on cpu; } scheduler b { CPU on spare; } map Log to a; map Filter to b;
      assert possible running(Log) && !running(Filter);
    }";
    let text = LATE.replace("2ms..6ms", "3.5ms").replace("7000us", "3.5ms");
    assert!(cuts_a_load(&text));
    assert!(!cuts_a_load(&format!("{text}{other}")));
}

#[test]
fn an_import_is_left_alone() {
    struct Library;
    impl Loader for Library {
        fn load(&mut self, _: &std::path::Path, import: &str) -> Result<Source, String> {
            Ok(Source::new(import, format!("const LIMIT = 7ms; {}", &LATE[..LATE.find("mapping").unwrap()])))
        }
    }
    let text = format!("import \"library\"; {}", LATE[LATE.find("mapping").unwrap()..].replace("7000us", "LIMIT"));
    let model = Model::new(Source::new("main", text), &mut Library, Settings::default());
    let checked = fixture::diagnosis(&model).mappings.remove(0);
    let found = fixes(&model, &checked, Subject::Task(TaskId(1)), &Cache::default(), &());
    assert!(found.iter().flat_map(|fix| &fix.edits).all(|edit| edit.span.file == dseir_model::FileId::ROOT));
    assert!(found.last().unwrap().title.starts_with("Set the deadline of Filter to 9 ms (in place of const LIMIT)"));
}

#[test]
fn a_cancelled_search_finds_nothing() {
    struct Cancelled;
    impl Monitor for Cancelled {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let model = fixture::model(LATE);
    let checked = fixture::diagnosis(&model).mappings.remove(0);
    assert_eq!(fixes(&model, &checked, Subject::Task(TaskId(1)), &Cache::default(), &Cancelled), []);
}

#[test]
fn priorities_are_found_whenever_some_order_is_schedulable() {
    let (mut random, mut cured) = (fastrand::Rng::with_seed(5), 0);
    let digits = |code: usize| [code % 4, code / 4 % 4, code / 16 % 4, code / 64];
    let orders: Vec<[usize; 4]> = (0..256).map(digits).filter(|order| (0..4).all(|it| order.contains(&it))).collect();
    for _ in 0..20 {
        let task = |n| format!("task T{n} {{ sporadic {}; load CPU = {}; }}", random.u8(12..30), random.u8(1..=3));
        let tasks: String = (0..4).map(task).collect();
        let deadlines: [u8; 4] = std::array::from_fn(|_| random.u8(2..=12));
        let text = |order: &[usize; 4]| {
            let line = |n: usize| format!("map T{n} to os priority {} deadline {};", order[n], deadlines[n]);
            on_one_cpu(&tasks, "fixed", &(0..4).map(line).collect::<String>())
        };
        let is_schedulable = |text: &str| report(text).verdict == Verdict::Schedulable;
        let written = text(&orders[0]);
        let Some(finding) = fixture::diagnosis(&fixture::model(&written)).mappings.remove(0).findings.pop() else {
            continue;
        };
        let found = fixes_for(&written, finding.subject);
        let reordered = found.iter().any(|(title, after)| title.contains("the priorit") && is_schedulable(after));
        assert_eq!(reordered, orders.iter().any(|order| is_schedulable(&text(order))), "{written}");
        cured += usize::from(reordered);
    }
    assert!(cured >= 8, "{cured}");
}
