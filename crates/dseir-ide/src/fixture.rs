//! Short models for tests.

use dseir_analysis::Cache;
use dseir_model::{NoImports, Source};

use crate::{Diagnosis, Model, Settings, diagnose};

pub(crate) fn model(text: &str) -> Model {
    let model = Model::new(Source::new("model.dseir", text), &mut NoImports, Settings::default());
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
