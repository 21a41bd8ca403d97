//! Short models for tests.

use dseir_analysis::Cache;
use dseir_model::{NoImports, Source};

use crate::{Diagnosis, Finding, Model, Settings, diagnose};

/// With so much time that no test depends on the speed of the machine.
pub(crate) fn model(text: &str) -> Model {
    let mut settings = Settings::default();
    settings.budget.timeout = std::time::Duration::from_secs(600);
    let model = Model::new(Source::new("model.dseir", text), &mut NoImports, settings);
    assert!(!model.compiled().has_errors(), "{:#?}", model.diagnostics());
    model
}

pub(crate) fn diagnosis(model: &Model) -> Diagnosis {
    diagnose(&[model], &Cache::default(), |_| ()).remove(0)
}

/// A mapping `M` on one preemptive processor `cpu`, whose scheduler `os` has `policy`.
pub(crate) fn on_one_cpu(application: &str, policy: &str, mapping: &str) -> String {
    format!(
        "tick 1ms;\napplication App {{ {application} }}\nplatform Board {{ resource cpu: CPU; }}\n\
         mapping M of App on Board {{\n  scheduler os policy {policy} {{ CPU on cpu preemptive; }}\n  {mapping}\n}}\n"
    )
}

/// The findings on `text`, one line for the code and the underlined text, then the message, related places and hint.
pub(crate) fn findings(text: &str) -> String {
    let model = model(text);
    let mut lines = Vec::new();
    for Finding { diagnostic, .. } in diagnosis(&model).mappings.iter().flat_map(|checked| &checked.findings) {
        let at = |span| model.compiled().text(span);
        lines.push(format!("{} on `{}`\n{}", diagnostic.code, at(diagnostic.span), diagnostic.message));
        lines
            .extend(diagnostic.related.iter().map(|related| format!("on `{}`: {}", at(related.span), related.message)));
        lines.extend(diagnostic.hint.iter().map(|hint| format!("hint: {hint}")));
    }
    lines.join("\n")
}
