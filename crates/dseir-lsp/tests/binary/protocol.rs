//! The language server, through the protocol.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::folder::{each, with_code};
use crate::models::{ENDLESS, LIBRARY, MAPPING, TWO_TASKS, late, schedulable};

fn misses(diagnostics: &Value) -> usize {
    with_code(diagnostics, "deadline-miss").len()
}

#[test]
fn a_miss_is_underlined_and_its_fix_takes_it_away() {
    let mut client = Client::start(&[]);
    client.open("two tasks.dseir", TWO_TASKS);
    let diagnostics = client.checked("two tasks.dseir", 1);
    let [miss] = with_code(&diagnostics, "deadline-miss")[..] else { panic!("{diagnostics}") };
    assert_eq!((&miss["range"], &miss["severity"]), (&range((26, 25), (26, 37)), &json!(2)));
    assert_eq!(each(&miss["relatedInformation"], "message"), ["A runs for 5 ms meanwhile"]);
    assert_eq!(client.code_actions("two tasks.dseir", &range((25, 0), (25, 5))), json!([]));

    let actions = client.code_actions("two tasks.dseir", &miss["range"]);
    let titles = each(&actions, "title");
    assert_eq!(titles[0], "Set the priority of B to 3: worst response 5 ms, slack 1 ms, Shared becomes schedulable");
    assert!(titles.contains(&"Set the deadline of B to 10 ms: worst response 10 ms, Shared becomes schedulable"));
    assert_eq!((&actions[0]["isPreferred"], &actions[1]["isPreferred"]), (&json!(true), &json!(false)));
    let edits = &actions[0]["edit"]["changes"][client.uri("two tasks.dseir").as_str().unwrap()];
    assert_eq!(edits, &json!([{ "range": range((26, 23), (26, 24)), "newText": "3" }]));
    client.change("two tasks.dseir", 2, json!([{ "range": edits[0]["range"], "text": edits[0]["newText"] }]));
    assert_eq!(misses(&client.checked("two tasks.dseir", 2)), 0);
}

#[test]
fn an_edit_names_its_version_for_a_client_that_can_check_it() {
    let mut client =
        Client::with_capabilities(&[], json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }));
    client.open("untitled:Untitled-1", &late());
    let diagnostics = client.checked("untitled:Untitled-1", 1);
    assert!(with_code(&diagnostics, "deadline-miss")[0]["relatedInformation"].is_null());
    let actions = client.code_actions("untitled:Untitled-1", &range((10, 0), (10, 0)));
    assert_eq!(
        actions[0]["edit"]["documentChanges"][0]["textDocument"],
        json!({ "uri": "untitled:Untitled-1", "version": 1 })
    );
}

#[test]
fn the_editor_and_the_command_line_agree() {
    let mut client = Client::start(&[("model.dseir", TWO_TASKS)]);
    client.open("model.dseir", TWO_TASKS);
    let (shown, report) =
        (client.checked("model.dseir", 1), client.folder.run("check --format json model.dseir").json());
    let printed = &report["files"][0]["diagnostics"];
    assert_eq!(each(&shown, "code"), each(printed, "code"));
    for (shown, printed) in each(&shown, "message").into_iter().zip(each(printed, "message")) {
        assert_eq!(shown.split("\nhint: ").next(), Some(printed));
    }
}

