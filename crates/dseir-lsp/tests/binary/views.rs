//! `dseir/trace`, `dseir/graph`, `dseir/abstract`, and the command that opens a timeline.

use serde_json::{Value, json};

use crate::client::{Client, range};
use crate::timeline::{PATHFINDER, TROUBLED, tooltips};

const FILE: &str = "model.dseir";

fn editor(text: &str, capabilities: Value) -> Client {
    let mut client = Client::with_capabilities(&[], capabilities);
    client.open(FILE, text);
    client
}

fn ask(client: &mut Client, method: &str, mut params: Value) -> Result<Value, Value> {
    params["textDocument"] = json!({ "uri": client.uri(FILE) });
    client.try_request(method, params)
}

fn position(text: &str, part: &str) -> Value {
    let before = &text[..text.rfind(part).unwrap()];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().len() })
}

fn text_at<'a>(text: &'a str, location: &Value) -> &'a str {
    let [line, start, end] = ["/start/line", "/start/character", "/end/character"]
        .map(|path| location["range"].pointer(path).unwrap().as_u64().unwrap() as usize);
    &text.lines().nth(line).unwrap()[start..end]
}

#[test]
fn an_svg_leads_to_the_source_and_suits_a_strict_policy() {
    let mut client = editor(PATHFINDER, json!({}));
    let view = ask(&mut client, "dseir/trace", json!({ "format": "svg", "theme": "dark", "width": 900 })).unwrap();
    assert_eq!([&view["mapping"], &view["task"]], ["AsLaunched", "data_distribution"]);
    let [first, from, to, last] = ["first", "from", "to", "last"].map(|key| view[key].as_i64().unwrap());
    assert!(first <= from && from < to && to <= last);
    assert!(view["plot"]["left"].as_f64().unwrap() + view["plot"]["width"].as_f64().unwrap() < 900.0);

    let svg = view["content"].as_str().unwrap();
    assert!(!svg.contains("style") && !svg.contains("script"));
    let (source, _) = tooltips(svg).into_iter().find(|(_, tip)| tip.starts_with("meteo_task holds data")).unwrap();
    assert_eq!(text_at(PATHFINDER, &view["locations"][source]), "meteo_task");

    let zoomed = ask(&mut client, "dseir/trace", json!({ "format": "svg", "from": from + 1, "to": 1e9 })).unwrap();
    assert_eq!([&zoomed["from"], &zoomed["to"]], [from + 1, last]);
    assert_eq!(zoomed["content"].as_str().unwrap().matches("<style>").count(), 1);
}

#[test]
fn each_line_of_text_tells_where_it_leads() {
    let view = ask(&mut editor(PATHFINDER, json!({})), "dseir/trace", json!({ "format": "text" })).unwrap();
    let (lines, places): (Vec<_>, _) = (view["content"].as_str().unwrap().split('\n').collect(), &view["lines"]);
    assert_eq!(lines.len(), places.as_array().unwrap().len());
    let row = lines.iter().position(|line| line.starts_with("radio_task ")).unwrap();
    assert_eq!(text_at(PATHFINDER, &view["locations"][places[row].as_u64().unwrap() as usize]), "radio_task");
}

#[test]
fn the_cursor_picks_the_mapping_and_the_task_or_property() {
    let mut client = editor(PATHFINDER, json!({}));
    let cursor = position(PATHFINDER, "map camera_task");
    let view = ask(&mut client, "dseir/trace", json!({ "format": "perfetto", "position": cursor })).unwrap();
    assert_eq!([&view["mapping"], &view["task"]], ["Patched", "camera_task"]);
    let graph = ask(&mut client, "dseir/graph", json!({ "format": "svg", "position": cursor })).unwrap();
    assert_eq!(graph["title"], "Patched: schedulable");
    let (source, _) = tooltips(graph["content"].as_str().unwrap()).into_iter().find(|it| it.1 == "on cpu").unwrap();
    assert_eq!(text_at(PATHFINDER, &graph["locations"][source]), "cpu");
    let bare = ask(&mut client, "dseir/abstract", json!({ "position": cursor })).unwrap();
    let compiled = dseir_model::compile_text(bare["content"].as_str().unwrap());
    assert_eq!(compiled.mappings.iter().map(|mapping| &mapping.name).collect::<Vec<_>>(), ["Patched"]);

    let params = json!({ "format": "text", "position": position(TROUBLED, "latency") });
    let view = ask(&mut editor(TROUBLED, json!({})), "dseir/trace", params).unwrap();
    assert_eq!([&view["property"], &view["task"]], [&json!(0), &Value::Null]);
}

#[test]
fn a_view_follows_edits_and_says_why_it_cannot_be_had() {
    let mut client = editor(PATHFINDER, json!({}));
    let refusal = |client: &mut Client, params| ask(client, "dseir/trace", params).unwrap_err()["message"].take();
    let unknown = refusal(&mut client, json!({ "format": "text", "task": "meteo_tusk" }));
    assert_eq!(unknown, "unknown task `meteo_tusk`; did you mean `meteo_task`?");
    let unknown = refusal(&mut client, json!({ "format": "text", "mapping": "Patchd" }));
    assert_eq!(unknown, "unknown mapping `Patchd`; did you mean `Patched`?");

    client.change(FILE, 2, json!([{ "text": PATHFINDER.replace("data none", "data inherit") }]));
    let params = json!({ "format": "text", "mapping": "AsLaunched", "task": "data_distribution" });
    let view = ask(&mut client, "dseir/trace", params.clone()).unwrap();
    assert!(view["title"].as_str().unwrap().starts_with("The worst response of data_distribution"), "{view}");

    client.change(FILE, 3, json!([{ "text": "application {" }]));
    assert!(refusal(&mut client, params).as_str().unwrap().starts_with("the model has errors"));
}

#[test]
fn only_a_client_that_has_the_command_is_offered_it() {
    let commands = json!({ "experimental": { "commands": ["dseir.showTimeline"] } });
    for (capabilities, count) in [(commands, 1), (json!({}), 0)] {
        let mut client = editor(PATHFINDER, capabilities);
        client.checked(FILE, 1);
        let line = position(PATHFINDER, "task data_distribution")["line"].as_u64().unwrap() as u32;
        let lenses = ask(&mut client, "textDocument/codeLens", json!({})).unwrap();
        let expected = json!([{ "uri": client.uri(FILE), "mapping": "AsLaunched", "task": "data_distribution" }]);
        for offers in [lenses, client.code_actions(FILE, &range((line, 0), (line, 0)))] {
            let commands = offers.as_array().unwrap().iter().map(|offer| &offer["command"]);
            let own = commands.filter(|it| it["command"] == "dseir.showTimeline" && it["arguments"] == expected);
            assert_eq!(own.count(), count);
        }
    }
}
