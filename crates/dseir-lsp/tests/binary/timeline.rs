//! `dseir-lsp trace` and `dseir-lsp graph`.

use crate::folder::Folder;

pub(crate) const PATHFINDER: &str = include_str!("../../../../test-data/models/real/pathfinder.dseir");
const TWO_TASKS: &str = include_str!("../../../../test-data/models/papers/two-tasks.dseir");
const PRINTER: &str = include_str!("../../../../test-data/models/papers/printer.dseir");

/// In `Slow` a latency fails, and in `Knotted` two tasks deadlock.
pub(crate) const TROUBLED: &str = "tick 1ms;
application Chain {
  task Sense { period 20; load CPU { run 1; sleep 2; run 1; } load RAM = 3; edge Act.input = 7 delay 2; }
  task Act(n: int) { port input binds n; load CPU = 4; }
}
application Knot {
  lock a; lock b;
  task One { once; load CPU { lock a { run 2; lock b { run 1; } } } }
  task Two { once offset 1; load CPU { lock b { run 2; lock a { run 1; } } } }
}
platform Board { resource cpu: CPU; resource ram: RAM capacity 8 time 0; }
mapping Slow of Chain on Board {
  scheduler os { CPU on cpu preemptive; RAM on ram; }
  map Sense to os; map Act to os;
  latency Sense -> Act within 8;
}
mapping Knotted of Knot on Board {
  scheduler os { CPU on cpu preemptive; }
  map One to os priority 1; map Two to os priority 2;
}
";

/// Always busy, and late only after more jobs than a run keeps.
const LONG: &str = "application A {
  lock l;
  task T { var n: int = 0; period 1; load CPU { lock l { run if n == 110000 then 2 else 1; } } end { n = n + 1; } }
}
platform P { resource cpu: CPU; }
mapping M of A on P { scheduler os { CPU on cpu; } map T to os; }
";

/// The `data-source` and the tooltip of each element that has them. The SVG must be well formed.
pub(crate) fn tooltips(svg: &str) -> Vec<(usize, String)> {
    let document = roxmltree::Document::parse(svg).unwrap_or_else(|error| panic!("{error}\n{svg}"));
    let tooltip = |node: roxmltree::Node| {
        let source = node.attribute("data-source")?.parse().unwrap();
        Some((source, node.children().find(|child| child.has_tag_name("title")).unwrap().text().unwrap().to_owned()))
    };
    document.descendants().filter_map(tooltip).collect()
}

fn output(model: &str, words: &str) -> String {
    let outcome = Folder::with(&[("m.dseir", model)]).run(words);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stdout
}

#[test]
fn an_inversion_shows_who_had_the_lock() {
    insta::assert_snapshot!(output(PATHFINDER, "trace m.dseir"));
    let svg = output(PATHFINDER, "trace m.dseir --format svg");
    assert!(svg.contains("blocked on data by meteo_task, which has to wait for radio_task, camera_task."), "{svg}");
}

#[test]
fn what_a_long_run_has_forgotten_is_not_drawn_as_idle() {
    let folder = Folder::with(&[("m.dseir", LONG)]);
    assert!(folder.run("trace m.dseir --from 0 --to 10").stderr.contains("the run is known from"));
    let whole = folder.run("trace m.dseir --from 0").stdout;
    for name in ["cpu ", "l "] {
        let row = whole.lines().find(|line| line.starts_with(name)).unwrap();
        assert!(!row.split_once('│').unwrap().1.contains(' '), "{whole}");
    }
}

#[test]
fn it_opens_on_the_late_job_and_not_on_those_before() {
    insta::assert_snapshot!(output(TWO_TASKS, "trace m.dseir --width 80"));
}

#[test]
fn a_property_and_a_fault_have_their_runs() {
    let runs = ["--property 1", "--fault deadlock"].map(|what| output(TROUBLED, &format!("trace m.dseir {what}")));
    insta::assert_snapshot!(runs.join("\n"));
}

