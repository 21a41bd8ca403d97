//! `margins`, `simulate`, `sweep` and `merge`.

use serde_json::{Value, json};

use crate::folder::{Folder, Outcome};
use crate::models::{late, schedulable};

const ANOMALY: &str = include_str!("../../../../test-data/models/real/anomaly.dseir");
const SIZED: &str = "const CORES = 1; const PERIOD = 4;
application App { task A { period PERIOD; load CPU = 3; } task B { period PERIOD; load CPU = 3; } }
platform Board { resource cpu: CPU capacity CORES; }
mapping Main of App on Board { scheduler os { CPU on cpu preemptive; } map A to os; map B to os; }";

fn lines(text: &str) -> Vec<Value> {
    let mut lines: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    lines.sort_by_key(|line| line["point"].as_u64());
    lines
}

fn verdicts(text: &str) -> Vec<(Value, Value)> {
    lines(text).iter().map(|line| (line["set"].clone(), line["verdict"].clone())).collect()
}

#[test]
fn margins_are_tight_when_written_into_the_model() {
    let folder = Folder::with(&[("model.dseir", &schedulable()), ("late.dseir", &late())]);
    let report = folder.run("margins model.dseir --format json").json();
    let expected =
        json!({ "name": "Slow", "kind": "load", "written": 0, "proved": 3, "interval": true, "beyond": "fails" });
    assert_eq!(report["mappings"][0]["margins"][2], expected);
    assert_eq!([6, 7].map(|load| folder.run(&format!("check model.dseir --set LOAD={load}ms")).status), [0, 1]);
    assert!(folder.run("margins model.dseir").stdout.contains("+3 ms  proved all the way"));
    let refusal = folder.run("margins late.dseir");
    assert!(refusal.status == 1 && refusal.stdout.contains("has no margins"), "{}", refusal.stdout);
}

#[test]
fn a_simulation_depends_on_its_seed_alone_and_gives_no_verdict() {
    let folder = Folder::with(&[("model.dseir", &schedulable().replace("= LOAD", "= 1ms..LOAD"))]);
    let run = |options: &str, threads: &str| {
        let mut command = folder.command(&format!("simulate model.dseir --runs 20 --length 100ms {options}"));
        Outcome::of(command.env("RAYON_NUM_THREADS", threads), "").stdout
    };
    for format in ["human", "json", "csv", "svg"] {
        let report = run(&format!("--format {format}"), "1");
        assert_eq!(report, run(&format!("--format {format}"), "3"));
        assert!(report.contains("Slow") && !report.contains("schedulable"), "{report}");
    }
    assert_ne!(run("--format csv", "1"), run("--format csv --seed 1", "1"));
    roxmltree::Document::parse(&run("--format svg", "1")).unwrap();
}

#[test]
fn a_simulation_goes_on_to_a_precision_and_shows_a_miss() {
    // Slow is late with one of its seven loads.
    let folder = Folder::with(&[("model.dseir", &late().replace("= LOAD", "= 1ms..LOAD"))]);
    let outcome =
        folder.run("simulate model.dseir --runs 10 --length 19ms --precision 0.02 --confidence 0.999 --format json");
    let miss = &outcome.json()["mappings"][0]["miss_probability"];
    let [low, high] = ["low", "high"].map(|end| miss[end].as_f64().unwrap());
    assert!(outcome.status == 1 && low < 1.0 / 7.0 && 1.0 / 7.0 < high && high - low <= 0.04, "{miss}");
    assert!(folder.run("simulate model.dseir --runs 10 --trace").stdout.starts_with("Slow can miss its deadline"));
}

#[test]
fn a_sweep_finds_the_anomaly_whole_or_in_shards() {
    let folder = Folder::with(&[("anomaly.dseir", ANOMALY)]);
    let verdict = |bcet| (json!({ "BCET": bcet }), json!(if bcet < 80 { "unschedulable" } else { "schedulable" }));
    let expected: Vec<_> = (70..90).map(verdict).collect();
    assert_eq!(verdicts(&folder.run("sweep anomaly.dseir --set BCET=70..89 --format jsonl").stdout), expected);
    for shard in 1..=3 {
        assert_eq!(
            folder.run(&format!("sweep anomaly.dseir --set BCET=70..89 --shard {shard}/3 -o {shard}.jsonl")).status,
            0
        );
    }
    assert_eq!(verdicts(&folder.run("merge 3.jsonl 1.jsonl 2.jsonl 1.jsonl --format jsonl").stdout), expected);
    let partial = folder.run("merge 1.jsonl 3.jsonl");
    assert!(
        partial.status == 1 && partial.stderr.contains("7 points of 20 missing:\n  BCET=71\n"),
        "{}",
        partial.stderr
    );
}

