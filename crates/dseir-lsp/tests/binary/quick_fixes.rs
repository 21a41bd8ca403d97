//! Fixes for errors, lints and restrictions, through the protocol.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::folder::{each, with_code};
use crate::models::{ENDLESS, TWO_TASKS, schedulable};

const NAME: &str = "model.dseir";

/// Applies the first action on the first diagnostic with `code`, and returns the diagnostics after it.
fn cure(text: &str, code: &str, title: &str) -> Value {
    let mut client = Client::start(&[]);
    client.open(NAME, text);
    let diagnostics = client.checked(NAME, 1);
    let diagnostic = with_code(&diagnostics, code)[0];
    let action = client.code_actions(NAME, &diagnostic["range"])[0].take();
    assert!(action["title"].as_str().unwrap().starts_with(title), "{action}");
    assert_eq!(action["diagnostics"][0]["range"], diagnostic["range"]);
    let edits = action["edit"]["changes"][client.uri(NAME).as_str().unwrap()].as_array().unwrap();
    let changes = edits.iter().rev().map(|edit| json!({ "range": edit["range"], "text": edit["newText"] }));
    client.change(NAME, 2, changes.collect());
    client.checked(NAME, 2)
}

#[test]
fn each_fix_leaves_a_clean_model() {
    for (old, new, code, title) in [
        ("map Slow", "/* 𝛼 */ map Slwo", "unknown-name", "Change `Slwo` to `Slow`"),
        ("period 5ms;", "period 5ms", "syntax", "Add `;`"),
        ("  map Slow to os priority 1 deadline 10ms;\n", "", "unmapped-task", "Map `Slow` to `os`"),
        ("CPU on cpu preemptive;", "", "missing-route", "Add `CPU on cpu;` to `os`"),
        ("const", "const SPARE = 1;\nconst", "unused", "Remove the constant `SPARE`"),
        ("CPU = 2ms", "CPU = 1..2ms", "mixed-units", "Change `1` to `1ms`"),
        ("CPU = 2ms;", "CPU { run 1ms; run 1ms; }", "uppaal-unsupported", "Write these steps as a plain load"),
        ("CPU = 2ms;", "CPU { run 1ms; sleep 1ms; }", "uppaal-unsupported", "Silence `uppaal-unsupported` here"),
    ] {
        assert_eq!(cure(&schedulable().replace(old, new).replace('\n', "\r\n"), code, title), json!([]), "{title}");
    }
}

#[test]
fn a_rewritten_delay_keeps_the_miss() {
    let after = cure(TWO_TASKS, "uppaal-edge-delay", "Replace the delay by the task `A_next_delay`");
    assert_eq!(each(&after, "code"), ["deadline-miss"]);
}

#[test]
fn fixes_do_not_wait_for_the_check() {
    let mut client = Client::start(&[("dseir.toml", "timeout = 1000")]);
    client.open(NAME, ENDLESS);
    let actions = client.code_actions(NAME, &range((1, 0), (1, 0)));
    assert_eq!(each(&actions, "title"), ["Silence `uppaal-global-variable` here"]);
}
