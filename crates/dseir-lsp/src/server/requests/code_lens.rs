//! `textDocument/codeLens`: the verdict of each mapping, and what can be done about its check.

use std::time::Duration;

use dseir_analysis::{Options, Reason};
use serde_json::json;
use tokio::time::timeout;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{CodeLens, CodeLensParams, Command};

use super::execute_command::{CHECK_AGAIN, CHECK_LONGER, STOP, longer};
use crate::server::convert::Converter;
use crate::server::results::Standing;
use crate::server::state::State;

/// A check that ends within this time never shows in the lenses as under way.
const PATIENCE: Duration = Duration::from_millis(200);

pub(in crate::server) async fn handle(state: &State, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
    let uri = &params.text_document.uri;
    let Some(revision) = state.current(uri) else { return Ok(None) };
    let _ = timeout(PATIENCE, revision.until(|revision| revision.diagnosis.get().is_some())).await;
    let Some(snapshot) = state.snapshot(uri).await? else { return Ok(None) };

    let converter = Converter::new(state, &snapshot.revision, snapshot.model());
    let budgets = (snapshot.model().settings().budget, longer(&snapshot.revision).unwrap_or_default());
    let mut lenses = Vec::new();
    for standing in snapshot.revision.results().mappings.iter().filter(|it| !it.name_span.bytes().is_empty()) {
        let verdict = Command::new(standing.title(), String::new(), None);
        let action =
            action(standing, budgets).map(|(title, name)| Command::new(title, name.into(), Some(vec![json!(uri)])));
        let range = converter.range(standing.name_span);
        lenses.extend([verdict].into_iter().chain(action).map(|it| CodeLens { range, command: Some(it), data: None }));
    }
    lenses.extend(super::show_timeline::lenses(state, &snapshot.revision));
    Ok(Some(lenses))
}

fn action(standing: &Standing, (now, longer): (Options, Options)) -> Option<(String, &'static str)> {
    if standing.is_checking {
        return Some(("stop".to_owned(), STOP));
    }
    match standing.current().filter(|summary| summary.is_open)?.reason {
        Some(Reason::Cancelled) => Some(("check again".to_owned(), CHECK_AGAIN)),
        // No time is enough for what a fault hides.
        Some(Reason::Fault) => None,
        _ => {
            let memory =
                (longer.memory_bytes > now.memory_bytes).then(|| format!(", {} MB", longer.memory_bytes >> 20));
            let title = format!("check longer ({} s{})", longer.timeout.as_secs_f64(), memory.unwrap_or_default());
            Some((title, CHECK_LONGER))
        }
    }
}
