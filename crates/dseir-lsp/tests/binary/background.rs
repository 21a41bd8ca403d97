//! What users of other background verifiers complain of, none of which may happen here.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::folder::{each, with_code};
use crate::models::{ENDLESS, LIBRARY, MAPPING, late, schedulable};

const FILE: &str = "model.dseir";
const PATIENT: (&str, &str) = ("dseir.toml", "timeout = 3600");

/// A task that is always late, beside an assertion that takes for ever.
fn late_and_endless() -> String {
    ENDLESS
        .replace(
            "}\nplatform Board {",
            "  task Late { period 4; load GPU = 3; }\n}\nplatform Board { resource gpu: GPU;",
        )
        .replace("  map Mix", "  scheduler other { GPU on gpu; }\n  map Late to other deadline 2;\n  map Mix")
}

fn run(client: &mut Client, command: &str) {
    client.request("workspace/executeCommand", json!({ "command": command, "arguments": [client.uri(FILE)] }));
}

#[test]
fn warnings_move_with_the_text_and_are_marked_until_replaced() {
    let mut client = Client::start(&[]);
    client.open(FILE, &format!("{}const SPARE = 1;\n", late()));
    let first = client.checked(FILE, 1);
    assert_eq!(with_code(&first, "deadline-miss")[0]["range"], range((10, 28), (10, 41)));
    client.published.clear();

    client.change(FILE, 2, json!([{ "range": range((0, 0), (0, 0)), "text": "const\n" }]));
    let broken = client.checked(FILE, 2);
    let miss = with_code(&broken, "deadline-miss")[0];
    assert_eq!((&miss["range"], &miss["data"]), (&range((11, 28), (11, 41)), &json!({ "outOfDate": true })));
    assert!(miss["message"].as_str().unwrap().starts_with("(out of date) Slow can miss"));
    assert_eq!(with_code(&broken, "unused")[0]["data"]["outOfDate"], true);
    assert_eq!(with_code(&broken, "syntax").len(), 1);
    assert_eq!(each(&client.lenses(FILE), "title"), ["(out of date) unschedulable: 1 late task"]);
    assert_eq!(client.code_actions(FILE, &miss["range"]), json!([]));

    client.change(FILE, 3, json!([{ "range": range((0, 0), (1, 0)), "text": "" }]));
    assert_eq!(client.checked(FILE, 3), first);
    assert!(client.published.iter().all(|it| with_code(&it["diagnostics"], "deadline-miss").len() == 1), "it blinks");
}

#[test]
fn an_old_result_hides_no_new_error() {
    let mut client = Client::start(&[]);
    client.open(FILE, &late());
    client.checked(FILE, 1);
    client.change(FILE, 2, json!([{ "text": late().replace("deadline 10ms", "deadline X + 10ms") }]));
    let status = client.status(FILE);
    assert_eq!((&status["errors"], &status["mappings"]), (&json!(1), &json!([])));
    let shown = client.shown();
    assert_eq!(shown.as_array().unwrap().iter().filter(|it| it["severity"] == 1).count(), 1);
    assert!(with_code(&shown, "deadline-miss").is_empty());
}

#[test]
fn an_old_success_is_not_shown_as_current() {
    let mut client = Client::start(&[PATIENT]);
    client.open(FILE, &ENDLESS.replace("assert always", "// assert always"));
    assert_eq!(client.status(FILE)["mappings"][0]["verdict"], "schedulable");
    client.change(FILE, 2, json!([{ "text": ENDLESS }]));
    assert_eq!(client.next("dseir/status", |status| status["version"] == 2)["mappings"][0]["verdict"], Value::Null);
    assert_eq!(each(&client.lenses(FILE), "title"), ["(out of date) schedulable", "stop"]);
}