#[test]
fn a_sweep_resumes_from_a_file_that_was_cut_anywhere() {
    let two_mappings = format!("{SIZED}\n{}", SIZED.lines().last().unwrap().replace("Main", "Other"));
    let (folder, sweep) =
        (Folder::with(&[("model.dseir", &two_mappings)]), "sweep model.dseir --set PERIOD=4..7 -o out.jsonl");
    folder.run(sweep);
    let whole = std::fs::read_to_string(folder.path("out.jsonl")).unwrap();
    let first_point = whole.match_indices('\n').nth(1).unwrap().0 + 1;
    for cut in (0..=whole.len()).step_by(97).chain([first_point]) {
        folder.write("out.jsonl", &whole.as_bytes()[..cut]);
        assert_eq!(folder.run(sweep).stderr.contains("Going on after"), cut >= first_point);
        assert_eq!(verdicts(&std::fs::read_to_string(folder.path("out.jsonl")).unwrap()), verdicts(&whole), "{cut}");
    }
    assert!(folder.run(&sweep.replace("4..7", "4..8")).stderr.contains("a sweep with other options"));
    folder.write("model.dseir", SIZED.as_bytes());
    assert!(folder.run(sweep).stderr.contains("another text of the model"));
    folder.write("out.jsonl", b"my notes");
    assert_eq!((folder.run(sweep).status, std::fs::read(folder.path("out.jsonl")).unwrap()), (2, b"my notes".to_vec()));
}

#[test]
fn a_sweep_goes_on_past_an_error_and_lists_the_best_points() {
    let folder = Folder::with(&[("model.dseir", SIZED)]);
    let outcome =
        folder.run("sweep model.dseir --set CORES=0..3 --set PERIOD=2..7 --minimise CORES,PERIOD --plot map.svg");
    let (all, best) = outcome.stdout.split_once("Pareto-best").unwrap();
    assert!(
        outcome.status == 1 && all.contains("24 points: 12 proved, 6 failing, 0 inconclusive, 6 with an error"),
        "{all}"
    );
    let best: Vec<Vec<&str>> = best.lines().skip(2).map(|line| line.split_whitespace().take(2).collect()).collect();
    assert_eq!(best, [["1", "6"], ["2", "3"]]);
    let map = std::fs::read_to_string(folder.path("map.svg")).unwrap();
    assert_eq!(
        roxmltree::Document::parse(&map).unwrap().descendants().filter(|it| it.has_tag_name("title")).count(),
        24
    );
    assert!(
        folder
            .run("sweep model.dseir --set CORES=1,2 --format csv")
            .stdout
            .ends_with("2,Main,schedulable,,1,1,,,passes\n")
    );
    assert!(folder.run("sweep model.dseir --set CORSE=1,2").stderr.contains("did you mean `CORES`"));
}

#[test]
fn the_longest_wait_of_an_eventually_shows_wherever_a_latency_does() {
    let text = "const LIMIT = 5; application App { task A { once; load CPU = 1..3; } }
        platform Board { resource cpu: CPU; }
        mapping Main of App on Board {
          scheduler os { CPU on cpu; } map A to os; assert eventually finished(A) within LIMIT;
        }";
    let folder = Folder::with(&[("model.dseir", text)]);
    let report = folder.run("check model.dseir --exact --format json").json();
    let property = &report["files"][0]["mappings"][0]["properties"][0];
    assert_eq!([&property["worst_seen"], &property["worst_bound"]], [3, 3]);
    for (command, expected) in [
        ("check model.dseir --exact", "5 ticks 3 ticks 2 ticks holds"),
        ("check model.dseir --exact --set LIMIT=1", "the longest wait takes 3 ticks, 2 ticks too long"),
        ("trace model.dseir --property 1", "The worst wait for the assertion in Main: 3 ticks"),
        ("sweep model.dseir --exact --set LIMIT=5,6 --format jsonl", r#""slack_seen":2"#),
    ] {
        let outcome = folder.run(command);
        let printed = outcome.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(printed.contains(expected), "{command}: {printed}{}", outcome.stderr);
    }
}
