//! `fmt`, and formatting in the editor.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::folder::{Folder, Outcome};

const UNTIDY: &str = "tick 1µs; // é\r\nconst A=1;\r\n  const B = 2;\r\n";
const TIDY: &str = "tick 1µs; // é\r\nconst A = 1;\r\nconst B = 2;\r\n";

#[test]
fn a_folder_is_checked_and_then_formatted_in_each_file_s_encoding() {
    let utf16 =
        |text: &str| -> Vec<u8> { format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect() };
    let latin = |text: &str| -> Vec<u8> { text.chars().map(|c| c as u8).collect() };
    let folder = Folder::with(&[("good.dseir", TIDY), ("notes.txt", UNTIDY)]);
    folder.write("in/wide.dseir", &utf16(UNTIDY));
    folder.write("in/old.dseir", &latin(UNTIDY));

    let checked = folder.run("fmt --check in good.dseir");
    assert_eq!(checked.stdout, "in/old.dseir:2:8: not formatted\nin/wide.dseir:2:8: not formatted\n");
    assert_eq!((checked.status, fs::read(folder.path("in/old.dseir")).unwrap()), (1, latin(UNTIDY)));

    assert_eq!(folder.run("fmt .").status, 0);
    let files = ["in/wide.dseir", "in/old.dseir", "notes.txt"].map(|name| fs::read(folder.path(name)).unwrap());
    assert_eq!(files, [utf16(TIDY), latin(TIDY), UNTIDY.into()]);
    assert_eq!(folder.run("fmt . --check").status, 0);
}

#[test]
fn a_broken_or_missing_file_does_not_stop_the_others() {
    let folder = Folder::with(&[("a.dseir", "const  A = 1\n"), ("b.dseir", UNTIDY)]);
    let outcome = folder.run("fmt a.dseir b.dseir");
    assert!(outcome.stderr.starts_with("error: a.dseir:1:12: a `;` is missing"), "{}", outcome.stderr);
    let files = ["a.dseir", "b.dseir"].map(|name| fs::read_to_string(folder.path(name)).unwrap());
    assert_eq!((outcome.status, files), (1, ["const  A = 1\n", TIDY].map(String::from)));
    assert_eq!(folder.run("fmt none.dseir a.dseir").status, 2);
}

#[test]
fn standard_input_comes_back_formatted_or_as_it_was() {
    let folder = Folder::with(&[]);
    for (words, input, status, output) in [
        ("fmt -", UNTIDY, 0, TIDY),
        ("fmt -", TIDY, 0, TIDY),
        ("fmt -", "const  A", 1, "const  A"),
        ("fmt --check -", TIDY, 0, ""),
        ("fmt --check -", UNTIDY, 1, "-:2:8: not formatted\n"),
    ] {
        let outcome = Outcome::of(&mut folder.command(words), input);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, output));
    }
}

#[test]
fn the_editor_gets_the_least_edits() {
    let mut client = Client::start(&[]);
    assert_eq!(client.capabilities["documentFormattingProvider"], true);
    client.open("a.dseir", UNTIDY);
    let options = json!({ "tabSize": 8, "insertSpaces": false });
    let mut params = json!({ "textDocument": { "uri": client.uri("a.dseir") }, "options": options });
    let edit = |start, end, text| json!({ "range": range(start, end), "newText": text });
    let edits = [edit((1, 7), (1, 7), " "), edit((1, 8), (1, 8), " "), edit((2, 0), (2, 2), "")];
    assert_eq!(client.request("textDocument/formatting", params.clone()), json!(edits));
    params["range"] = range((1, 0), (2, 0));
    assert_eq!(client.request("textDocument/rangeFormatting", params.clone()), json!(edits[..2]));

    client.change("a.dseir", 2, json!([{ "text": "const  A" }]));
    assert_eq!(client.request("textDocument/formatting", params), Value::Null);
}
