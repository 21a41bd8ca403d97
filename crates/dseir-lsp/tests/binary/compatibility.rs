//! What users stored with a release, and what their programs read from it, still works.
//!
//! Each folder of `test-data/compatibility/` is frozen. A failure here is cured in the product, never in that folder.

use serde_json::Value;

use crate::folder::{Folder, in_repository};

/// Wording, costs, and which of several runs or fixes is shown: these keep only their fields and types.
const FREE_TO_CHANGE: [&str; 14] = [
    "message",
    "hint",
    "related",
    "methods",
    "method",
    "states",
    "elapsed_ms",
    "reason",
    "reason_text",
    "run",
    "fixes",
    "model",
    "slack_text",
    "histogram",
];
/// Random runs may be drawn in another way, and ranges may get tighter.
const ESTIMATES: [&str; 2] = ["simulate", "abstract"];

fn releases() -> Vec<Folder> {
    let names = std::fs::read_dir(in_repository("test-data/compatibility")).unwrap().map(|it| it.unwrap().file_name());
    let copy = |name: std::ffi::OsString| {
        let folder = Folder::with(&[]);
        folder.copy(&format!("test-data/compatibility/{}", name.display()), "");
        folder
    };
    let folders: Vec<Folder> = names.map(copy).collect();
    assert!(!folders.is_empty());
    folders
}

/// The first place at which `now` has lost something of `then`.
fn loss(then: &Value, now: &Value, is_free: bool) -> Option<String> {
    let is_inexact = then["worst_seen"] != then["worst_bound"];
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => then.iter().find_map(|(key, then)| {
            let Some(now) = now.get(key) else {
                // Which of these a segment has depends on its activity.
                return (!["lock", "by", "event"].contains(&key.as_str())).then(|| format!(".{key} is gone"));
            };
            let lost = match (key.as_str(), then, now) {
                // A release may add lints.
                ("diagnostics", Value::Array(then), Value::Array(now)) => {
                    let is_kept = |then: &&Value| now.iter().any(|now| loss(then, now, is_free).is_none());
                    then.iter().find(|then| !is_kept(then)).map(|gone| format!(" lacks {gone}"))
                }
                ("worst_seen" | "worst_bound", ..) if is_inexact => loss(then, now, true),
                _ => loss(then, now, is_free || FREE_TO_CHANGE.contains(&key.as_str())),
            };
            lost.map(|place| format!(".{key}{place}"))
        }),
        (Value::Array(then), Value::Array(now)) if is_free || then.len() == now.len() => {
            let mut pairs = then.iter().zip(now).enumerate();
            pairs.find_map(|(index, (then, now))| Some(format!("[{index}]{}", loss(then, now, is_free)?)))
        }
        _ => {
            let is_alike =
                then.is_null() || now.is_null() || std::mem::discriminant(then) == std::mem::discriminant(now);
            (then != now && !(is_free && is_alike)).then(|| format!(" was {then}, and is {now}"))
        }
    }
}

#[test]
fn a_loss_is_noticed_and_a_gain_is_not() {
    let then = serde_json::json!({"verdict": "meets", "run": {"from": 1}});
    let lost = |now: &str| loss(&then, &serde_json::from_str(now).unwrap(), false);
    assert_eq!(lost(r#"{"verdict": "meets", "run": {"from": 2}, "new": 0}"#), None);
    assert_eq!(lost(r#"{"verdict": "meets", "run": {}}"#).unwrap(), ".run.from is gone");
    assert_eq!(lost(r#"{"verdict": "meets", "run": {"from": "1"}}"#).unwrap(), r#".run.from was 1, and is "1""#);
    assert_eq!(lost(r#"{"verdict": "misses", "run": null}"#).unwrap(), r#".verdict was "meets", and is "misses""#);
}

#[test]
fn frozen_models_and_settings_give_their_frozen_reports() {
    for folder in releases() {
        for line in folder.read("reports/commands.txt").lines() {
            let [report, status, words] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let then = serde_json::from_str(&folder.read(&format!("reports/{report}"))).unwrap();
            let (now, is_free) = (folder.run(words), ESTIMATES.iter().any(|command| words.starts_with(command)));
            assert_eq!(
                (loss(&then, &now.json(), is_free), now.status.to_string()),
                (None, status.to_owned()),
                "{words}"
            );
        }
    }
}

#[test]
fn a_frozen_sweep_is_resumed_and_merged() {
    for folder in releases() {
        let half = folder.read("reports/sweep.jsonl");
        let resumed = folder.run("sweep models/anomaly.dseir --set BCET=78..81 -o reports/sweep.jsonl");
        assert_eq!(resumed.status, 0, "{}", resumed.stderr);
        let whole = folder.read("reports/sweep.jsonl");
        assert!(whole.starts_with(&half) && whole.lines().count() == 2 * half.lines().count(), "{whole}");
        let [then, now] =
            [half.lines().next(), whole.lines().last()].map(|it| serde_json::from_str(it.unwrap()).unwrap());
        assert_eq!(loss(&then, &now, true), None);
        assert_eq!(folder.run("merge reports/sweep.jsonl").status, 0);
    }
}

#[test]
fn no_option_or_code_is_gone() {
    for folder in releases() {
        for line in folder.read("names.txt").lines() {
            let (words, names) = line.split_once(": ").unwrap();
            let text = folder.run(words).stdout;
            let known: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-').collect();
            assert_eq!(names.split(' ').find(|name| !known.contains(name)), None, "{words}");
        }
    }
}
