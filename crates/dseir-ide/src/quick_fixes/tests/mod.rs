mod edits;
mod meaning;

use dseir_model::{NoImports, Source};
use serde_json::Value;

use super::*;
use crate::Settings;

fn compiled(text: &str, settings: Settings) -> Model {
    Model::new(Source::new("model.dseir", text), &mut NoImports, settings)
}

/// The fixes for the first diagnostic with `code`, each with the text that it gives.
fn offered_under(text: &str, code: Code, settings: Settings) -> Vec<(QuickFix, String)> {
    let model = compiled(text, settings);
    let diagnostics = model.diagnostics();
    let diagnostic =
        diagnostics.iter().find(|it| it.code == code).unwrap_or_else(|| panic!("{text}\n{diagnostics:#?}"));
    let fixes = quick_fixes(&model, diagnostic, &Cache::default(), &());
    fixes.into_iter().map(|fix| (fix.clone(), Edit::apply(&fix.edits, text))).collect()
}

fn offered(text: &str, code: Code) -> Vec<(QuickFix, String)> {
    offered_under(text, code, Settings::default())
}

fn preferred(text: &str, code: Code) -> Option<String> {
    offered(text, code).into_iter().find(|(fix, _)| fix.preferred).map(|(_, text)| text)
}

/// The generated models that have at most `states` in each mapping.
fn small_models(states: u64) -> impl Iterator<Item = String> {
    let cases = include_str!("../../../../../test-data/conformance.jsonl").lines();
    cases.map(|line| serde_json::from_str::<Value>(line).unwrap()).filter_map(move |case| {
        let is_small =
            |it: &Value| it["complete"] == true && it["states"].as_u64().is_some_and(|count| count <= states);
        case["expected"].as_object()?.values().all(is_small).then(|| case["source"].as_str().unwrap().to_owned())
    })
}
