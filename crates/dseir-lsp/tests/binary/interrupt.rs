//! Ctrl-C ends the work, and what is known is still reported.

use std::process::Child;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::folder::{Folder, Outcome};
use crate::models::{ENDLESS, late, schedulable};

fn catches_ctrl_c(child: &Child) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    u64::from_str_radix(mask.trim(), 16).unwrap() >> (Signal::INT.as_raw() - 1) & 1 == 1
}

fn interrupted(folder: &Folder, words: &str, is_ready: impl Fn() -> bool) -> Outcome {
    let mut child = folder.command(words).env("RAYON_NUM_THREADS", "1").spawn().unwrap();
    while !catches_ctrl_c(&child) || !is_ready() {
        assert_eq!(child.try_wait().unwrap(), None, "{words} ended by itself");
        std::thread::sleep(Duration::from_millis(5));
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let outcome = Outcome::wait_for(child);
    assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
    outcome
}

#[test]
fn an_interrupted_check_is_inconclusive_and_says_why() {
    let folder = Folder::with(&[("a.dseir", ENDLESS)]);
    let outcome = interrupted(&folder, "--check --format json --timeout 600 a.dseir", || true);
    let mapping = &outcome.json()["files"][0]["mappings"][0];
    assert_eq!((outcome.status, mapping["reason"].as_str()), (3, Some("cancelled")));
    assert_eq!(mapping["properties"][0]["verdict"], "inconclusive");
}

#[test]
fn an_interrupted_simulation_reports_the_runs_so_far() {
    let folder = Folder::with(&[("a.dseir", &schedulable())]);
    for format in ["human", "json", "csv", "svg"] {
        let outcome =
            interrupted(&folder, &format!("simulate a.dseir --jobs 9000000000000 --format {format}"), || true);
        assert_eq!(
            (outcome.status, outcome.stderr.as_str()),
            (3, "Interrupted: the figures are of the runs so far.\n")
        );
        assert!(outcome.stdout.contains("Fast") && !outcome.stdout.contains("NaN"), "{}", outcome.stdout);
    }
}

#[test]
fn an_interrupted_fix_changes_nothing() {
    let text =
        format!("{}{}", late(), ENDLESS.replace("App", "Other").replace("Board", "Rack").replace("Main", "Open"));
    let folder = Folder::with(&[("a.dseir", &text)]);
    let outcome = interrupted(&folder, "fix --apply 1 --timeout 600 a.dseir", || true);
    assert_eq!((outcome.stderr.as_str(), folder.read("a.dseir")), ("Interrupted: nothing was changed.\n", text));
    assert_ne!(outcome.status, 0);
}

#[test]
fn an_interrupted_sweep_keeps_only_its_finished_points() {
    let text = format!(
        "const EASY = 1;\n{}",
        ENDLESS.replace("always ", "always EASY == 1 || ").replace("(0..9)", "(0..9) * (1 - EASY)")
    );
    let folder = Folder::with(&[("a.dseir", &text), ("out.jsonl", "")]);
    let words = "sweep a.dseir --set EASY=1,0 --timeout 600 -o out.jsonl";
    let outcome = interrupted(&folder, words, || folder.read("out.jsonl").ends_with('\n'));
    assert_eq!((outcome.status, folder.read("out.jsonl").lines().count()), (3, 1));
    assert!(outcome.stderr.contains("Interrupted: 1 point not done."), "{}", outcome.stderr);
}
