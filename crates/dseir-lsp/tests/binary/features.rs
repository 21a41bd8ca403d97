//! The language features of one text, through the protocol.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::folder::each;
use crate::models::{ENDLESS, schedulable};

const FILE: &str = "model.dseir";

fn document(client: &Client, name: &str) -> Value {
    json!({ "textDocument": { "uri": client.uri(name) } })
}

/// The place in `text` of the `|` in `around`, in UTF-16.
pub(crate) fn at(client: &Client, name: &str, text: &str, around: &str) -> Value {
    let offset = text.find(&around.replace('|', "")).expect(around) + around.find('|').unwrap();
    let (line, row) = text[..offset].split('\n').enumerate().last().unwrap();
    let mut params = document(client, name);
    params["position"] = json!({ "line": line, "character": row.encode_utf16().count() });
    params
}

fn opened(text: &str, abilities: Value) -> Client {
    let mut client = Client::with_capabilities(&[], json!({ "textDocument": abilities }));
    client.open(FILE, text);
    client
}

fn ask(client: &mut Client, method: &str, text: &str, around: &str) -> Value {
    client.request(&format!("textDocument/{method}"), at(client, FILE, text, around))
}

fn ask_whole(client: &mut Client, method: &str) -> Value {
    let mut params = document(client, FILE);
    params["range"] = range((0, 0), (999, 0));
    client.request(&format!("textDocument/{method}"), params)
}

#[test]
fn completion_replaces_the_half_typed_word() {
    let text = schedulable().replace("map Slow to os priority 1 deadline 10ms;", "/* 𝛼 */ map Sl");
    let list = ask(&mut opened(&text, json!({})), "completion", &text, "map Sl|");
    assert_eq!(each(&list["items"], "label"), ["Slow"]);
    assert_eq!(list["items"][0]["textEdit"], json!({ "range": range((10, 15), (10, 17)), "newText": "Slow" }));
}

#[test]
fn snippets_go_only_to_a_client_that_takes_them() {
    let text = "application A { }";
    let plain = ask(&mut opened(text, json!({})), "completion", text, "{ |");
    assert_eq!(each(&plain["items"], "label"), ["task", "var", "lock"]);
    let abilities = json!({ "completion": { "completionItem": { "snippetSupport": true } } });
    let task = &ask(&mut opened(text, abilities), "completion", text, "{ |")["items"][1];
    assert_eq!((&task["label"], &task["insertTextFormat"]), (&json!("task (periodic)"), &json!(2)));
}

#[test]
fn a_dot_opens_a_list_of_ports_and_no_other() {
    let text = "application A { task T { port input; load CPU = 1..; edge T. } }";
    let mut client = opened(text, json!({}));
    let [range, port] = ["1..|", "T.|"].map(|around| {
        let mut params = at(&client, FILE, text, around);
        params["context"] = json!({ "triggerKind": 2, "triggerCharacter": "." });
        client.request("textDocument/completion", params)
    });
    assert_eq!((range, each(&port["items"], "label")), (Value::Null, vec!["input"]));
}

