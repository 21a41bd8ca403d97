//! What is not a proper message gets an error, and the server goes on.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::folder::with_code;
use crate::models::late;

fn assert_works(client: &mut Client) {
    client.open("model.dseir", &late());
    assert_eq!(with_code(&client.checked("model.dseir", 1), "deadline-miss").len(), 1);
}

fn error(client: &mut Client) -> (Value, Value) {
    let answer = client.wait_for(|message| message["error"].is_object());
    (answer["id"].clone(), answer["error"]["code"].clone())
}

#[test]
fn a_bad_body_is_refused() {
    let mut client = Client::start(&[]);
    for (body, id, code) in [
        ("", Value::Null, -32700),
        ("{\"jsonrpc\":", Value::Null, -32700),
        (&"[".repeat(100_000), Value::Null, -32700),
        ("[]", Value::Null, -32600),
        ("{}", Value::Null, -32600),
        (r#"{"id":"a","method":"shutdown"}"#, json!("a"), -32600),
        (r#"{"jsonrpc":"2.0","id":"b","method":"none"}"#, json!("b"), -32601),
        (r#"{"jsonrpc":"2.0","id":"c","method":"textDocument/codeLens","params":{}}"#, json!("c"), -32602),
    ] {
        client.send(body);
        assert_eq!(error(&mut client), (id, json!(code)));
    }
    client.send(r#"{"jsonrpc":"2.0","id":999,"result":null}"#);
    assert_works(&mut client);
}

#[test]
fn the_next_header_is_found_after_a_bad_frame() {
    let mut client = Client::start(&[]);
    for frame in ["Content-Length: many\r\n\r\n{}", "Other: 1\r\n\r\n", "Content-Length: 2\r\n\r\n{\"too\":\"long\"}"] {
        client.send_bytes(frame.as_bytes());
        assert_eq!(error(&mut client), (Value::Null, json!(-32700)), "{frame}");
        assert_works(&mut client);
    }
}

#[test]
fn a_message_past_the_limit_is_skipped() {
    let mut client = Client::start(&[]);
    client.send(&" ".repeat((64 << 20) + 1));
    let shown = client.next("window/showMessage", |_| true);
    assert!(shown["message"].as_str().unwrap().contains("at most 64 MB"));
    assert_works(&mut client);
}

#[test]
fn an_edit_with_a_broken_character_is_not_lost() {
    let mut client = Client::start(&[]);
    assert_works(&mut client);
    for (version, broken) in [(2, &b"\\ud83d"[..]), (3, b"\xff")] {
        let change = json!({ "range": range((0, 0), (0, 0)), "text": "// \\ @\n" });
        let params = json!({ "textDocument": { "uri": client.uri("model.dseir"), "version": version }, "contentChanges": [change] });
        let body = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params }).to_string();
        let body = body.as_bytes().split(|&byte| byte == b'@').collect::<Vec<_>>().join(broken);
        client.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat());
        let shown = client.checked("model.dseir", version);
        assert_eq!(with_code(&shown, "deadline-miss")[0]["range"]["start"]["line"], 9 + version);
    }
}

#[test]
fn thousands_of_edits_at_once_end_in_the_right_result() {
    let mut client = Client::start(&[]);
    assert_works(&mut client);
    for version in 2..=3000 {
        let load = (version % 7 + 1).to_string();
        client.change("model.dseir", version, json!([{ "range": range((1, 13), (1, 14)), "text": load }]));
    }
    assert!(with_code(&client.checked("model.dseir", 3000), "deadline-miss").is_empty());
    client.close("model.dseir");
    let params = json!({ "textDocument": { "uri": client.uri("model.dseir") } });
    assert_eq!(client.request("textDocument/codeLens", params), Value::Null);
}
