//! The models of `test-data/models/examples`: their worst cases, reports and pictures.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, with_code};
use crate::timeline::tooltips;

fn examples() -> Folder {
    let folder = Folder::with(&[]);
    folder.copy("test-data/models/examples", "");
    folder
}

fn output(words: &str, status: i32) -> String {
    let outcome = examples().run(words);
    assert_eq!(outcome.status, status, "{}{}", outcome.stdout, outcome.stderr);
    outcome.stdout
}

fn json(words: &str, status: i32) -> Value {
    serde_json::from_str(&output(words, status)).unwrap()
}

/// In microseconds: those of the tasks, then those of the properties that measure something.
fn worst_cases(name: &str) -> Vec<i64> {
    let report = json(&format!("--check --exact --timeout 600 --format json {name}.dseir"), 0);
    let mapping = &report["files"][0]["mappings"][0];
    let answers = ["tasks", "properties"].into_iter().flat_map(|list| mapping[list].as_array().unwrap());
    let exact = answers.inspect(|answer| assert_eq!(answer["worst_seen"], answer["worst_bound"], "{answer}"));
    exact.filter_map(|answer| Some(answer["worst_seen"].as_i64()? * mapping["tick_ns"].as_i64()? / 1000)).collect()
}

#[test]
fn with_offsets_a_frame_waits_for_one_other() {
    // The most urgent one waits only for a frame that began a tick before it.
    assert_eq!(worst_cases("can-offsets"), [1080, 1080, 1080, 1070, 1080, 1080]);
    assert!(output("--check can-offsets.dseir --set GAP=0ms", 1).contains("Coolant can miss its deadline"));
}

#[test]
fn work_that_outlasts_a_window_goes_on_in_the_next() {
    // Guidance runs from 2 to 5 and from 12 to 13, and Position from 6 to 10 and from 26 to 28. Position's next job can
    // end at 108, so what Gps read at 5 is still read by the job of Guidance that ends at 113.
    assert_eq!(worst_cases("arinc-653"), [2, 13, 6, 28, 20, 37, 108].map(|ms| ms * 1000));
    insta::assert_snapshot!(output("trace arinc-653.dseir --task Logger", 0));
    assert!(output("--check arinc-653.dseir --set FUSION=9ms", 1).contains("its window is closed for 35 ms"));
}

#[test]
fn a_sample_can_just_miss_each_reader() {
    // Frame writes the angle of 10 ms by 12. Control can read at 11.5 and 21.5, and writes 10 ms later. So Motor acts on
    // the angle of 0 ms for the last time at 27, and on the next one at 32.
    assert_eq!(worst_cases("control-chain"), [500, 1500, 500, 2500, 500, 32_000, 27_000]);
    let table = output("--check control-chain.dseir", 0);
    let row = table.lines().find(|line| line.starts_with("  age Angle ~> Filter -> Frame ~> Control ~> Motor "));
    assert!(row.is_some_and(|row| row.ends_with(" unconstrained")), "{table}");
    insta::assert_snapshot!(output("trace control-chain.dseir --property 1", 0));
    let title = "The worst age of data from Angle to Motor in ByWire: 27 ms";
    assert!(output("trace control-chain.dseir --property 2", 0).starts_with(title));
}

#[test]
fn three_scans_become_four_bands() {
    // The first band of a round of 30 ms is printed by 20 to 23. If Scale is slow and then quick, the fourth arrives at 26
    // and is printed by 41, with lines that were scanned at 10.
    assert_eq!(worst_cases("multi-rate"), [2, 5, 15, 33, 31].map(|ms| ms * 1000));
    let svg = output("trace multi-rate.dseir --property 1 --format svg", 0);
    assert_eq!(tooltips(&svg).iter().filter(|(_, tooltip)| tooltip.contains("\ncounted end ")).count(), 4);
    assert!(output("--check multi-rate.dseir --set SCALE=8ms", 1).contains("the throughput of Print can fall below"));
}

#[test]
fn every_report_has_the_way_of_a_late_sample() {
    let late = "control-chain.dseir --set CONTROL=20ms";
    let report = json(&format!("--check --format json {late}"), 1);
    let property = &report["files"][0]["mappings"][0]["properties"][0];
    let hops = property["run"]["hops"].as_array().unwrap();
    assert_eq!((hops.len(), &hops[4]["task"], &hops[4]["written"]), (5, &json!("Motor"), &property["run"]["to"]));
    let taken = property["run"]["to"].as_i64().unwrap() - property["run"]["since"].as_i64().unwrap();
    assert_eq!(taken, property["worst_seen"]);
    assert_eq!(with_code(&report["files"][0]["diagnostics"], "property-fails").len(), 1);

    assert!(output(&format!("--check --format sarif {late}"), 1).contains("Control reads the sample and passes it on"));
    let junit = output(&format!("--check --format junit {late}"), 1);
    assert!(junit.contains(r#"failures="1" errors="0" skipped="0""#) && junit.contains("20 ms in Control"), "{junit}");
    let trace = json(&format!("trace --format perfetto {late}"), 0);
    assert!(trace["traceEvents"].as_array().unwrap().iter().any(|event| event["name"] == "in Control: 20 ms"));
}

#[test]
fn a_graph_has_rates_sampled_links_and_schedulers() {
    for (name, words) in [
        ("multi-rate", ["count 4", "takes 6", "3 initial tokens"]),
        ("control-chain", ["sampled", "clock rack_clock, any phase", "logical execution time"]),
        ("arinc-653", ["open 10 ms to 15 ms", "every 20 ms", "slice 1 ms"]),
    ] {
        for format in ["svg", "dot"] {
            let graph = output(&format!("graph {name}.dseir --format {format}"), 0);
            assert!(words.iter().all(|word| graph.contains(word)), "{graph}");
        }
    }
}

#[test]
fn a_property_without_a_limit_has_a_lens() {
    let mut client = Client::with_capabilities(&[], json!({ "experimental": { "commands": ["dseir.showTimeline"] } }));
    client.open("m.dseir", &examples().read("multi-rate.dseir"));
    client.checked("m.dseir", 1);
    let lenses = client.lenses("m.dseir");
    let lens = lenses.as_array().unwrap().iter().find(|lens| lens["command"] == "dseir.showTimeline").unwrap();
    assert_eq!((&lens["title"], &lens["arguments"][0]["property"]), (&json!("show the worst case: 31 ms"), &json!(1)));
}