#[test]
fn signature_help_marks_the_argument() {
    let text = "const X = max(1, ";
    let help = ask(&mut opened(text, json!({})), "signatureHelp", text, "1, |");
    assert_eq!(each(&help["signatures"][0]["parameters"], "label"), ["a: int", "b: int"]);
    assert_eq!(help["activeParameter"], 1);
    let offsets = json!({ "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } });
    let help = ask(&mut opened(text, json!({ "signatureHelp": offsets })), "signatureHelp", text, "1, |");
    assert_eq!(help["signatures"][0]["parameters"][1]["label"], json!([12, 18]));
}

#[test]
fn hover_and_hints_show_the_timing_of_the_current_text_only() {
    let text = schedulable();
    let mut client = opened(&text, json!({ "hover": { "contentFormat": ["markdown"] } }));
    client.checked(FILE, 1);
    let hover = ask(&mut client, "hover", &text, "map S|low");
    let shown = hover["contents"]["value"].as_str().unwrap();
    assert!(
        shown.starts_with("```dseir\ntask Slow\n```") && shown.contains("- Worst response: 5 ms (exact)"),
        "{shown}"
    );
    let hints = ask_whole(&mut client, "inlayHint");
    assert_eq!(each(&hints, "label"), ["worst 2 ms, slack 3 ms", "worst 5 ms, slack 5 ms"]);
    assert_eq!(hints[0]["position"], json!({ "line": 9, "character": 28 }));

    let broken = text.replace("LOAD = 3ms", "LOAD = ");
    client.change(FILE, 2, json!([{ "text": broken }]));
    let hover = ask(&mut client, "hover", &broken, "map S|low");
    assert_eq!(hover["contents"]["value"], "```dseir\ntask Slow\n```\n\nTask of `App`");
    assert_eq!(ask_whole(&mut client, "inlayHint"), json!([]));
}

#[test]
fn hover_does_not_wait_for_a_check() {
    let hover = ask(&mut opened(ENDLESS, json!({})), "hover", ENDLESS, "map |Mix");
    let value = "task Mix\n\nTask of `App`\n\nIn `Main` it is not checked yet";
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": value }));
}

#[test]
fn highlights_tell_writes_from_reads() {
    let text = "application A { var x: int = 0; task T { once; end { x = x + ; } } }";
    let found = ask(&mut opened(text, json!({})), "documentHighlight", text, "var |x");
    let highlight = |start, kind| json!({ "range": range((0, start), (0, start + 1)), "kind": kind });
    assert_eq!(found, json!([highlight(20, 1), highlight(53, 3), highlight(57, 2)]));
}

#[test]
fn symbols_nest_only_for_a_client_that_can_show_that() {
    let flat = ask_whole(&mut opened(&schedulable(), json!({})), "documentSymbol");
    assert_eq!(each(&flat, "name"), ["LOAD", "App", "Fast", "Slow", "Board", "cpu", "Main", "os"]);
    assert_eq!(flat[2]["containerName"], "App");
    let abilities = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
    let nested = ask_whole(&mut opened(&schedulable(), abilities), "documentSymbol");
    assert_eq!(each(&nested[1]["children"], "name"), ["Fast", "Slow"]);
    assert_eq!(nested[1]["selectionRange"], range((2, 12), (2, 15)));
}

#[test]
fn folds_keep_the_closing_brace_in_sight() {
    let by_line = json!({ "foldingRange": { "lineFoldingOnly": true } });
    let folds = ask_whole(&mut opened(&schedulable(), by_line), "foldingRange");
    assert_eq!(folds, json!([{ "startLine": 2, "endLine": 4 }, { "startLine": 7, "endLine": 10 }]));
    let folds = ask_whole(&mut opened(&schedulable(), json!({ "foldingRange": { "rangeLimit": 1 } })), "foldingRange");
    assert_eq!(folds, json!([{ "startLine": 2, "startCharacter": 17, "endLine": 5, "endCharacter": 0 }]));
}

#[test]
fn a_selection_grows_outwards() {
    let mut client = opened("const X = 1 + 22;\n", json!({}));
    let mut params = document(&client, FILE);
    params["positions"] = json!([{ "line": 0, "character": 15 }, { "line": 99, "character": 0 }]);
    let found = client.request("textDocument/selectionRange", params);
    assert_eq!(
        [&found[0]["range"], &found[0]["parent"]["range"]],
        [&range((0, 14), (0, 16)), &range((0, 10), (0, 16))]
    );
    assert_eq!(found[1], json!({ "range": range((0, 0), (1, 0)) }));
}

#[test]
fn semantic_tokens_use_only_the_types_that_the_client_knows() {
    let known = json!({
        "requests": {}, "formats": ["relative"], "tokenTypes": ["keyword", "variable"], "tokenModifiers": ["declaration"],
    });
    let mut client = opened("const 𝛼 = 1;\nconst time = 𝛼 +", json!({ "semanticTokens": known }));
    let legend = json!({ "tokenTypes": ["variable", "keyword"], "tokenModifiers": ["declaration"] });
    assert_eq!(client.capabilities["semanticTokensProvider"]["legend"], legend);
    let tokens = [[0, 0, 5, 1, 0], [0, 6, 2, 0, 1], [1, 0, 5, 1, 0], [0, 6, 4, 0, 1], [0, 7, 2, 0, 0]];
    assert_eq!(ask_whole(&mut client, "semanticTokens/full")["data"], json!(tokens.concat()));
    let mut params = document(&client, FILE);
    params["range"] = range((1, 0), (2, 0));
    assert_eq!(client.request("textDocument/semanticTokens/range", params)["data"], json!(tokens[2..].concat()));
}

#[test]
fn a_text_that_is_not_open_has_no_answers() {
    assert_eq!(ask(&mut Client::start(&[]), "hover", "x", "|x"), Value::Null);
}