#[test]
fn a_picture_is_one_file_for_both_themes() {
    let svg = output(TROUBLED, "trace m.dseir --format svg --width 600");
    assert!(tooltips(&svg).iter().any(|(_, tooltip)| tooltip.starts_with("token 7 from Sense to Act.input")));
    insta::assert_snapshot!(svg);
}

#[test]
fn perfetto_gets_microseconds_between_the_asked_times() {
    let folder = Folder::with(&[("m.dseir", TROUBLED)]);
    assert_eq!(folder.run("trace m.dseir --from 2ms --to 9 -o run.json").status, 0);
    let trace: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.path("run.json")).unwrap()).unwrap();
    let running = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["name"] == "running");
    let times: Vec<_> = running.map(|event| ["ts", "dur"].map(|key| event[key].as_f64().unwrap())).collect();
    assert_eq!(times, [[3000.0, 1000.0], [6000.0, 3000.0]]);
}

#[test]
fn a_long_window_stays_small() {
    for (format, most) in [("svg", 100_000), ("text", 10_000)] {
        let size = output(TWO_TASKS, &format!("trace m.dseir --from 0 --format {format}")).len();
        assert!(size < most, "{format}: {size}");
    }
}

#[test]
fn a_graph_has_edges_resources_and_late_tasks() {
    insta::assert_snapshot!(output(TWO_TASKS, "graph m.dseir --format dot"));
    let late = |model| tooltips(&output(model, "graph m.dseir")).iter().filter(|it| it.1.contains("LATE")).count();
    assert_eq!(late(TWO_TASKS), 1);
    let printer = tooltips(&output(PRINTER, "graph m.dseir"));
    for wanted in ["tokens from Scan to Scan.next", "tokens from Process to Print.input", "on fpga"] {
        assert!(printer.iter().any(|(_, tooltip)| tooltip == wanted), "{wanted}");
    }
}

#[test]
fn a_tangle_loses_its_longest_edges_and_says_so() {
    let task = |i: usize| format!("task T{i} {{ port p; edge T{}.p; edge T{}.p; }}", (i + 1) % 60, (i * 7 + 30) % 60);
    let tasks: String = (0..60).map(task).collect();
    let svg = output(&format!("application A {{ {tasks} }} platform P {{}} mapping M of A on P {{}}"), "graph m.dseir");
    assert!(svg.contains("too many to lay out"));
    assert!(tooltips(&svg).iter().filter(|(_, tooltip)| tooltip.starts_with("tokens from")).count() >= 60);
}

#[test]
fn a_graph_with_countless_paths_is_laid_out() {
    let task = |i: usize| format!("task T{i} {{ port p; port q; edge T{0}.p; edge T{0}.q; }}", (i + 1) % 50);
    let tasks: String = (0..50).map(task).collect();
    let svg = output(&format!("application A {{ {tasks} }} platform P {{}} mapping M of A on P {{}}"), "graph m.dseir");
    assert_eq!(tooltips(&svg).iter().filter(|(_, tooltip)| tooltip.starts_with("tokens from")).count(), 100);
}

#[test]
fn what_cannot_be_drawn_is_explained() {
    let folder = Folder::with(&[("m.dseir", TROUBLED), ("bad.dseir", "application {"), ("empty.dseir", "")]);
    for (words, status, cause) in [
        ("trace m.dseir --task Akt", 2, "did you mean `Act`?"),
        ("trace m.dseir --property 2", 2, "the mapping has 1 property"),
        ("trace m.dseir --fault zeno", 2, "no run with a zeno"),
        ("trace m.dseir --from 1s", 2, "the run is known from 0 ms to 10 ms"),
        ("trace m.dseir --from 1500us", 2, "--from 1500us: "),
        ("trace m.dseir --to soon", 2, "expected a number of ticks"),
        ("trace m.dseir -o m.dseir", 2, "would overwrite"),
        ("graph empty.dseir", 2, "has no mapping"),
        ("graph bad.dseir", 1, "bad.dseir"),
    ] {
        let outcome = folder.run(words);
        assert!(outcome.stderr.contains(cause), "{words}: {}", outcome.stderr);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{words}");
    }
}
