//! The lints that say what a pass does not cover.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{Folder, each, with_code};
use crate::models::{COARSE, schedulable};

fn design(tasks: &str, lines: &str) -> String {
    format!(
        "application A {{ {tasks} }}\nplatform P {{ resource cpu: CPU; }}\n\
         mapping Design of A on P {{\n  scheduler os {{ CPU on cpu; }} map B to os deadline 4;\n  {lines}\n}}\n"
    )
}

fn diagnostics(folder: &Folder, status: i32) -> Value {
    let outcome = folder.run("--check --format json m.dseir");
    assert_eq!(outcome.status, status, "{}", outcome.stdout);
    outcome.json()["files"][0]["diagnostics"].take()
}

#[test]
fn each_warns_obeys_its_level_and_fails_only_as_an_error() {
    let chain = |edges: &str, port: &str, lines: &str| {
        let tasks = format!(
            "var n: int = 0; task A {{ period 20; end {{ n = 1 - n; }} {edges} }} task B {{ port p {port}; load CPU = 3; }}"
        );
        design(&tasks, lines)
    };
    let latency = "latency A -> B within 9;";
    let cases = [
        ("vacuous-property", chain("edge B.p;", "", "assert whenever n == 2 eventually n == 0;")),
        ("vacuous-property", chain("edge B.p when n == 2;", "", latency)),
        ("queued-deadline", chain("edge B.p; edge B.p;", "", "")),
        ("lossy-latency", chain("edge B.p;", "capacity 1 overflow drop_oldest", latency)),
        ("tick-sensitive", COARSE.to_owned()),
    ];
    let sound = diagnostics(&Folder::with(&[("m.dseir", &chain("edge B.p;", "", latency))]), 0);
    for (code, text) in cases {
        assert!(with_code(&sound, code).is_empty(), "{sound}");
        let folder = Folder::with(&[("m.dseir", &text)]);
        let found = diagnostics(&folder, 0);
        let [found] = with_code(&found, code)[..] else { panic!("{code}: {found}") };
        assert_eq!(found["severity"], "warning");
        for (level, status, shown) in [("error", 1, 1), ("off", 0, 0)] {
            folder.write("dseir.toml", format!("[lints]\n{code} = \"{level}\"").as_bytes());
            assert_eq!(with_code(&diagnostics(&folder, status), code).len(), shown, "{code}");
        }
        let (mut lines, allow) = (text.lines().collect::<Vec<_>>(), format!("// dseir: allow({code})"));
        lines.insert(found["line"].as_u64().unwrap() as usize - 1, &allow);
        assert!(with_code(&diagnostics(&Folder::with(&[("m.dseir", &lines.join("\n"))]), 0), code).is_empty());
    }
}

/// The `tick-sensitive` of `m.dseir` in the editor, and its code actions.
fn in_the_editor(files: &[(&str, &str)], text: &str) -> (Value, Value) {
    let mut client = Client::with_capabilities(files, json!({ "experimental": { "dseirStatus": true } }));
    client.open("m.dseir", text);
    assert_eq!(client.status("m.dseir")["mappings"][0]["outcome"], "passes");
    let found = with_code(&client.shown(), "tick-sensitive")[0].clone();
    let actions = client.code_actions("m.dseir", &found["range"]);
    (found, actions)
}

#[test]
fn the_tick_fix_gives_the_model_that_failed() {
    let text = COARSE.replace("period 100ms; load CPU = 10ms", "period 10; load CPU = 1");
    let (found, actions) = in_the_editor(&[], &text);
    assert_eq!(actions[0]["title"], "Set the tick to 1ms, and give the bare times their units");
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let edits = actions[0]["edit"]["changes"].as_object().unwrap().values().next().unwrap();
    for edit in edits.as_array().unwrap().iter().rev() {
        let at = |end: &str, what: &str| edit["range"][end][what].as_u64().unwrap() as usize;
        lines[at("start", "line")]
            .replace_range(at("start", "character")..at("end", "character"), edit["newText"].as_str().unwrap());
    }
    let fixed = lines.join("\n") + "\n";
    assert_eq!(fixed, COARSE.replace("tick 10ms", "tick 1ms"));
    let after = diagnostics(&Folder::with(&[("m.dseir", &fixed)]), 1);
    let headline = |it: &Value| it["message"].as_str().unwrap().lines().next().unwrap().to_owned();
    assert_eq!(headline(&found), format!("with a tick of 1ms, {}", headline(with_code(&after, "deadline-miss")[0])));
}

#[test]
fn a_tick_in_an_import_is_pointed_out_and_not_half_fixed() {
    let text = format!("import \"tick.dseir\";\n{COARSE}");
    for text in [text.replace("tick 10ms;", ""), text] {
        let (_, actions) = in_the_editor(&[("tick.dseir", "tick 10ms;")], &text);
        assert_eq!(each(&actions, "title"), ["Silence `tick-sensitive` here"]);
        let found = diagnostics(&Folder::with(&[("tick.dseir", "tick 10ms;"), ("m.dseir", &text)]), 0);
        assert_eq!(with_code(&found, "tick-sensitive")[0]["related"][0]["path"], "tick.dseir");
    }
}

#[test]
fn without_a_failure_at_the_finer_tick_nothing_is_said() {
    for text in [COARSE.replace("deadline 10ms", "deadline 20ms"), schedulable()] {
        assert!(with_code(&diagnostics(&Folder::with(&[("m.dseir", &text)]), 0), "tick-sensitive").is_empty());
    }
}