#[test]
fn a_success_never_turns_into_a_time_out() {
    let mut client = Client::start(&[]);
    client.open(FILE, &schedulable());
    client.status(FILE);
    // Enough other work to empty the cache, and then no time for a check.
    client.open("other.dseir", "");
    for version in 2..80 {
        client.change(
            "other.dseir",
            version,
            json!([{ "text": schedulable().replace("20ms", &format!("{}ms", 20 + version)) }]),
        );
        client.checked("other.dseir", version);
    }
    client.folder.write("dseir.toml", b"timeout = 1e-9");
    client.change(FILE, 2, json!([{ "text": format!("// a comment\n{}", schedulable()) }]));
    assert_eq!(client.status(FILE)["mappings"][0]["verdict"], "schedulable");
    client.change(FILE, 3, json!([{ "text": schedulable().replace("3ms", "2ms") }]));
    assert_eq!(client.status(FILE)["mappings"][0]["verdict"], "inconclusive");
}

#[test]
fn only_the_changed_part_is_checked_again() {
    let text = "application A { task X { period 5; load C = 1; } task Y { period 7; load C = 2; } }
        platform P { resource one: C; resource two: C; }
        mapping M of A on P { scheduler a { C on one; } scheduler b { C on two; } map X to a; map Y to b; }";
    let mut client = Client::start(&[]);
    client.open(FILE, text);
    assert_eq!(client.status(FILE)["mappings"][0]["cachedParts"], 0);
    client.change(FILE, 2, json!([{ "text": text.replace("C = 2", "C = 3") }]));
    let expected = json!({ "name": "M", "checking": false, "verdict": "schedulable", "outcome": "passes", "summary": "schedulable", "parts": 2, "cachedParts": 1 });
    assert_eq!(client.status(FILE)["mappings"], json!([expected]));
}

#[test]
fn a_miss_is_shown_while_its_check_goes_on() {
    let mut client = Client::start(&[("dseir.toml", "timeout = 3600\nexact = true")]);
    client.open(FILE, &late_and_endless());
    let status = client.next("dseir/status", |status| status["mappings"][0]["verdict"] == "unschedulable");
    assert_eq!((&status["checking"], &status["mappings"][0]["checking"]), (&json!(true), &json!(true)));
    // Only a replayed run can name the job and say when it ends.
    let shown = client.shown();
    assert!(with_code(&shown, "deadline-miss")[0]["message"].as_str().unwrap().contains("released at"), "{shown}");
    assert!(with_code(&shown, "inconclusive").is_empty());
}

#[test]
fn each_mapping_is_shown_when_its_own_check_ends() {
    let quick = "mapping Quick of App on Board { scheduler os { CPU on cpu; } map Mix to os; }\nmapping Main";
    let mut client = Client::start(&[PATIENT]);
    client.open(FILE, &ENDLESS.replace("mapping Main", quick));
    let status = client.next("dseir/status", |status| status["mappings"][0]["checking"] == false);
    assert_eq!(each(&status["mappings"], "summary"), ["schedulable", "checking…"]);
}

#[test]
fn the_stop_button_and_the_stop_command_stop() {
    let mut client = Client::with_capabilities(&[PATIENT], json!({ "window": { "workDoneProgress": true } }));
    client.open(FILE, ENDLESS);
    let begun = client.next("$/progress", |progress| progress["value"]["kind"] == "begin");
    assert_eq!(
        (&begun["value"]["title"], &begun["value"]["cancellable"]),
        (&json!("Checking model.dseir"), &json!(true))
    );
    client.notify("window/workDoneProgress/cancel", json!({ "token": begun["token"] }));
    client.next("$/progress", |progress| progress["token"] == begun["token"] && progress["value"]["kind"] == "end");
    let lenses = client.lenses(FILE);
    assert!(each(&lenses, "title")[0].ends_with("the check was stopped"), "{lenses}");
    assert_eq!(lenses[1]["command"], "dseir.checkAgain");
    assert_eq!(with_code(&client.shown(), "inconclusive").len(), 1);

    run(&mut client, "dseir.checkAgain");
    client.next("$/progress", |progress| progress["value"]["kind"] == "begin");
    run(&mut client, "dseir.stop");
    client.next("$/progress", |progress| progress["value"]["kind"] == "end");
    #[cfg(target_os = "linux")]
    client.wait_until_idle();
}