#[test]
fn positions_are_in_the_agreed_encoding() {
    let text = late().replace("  map Slow", "/*µ𝛼*/ map Slow").replace('\n', "\r\n");
    for (offered, agreed, column) in [
        (json!(["utf-8", "utf-16"]), "utf-8", 37),
        (json!(["ebcdic", "utf-32"]), "utf-32", 33),
        (json!(["utf-16", "utf-8"]), "utf-16", 34),
        (Value::Null, "utf-16", 34),
    ] {
        let mut client = Client::with_capabilities(&[], json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(client.capabilities["positionEncoding"], agreed);
        client.open("model.dseir", &text);
        let diagnostics = client.checked("model.dseir", 1);
        assert_eq!(with_code(&diagnostics, "deadline-miss")[0]["range"], range((10, column), (10, column + 13)));
        client.change("model.dseir", 2, json!([{ "range": range((10, column + 9), (10, column + 10)), "text": "2" }]));
        assert_eq!(
            each(&client.checked("model.dseir", 2), "code").iter().find(|code| !code.starts_with("uppaal")),
            None
        );
    }
}

#[test]
fn a_burst_of_edits_ends_in_the_result_of_the_last_text() {
    let (mut client, mut random) = (Client::start(&[]), fastrand::Rng::with_seed(7));
    let mut lines: Vec<String> = late().lines().map(str::to_owned).collect();
    client.open("edited.dseir", &late());
    for version in 2..=300 {
        let line = random.usize(..lines.len());
        let (start, text) = (random.usize(..=lines[line].len()), ["", " ", "1", "x", ";", "{"][random.usize(..6)]);
        let end = lines[line].len().min(start + usize::from(random.u8(..8) == 0));
        lines[line].replace_range(start..end, text);
        let range = range((line as u32, start as u32), (line as u32, end as u32));
        client.change("edited.dseir", version, json!([{ "range": range, "text": text }]));
    }
    let mut edited = client.checked("edited.dseir", 300);
    edited.as_array_mut().unwrap().retain(|diagnostic| diagnostic["data"]["outOfDate"] != true);
    assert!(client.published.is_sorted_by_key(|published| published["version"].as_i64()));
    client.open("fresh.dseir", &(lines.join("\n") + "\n"));
    let fresh = client.checked("fresh.dseir", 1);
    assert_ne!(fresh, json!([]));
    assert_eq!(edited.to_string().replace("edited.dseir", "fresh.dseir"), fresh.to_string());
}

#[test]
fn a_long_check_holds_up_nothing_and_never_reports_on_an_old_text() {
    let mut client = Client::start(&[("dseir.toml", "timeout = 3600")]);
    client.open("model.dseir", ENDLESS);
    client.diagnostics("model.dseir", 1, true);
    client.open("other.dseir", &late());
    assert_eq!(misses(&client.checked("other.dseir", 1)), 1);
    assert_eq!(client.code_actions("model.dseir", &range((6, 0), (9, 0))), json!([]));

    client.change("model.dseir", 2, json!([{ "text": late() }]));
    assert_eq!(misses(&client.checked("model.dseir", 2)), 1);
    client.change("model.dseir", 3, json!([{ "text": ENDLESS }]));
    let shown = client.diagnostics("model.dseir", 3, true);
    assert!(with_code(&shown, "deadline-miss").iter().all(|miss| miss["data"]["outOfDate"] == true));
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert!(client.published.iter().all(|published| with_code(&published["diagnostics"], "inconclusive").is_empty()));

    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn an_unsaved_buffer_stands_in_for_an_import() {
    let mut client = Client::start(&[("lib/app.dseir", LIBRARY)]);
    client.open("main.dseir", &format!("import \"lib/../lib/app.dseir\";\n{MAPPING}"));
    assert_eq!(misses(&client.checked("main.dseir", 1)), 0);

    client.open("lib/app.dseir", &LIBRARY.replace("3ms", "7ms"));
    let diagnostics = client.checked("main.dseir", 1);
    let related = &with_code(&diagnostics, "deadline-miss")[0]["relatedInformation"][0];
    assert_eq!(related["location"], json!({ "uri": client.uri("lib/app.dseir"), "range": range((3, 7), (3, 11)) }));

    client.close("lib/app.dseir");
    assert_eq!(misses(&client.checked("main.dseir", 1)), 0);
}

#[test]
fn closing_a_text_takes_its_diagnostics_away() {
    let mut client = Client::start(&[]);
    client.open("model.dseir", "const");
    assert_eq!(each(&client.checked("model.dseir", 1), "code"), ["syntax"]);
    client.close("model.dseir");
    client.open("other.dseir", "");
    client.checked("other.dseir", 1);
    assert_eq!(client.published[1], json!({ "uri": client.uri("model.dseir"), "diagnostics": [] }));
}

#[test]
fn bad_settings_are_shown_and_the_check_goes_on() {
    let mut client = Client::start(&[("dseir.toml", "memroy = 5")]);
    client.open("model.dseir", &late());
    let diagnostics = client.checked("model.dseir", 1);
    assert_eq!(misses(&diagnostics), 1);
    assert!(each(&diagnostics, "message").last().unwrap().contains("dseir.toml:1:1: unknown key `memroy`"));
}

#[test]
fn messages_that_make_no_sense_do_no_harm() {
    let mut client = Client::start(&[]);
    client.change("unknown.dseir", 2, json!([{ "text": "" }]));
    client.close("unknown.dseir");
    client.notify("textDocument/didOpen", json!({ "textDocument": 5 }));
    assert_eq!(client.code_actions("unknown.dseir", &range((0, 0), (0, 0))), json!([]));

    client.open("model.dseir", &schedulable());
    let beyond = json!({ "range": range((99, 99), (u32::MAX, u32::MAX)), "text": "// the end" });
    client.change("model.dseir", 2, json!([beyond, { "range": range((1, 14), (1, 13)), "text": "7" }]));
    assert_eq!(misses(&client.checked("model.dseir", 2)), 1);
}

#[test]
fn leaving_without_shutdown_is_a_failure_but_no_hang() {
    for says_exit in [true, false] {
        let mut client = Client::start(&[("dseir.toml", "timeout = 3600")]);
        client.open("model.dseir", ENDLESS);
        client.diagnostics("model.dseir", 1, true);
        if says_exit {
            client.notify("exit", Value::Null)
        } else {
            client.hang_up()
        }
        assert_eq!(client.exit_status(), Some(1));
    }
}
