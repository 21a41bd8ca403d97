//! Settings, watched files and workspace folders, through the protocol.

use serde_json::{Value, json};

use crate::client::Client;
use crate::folder::{each, with_code};
use crate::models::{LIBRARY, MAPPING};

const UNUSED: &str = "const SPARE = 1;";

fn level(level: &str) -> Value {
    json!({ "lints": { "unused": level }, "timeout": null, "server": { "path": "the editor's own key" } })
}

/// The severity of the lint after the next check of `name`.
fn severity(client: &mut Client, name: &str) -> Value {
    with_code(&client.checked(name, 1), "unused").first().map_or(Value::Null, |lint| lint["severity"].clone())
}

fn spare() -> String {
    format!("{LIBRARY}{MAPPING}{UNUSED}")
}

fn touch(client: &mut Client, name: &str) {
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": client.uri(name), "type": 2 }] }));
}

#[test]
fn settings_take_effect_at_once_and_the_file_has_the_last_word() {
    let mut client = Client::with_params(&[], json!({ "initializationOptions": level("hint") }));
    client.open("a.dseir", &spare());
    assert_eq!(severity(&mut client, "a.dseir"), 4);
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "dseir": level("off") } }));
    assert_eq!(severity(&mut client, "a.dseir"), Value::Null);
    client.folder.write("dseir.toml", b"[lints]\nunused = 'info'");
    touch(&mut client, "dseir.toml");
    assert_eq!(severity(&mut client, "a.dseir"), 3);

    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "dseir": { "timeout": -1 } } }));
    let shown = client.checked("a.dseir", 1);
    assert!(each(&shown, "message").last().unwrap().starts_with("the editor's settings: bad value for `timeout`"));
}

#[test]
fn each_workspace_folder_has_its_own_settings() {
    let mut client = Client::with_capabilities(&[("b/x", "")], json!({ "workspace": { "configuration": true } }));
    client.next("workspace/configuration", |_| true);
    client.open("b/b.dseir", &spare());
    client.status("b/b.dseir");
    client.settings = json!({ "": level("info"), client.uri("b").as_str().unwrap(): level("hint") });
    let folder = json!([{ "uri": client.uri("b"), "name": "b" }]);
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": folder, "removed": [] } }));
    assert_eq!(severity(&mut client, "b/b.dseir"), 4);
    client.open("untitled:1", &spare());
    assert_eq!(severity(&mut client, "untitled:1"), 3);
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": folder } }));
    assert_eq!(severity(&mut client, "b/b.dseir"), 3);
}

#[test]
fn an_import_is_followed_as_it_is_changed_deleted_and_made_again() {
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let mut client = Client::with_capabilities(&[("lib/app.dseir", LIBRARY)], json!({ "workspace": watching }));
    let watchers =
        &client.next("client/registerCapability", |_| true)["registrations"][0]["registerOptions"]["watchers"];
    assert_eq!(each(watchers, "globPattern"), ["**/*.dseir", "**/dseir.toml"]);
    client.open("main.dseir", &format!("import \"lib/app.dseir\";\n{MAPPING}"));
    assert_eq!(client.status("main.dseir")["mappings"][0]["verdict"], "schedulable");

    std::fs::remove_dir_all(client.folder.path("lib")).unwrap();
    touch(&mut client, "lib");
    assert_ne!(client.status("main.dseir")["errors"], 0);
    assert!(each(&client.shown(), "message")[0].contains("no such file"));

    client.folder.write("lib/app.dseir", LIBRARY.replace("3ms", "7ms").as_bytes());
    touch(&mut client, "lib/app.dseir");
    assert_eq!(client.status("main.dseir")["mappings"][0]["verdict"], "unschedulable");
}

#[test]
fn an_import_outside_the_workspace_is_watched_too() {
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true, "relativePatternSupport": true } });
    let mut client = Client::with_capabilities(&[], json!({ "workspace": watching }));
    let elsewhere = crate::folder::Folder::with(&[("app.dseir", LIBRARY)]);
    let name = elsewhere.path("").file_name().unwrap().display().to_string();
    client.open("main.dseir", &format!("import \"../{name}/app.dseir\";\n{MAPPING}"));
    let registered = client.next("client/registerCapability", |params| params["registrations"][0]["id"] != "workspace");
    let pattern = &registered["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"];
    assert!(pattern["baseUri"].as_str().unwrap().ends_with(&name), "{pattern}");
}
