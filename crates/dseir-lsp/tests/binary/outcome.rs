//! Every command and view goes by a mapping's outcome.

use serde_json::json;

use crate::client::Client;
use crate::folder::{Folder, Outcome, each};
use crate::models::{ENDLESS, JAM, OVERLOAD, late, schedulable};

fn failed_latency() -> String {
    OVERLOAD.replace("WORK = 300us", "WORK = 100us").replace("400us;", "400us;\n  latency Isr -> Handler within 50us;")
}

#[test]
fn the_heading_the_report_and_the_status_agree() {
    let cases = [
        (schedulable(), 0, "passes", "is schedulable\n"),
        (late(), 1, "fails", "is unschedulable\n"),
        (failed_latency(), 1, "fails", "is failing, with 1 failed property\n"),
        (JAM.to_owned(), 1, "fails", "is failing, with 1 endless wait\n"),
        (ENDLESS.to_owned(), 3, "undecided", "is inconclusive"),
    ];
    for (text, status, outcome, heading) in cases {
        let (folder, budget) = (Folder::with(&[("m.dseir", &text)]), if status == 3 { "--timeout 0.2" } else { "" });
        let report = folder.run(&format!("--check {budget} --format json m.dseir"));
        assert_eq!((report.status, each(&report.json()["files"][0]["mappings"], "outcome")), (status, vec![outcome]));
        let table = folder.run(&format!("--check {budget} m.dseir")).stdout;
        assert!(table.contains(heading) && table.contains(" schedulable") == (status == 0), "{table}");
    }
}

#[test]
fn a_failed_latency_shows_in_the_status_and_the_lens() {
    let mut client = Client::with_capabilities(&[], json!({ "experimental": { "dseirStatus": true } }));
    client.open("m.dseir", &failed_latency());
    assert_eq!(client.status("m.dseir")["mappings"][0]["outcome"], "fails");
    let lenses = client.request("textDocument/codeLens", json!({ "textDocument": { "uri": client.uri("m.dseir") } }));
    assert_eq!(lenses[0]["command"]["title"], "failing: 1 failed property");
}

#[test]
fn a_stalled_design_is_never_best() {
    let text = format!("const SIZE = 32;\n{}", JAM.replace("capacity 32", "capacity SIZE"));
    let folder = Folder::with(&[("m.dseir", &text)]);
    let table = folder.run("sweep m.dseir --set SIZE=32,64 --minimise SIZE").stdout;
    let (all, best) = table.split_once("Pareto-best").unwrap();
    assert!(all.contains("failing") && all.contains("can wait for ever"), "{table}");
    assert!(best.contains("64") && !best.contains("32"), "{table}");

    // A stored point without an outcome was never looked at for this, and must say so.
    let lines = folder.run("sweep m.dseir --set SIZE=32,64 --format jsonl").stdout;
    folder.write("new.jsonl", lines.as_bytes());
    folder.write("old.jsonl", lines.replace("\"outcome\":\"fails\",", "").as_bytes());
    assert!(folder.run("merge new.jsonl").stdout.contains("1 proved, 1 failing"));
    assert!(folder.run("merge old.jsonl").stdout.contains("from release 0.1"));
}

#[test]
fn a_margin_stops_before_a_port_grows() {
    let folder = Folder::with(&[("m.dseir", OVERLOAD)]);
    let overloaded = folder.run("margins m.dseir --format json");
    assert_eq!((overloaded.status, overloaded.json()["mappings"][0]["margins"].take()), (1, json!(null)));
    // Of each 250 us, Isr takes 20.
    let report = folder.run("margins m.dseir --set WORK=200us --format json").json();
    let margins = report["mappings"][0]["margins"].as_array().unwrap();
    let load = margins.iter().find(|it| it["name"] == "Handler" && it["kind"] == "load").unwrap();
    assert_eq!((&load["proved"], &load["beyond"]), (&json!(30), &json!("fails")));
}

#[test]
fn no_fix_leaves_a_jam_or_a_growing_port() {
    // A longer deadline would cure the miss, and hide the overload.
    for text in [OVERLOAD.replace("deadline 400us", "deadline 310us"), JAM.to_owned()] {
        let folder = Folder::with(&[("m.dseir", &text)]);
        let list = folder.run("fix m.dseir --format json").json();
        let fixes = list["findings"].as_array().unwrap().iter().flat_map(|it| it["fixes"].as_array().unwrap());
        let last = fixes.map(|fix| fix["number"].as_u64().unwrap()).max().unwrap();
        for number in 1..=last {
            assert_eq!(
                folder.run(&format!("fix m.dseir --apply {number} -o fixed{number}.dseir")).status,
                0,
                "{list:#}"
            );
        }
    }
}

#[test]
fn an_empty_standard_input_is_no_model() {
    for (words, input) in [("--check -", ""), ("--check -", " \r\n\t\n"), ("margins -", ""), ("fix -", "\n")] {
        let outcome = Outcome::of(&mut Folder::with(&[]).command(words), input);
        assert!(outcome.status == 2 && outcome.stderr.contains("no model found"), "{words}: {}", outcome.stderr);
    }
}
