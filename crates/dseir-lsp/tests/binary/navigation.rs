//! The language features that reach across files, through the protocol.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::features::at;
use crate::folder::each;

const LIBRARY: &str = "application App { task Fast { period 5; } }\nplatform Board {}\n";
const MAIN: &str = "import \"lib/app.dseir\";\nmapping Main of App on Board { map Fast priority }\n";
const CLOSED: &str = "import \"../lib/app.dseir\";\nmapping Other of App on Board { map Fast; }\nplatform Big {}\n";

/// `main.dseir` is open and unsaved, and `stranger.dseir` has the same names but shares no file.
fn workspace(capabilities: Value) -> Client {
    let files = [("lib/app.dseir", LIBRARY), ("deep/closed.dseir", CLOSED), ("stranger.dseir", LIBRARY)];
    let mut client = Client::with_capabilities(&files, capabilities);
    client.open("main.dseir", MAIN);
    client
}

fn location(client: &Client, name: &str, line: u32, start: u32) -> Value {
    json!({ "uri": client.uri(name), "range": range((line, start), (line, start + 4)) })
}

fn rename(client: &mut Client, around: &str, new: &str) -> Result<Value, Value> {
    let mut params = at(client, "main.dseir", MAIN, around);
    params["newName"] = json!(new);
    client.try_request("textDocument/rename", params)
}

#[test]
fn a_definition_is_found_in_the_buffer_that_stands_for_an_import() {
    let mut client = workspace(json!({}));
    let params = at(&client, "main.dseir", MAIN, "F|ast");
    let on_disk = client.request("textDocument/definition", params.clone());
    assert_eq!(on_disk, json!([location(&client, "lib/app.dseir", 0, 23)]));
    client.open("lib/app.dseir", &format!("\n{LIBRARY}"));
    let in_buffer = client.request("textDocument/definition", params);
    assert_eq!(in_buffer, json!([location(&client, "lib/app.dseir", 1, 23)]));
}

#[test]
fn references_reach_importers_whether_open_or_not() {
    let mut client = workspace(json!({}));
    client.open("lib/app.dseir", LIBRARY);
    let mut params = at(&client, "lib/app.dseir", LIBRARY, "|Fast");
    params["context"] = json!({ "includeDeclaration": false });
    let expected = json!([location(&client, "deep/closed.dseir", 1, 36), location(&client, "main.dseir", 1, 35)]);
    assert_eq!(client.request("textDocument/references", params), expected);
}

#[test]
fn a_rename_edits_every_file_that_names_the_thing() {
    let mut client = workspace(json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }));
    let change = |client: &Client, name, version: Option<i32>, line, start| {
        let edit = json!({ "range": location(client, name, line, start)["range"], "newText": "Quick" });
        json!({ "textDocument": { "uri": client.uri(name), "version": version }, "edits": [edit] })
    };
    let expected = [
        change(&client, "deep/closed.dseir", None, 1, 36),
        change(&client, "lib/app.dseir", None, 0, 23),
        change(&client, "main.dseir", Some(1), 1, 35),
    ];
    assert_eq!(rename(&mut client, "F|ast", "Quick").unwrap(), json!({ "documentChanges": expected }));
    let plain = rename(&mut workspace(json!({})), "F|ast", "Quick").unwrap();
    assert_eq!(plain["changes"].as_object().unwrap().len(), 3);
}

#[test]
fn a_rename_is_refused_with_its_reason() {
    let mut client = workspace(json!({ "textDocument": { "rename": { "prepareSupport": true } } }));
    assert_eq!(client.capabilities["renameProvider"], json!({ "prepareProvider": true }));
    let prepared = ["B|oard", "map|ping"].map(|around| {
        let params = at(&client, "main.dseir", MAIN, around);
        client.request("textDocument/prepareRename", params)
    });
    assert_eq!(prepared, [range((1, 23), (1, 28)), Value::Null]);
    let [clash, reserved] = ["Big", "if"].map(|new| rename(&mut client, "B|oard", new).unwrap_err());
    assert_eq!(clash["message"], "the name `Big` is taken by the platform at closed.dseir:3");
    assert_eq!(reserved["message"], "`if` is a reserved word");
}

#[test]
fn a_text_that_is_no_file_can_be_renamed_in() {
    let (mut client, name, text) = (Client::start(&[]), "untitled:One", "const A = 1; const B = A;");
    client.open(name, text);
    let mut params = at(&client, name, text, "|A");
    params["newName"] = json!("C");
    assert_eq!(each(&client.request("textDocument/rename", params)["changes"][name], "newText"), ["C", "C"]);
}

#[test]
fn workspace_symbols_come_from_files_and_buffers() {
    let found = workspace(json!({})).request("workspace/symbol", json!({ "query": "i" }));
    assert_eq!(each(&found, "name"), ["Big", "Main"]);
}

#[test]
fn an_import_is_a_link_and_its_path_is_completed() {
    let mut client = workspace(json!({}));
    let links =
        client.request("textDocument/documentLink", json!({ "textDocument": { "uri": client.uri("main.dseir") } }));
    assert_eq!(links, json!([{ "range": range((0, 8), (0, 21)), "target": client.uri("lib/app.dseir") }]));
    let [top, inside] = ["\"|lib", "lib/|"].map(|around| {
        let params = at(&client, "main.dseir", MAIN, around);
        client.request("textDocument/completion", params)
    });
    assert_eq!(
        (each(&top, "label"), each(&inside, "label")),
        (vec!["deep", "lib", "stranger.dseir"], vec!["app.dseir"])
    );
}