#[test]
fn an_inconclusive_check_offers_to_go_on_longer() {
    let mut client = Client::start(&[("dseir.toml", "timeout = 0.05")]);
    client.open(FILE, ENDLESS);
    client.status(FILE);
    let lens = client.lenses(FILE)[1].take();
    assert_eq!(lens["title"], "check longer (0.2 s)");
    client.request("workspace/executeCommand", lens);
    client.next("dseir/status", |status| status["checking"] == true);
    assert!(client.status(FILE)["mappings"][0]["summary"].as_str().unwrap().ends_with("budget of 0.2 s ran out"));
    let misspelt = client.try_request("workspace/executeCommand", json!({ "command": "dseir.stopp" })).unwrap_err();
    assert!(misspelt["message"].as_str().unwrap().contains("did you mean `dseir.stop`?"));
}

#[cfg(target_os = "linux")]
#[test]
fn after_fixes_and_refinements_the_server_rests() {
    let capabilities = json!({ "textDocument": { "inlayHint": {}, "codeAction": {} } });
    let mut client = Client::with_capabilities(&[PATIENT], capabilities);
    // Quickly proved, but nothing shows that the longer load never comes.
    let hard = ENDLESS
        .replace("assert always", "//")
        .replace("2; load CPU = 1", "3; load CPU = 2 - min(1, abs(x * x - 2 * (y + 1) * (y + 1)))");
    client.open("hard.dseir", &hard);
    client.open("endless.dseir", ENDLESS);
    client.open(FILE, &late());
    client.status(FILE);
    client.close("endless.dseir");
    client.wait_until_idle();
    assert_ne!(client.code_actions(FILE, &range((10, 0), (10, 0))), json!([]));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_client() {
    let mut editor = std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut client = Client::with_params(&[PATIENT], json!({ "processId": editor.id() }));
    client.open(FILE, ENDLESS);
    client.diagnostics(FILE, 1, true);
    editor.wait().unwrap();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn only_what_the_client_supports_is_sent() {
    let refresh = json!({ "refreshSupport": true });
    let mut able =
        Client::with_capabilities(&[], json!({ "workspace": { "inlayHint": refresh, "codeLens": refresh } }));
    able.open(FILE, &late());
    able.next("workspace/inlayHint/refresh", |_| true);
    able.next("workspace/codeLens/refresh", |_| true);

    let mut plain = Client::with_capabilities(&[("dseir.toml", "timeout = 0.5")], json!({}));
    plain.open(FILE, ENDLESS);
    plain.status(FILE);
    plain.lenses(FILE);
    let mut methods = plain.received.iter().filter_map(|message| message["method"].as_str());
    assert_eq!(methods.find(|method| !["dseir/status", "textDocument/publishDiagnostics"].contains(method)), None);
}

#[test]
fn after_random_edits_the_results_are_those_of_a_fresh_server() {
    let (mut random, mut client) = (fastrand::Rng::with_seed(4), Client::start(&[]));
    let mut text = format!("{LIBRARY}{MAPPING}{}", MAPPING.replace("Main", "Other").replace(" preemptive", ""));
    client.open("untitled:1", &text);
    let (mut version, mut verdicts) = (1, Vec::new());
    for _ in 0..25 {
        let mut edit = |text: &mut String, at: usize, length: usize, new: &str| {
            let (line, column) =
                (text[..at].matches('\n').count() as u32, text[..at].rsplit('\n').next().unwrap().len());
            text.replace_range(at..at + length, new);
            version += 1;
            let range = range((line, column as u32), (line, (column + length) as u32));
            client.change("untitled:1", version, json!([{ "range": range, "text": new }]));
        };
        for _ in 0..random.usize(1..4) {
            let at = random.choice(text.match_indices("ms").skip(1).map(|(at, _)| at - 1).collect::<Vec<_>>()).unwrap();
            if random.bool() {
                edit(&mut text, at, 0, "{");
                edit(&mut text, at, 1, "");
            }
            edit(&mut text, at, 1, &random.u8(1..8).to_string());
            edit(&mut text, 0, 0, ["", " ", "\n", "// note\n"][random.usize(..4)]);
        }
        let edited = (client.checked("untitled:1", version), client.lenses("untitled:1"));
        let mut fresh = Client::start(&[]);
        fresh.open("untitled:1", &text);
        assert_eq!(edited, (fresh.checked("untitled:1", 1), fresh.lenses("untitled:1")), "{text}");
        verdicts.extend(each(&edited.1, "title").iter().map(|title| title.starts_with("schedulable")));
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}
