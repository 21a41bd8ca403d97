//! `textDocument/completion`

use std::sync::Arc;

use dseir_ide::features::{CompletionKind, completions};
use dseir_model::SymbolKind;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, CompletionItemKind as Kind};

use super::query::{Query, answer_at, documentation, prefers_markdown, said};
use crate::server::state::State;
use crate::workspace::files;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::CompletionParams,
) -> Result<Option<lsp::CompletionResponse>> {
    let trigger = params.context.and_then(|context| context.trigger_character);
    answer_at(state, params.text_document_position, move |query, offset| {
        let found = completions(query.compiled(), offset);
        let range = query.range(found.replaces);
        let edit = |text: String| Some(lsp::TextEdit::new(range, text).into());
        if let Some(folder) = &found.folder {
            let item = |(label, kind): (String, Kind)| lsp::CompletionItem {
                text_edit: edit(label.clone()),
                label,
                kind: Some(kind),
                ..Default::default()
            };
            return Some(entries(query, folder)?.into_iter().map(item).collect::<Vec<_>>().into());
        }
        // A `/` may also divide and a `.` make a range, where nobody has asked for a list.
        let is_port = |kind| matches!(kind, CompletionKind::Name(SymbolKind::Port | SymbolKind::Event));
        if trigger.is_some() && !found.items.first().is_some_and(|item| is_port(item.kind)) {
            return None;
        }
        let snippets = said!(query.state, completion.completion_item.snippet_support) == Some(&true);
        let markdown = prefers_markdown(said!(query.state, completion.completion_item.documentation_format));
        // The units depend on the number, so the list is not to be reused as that grows.
        let is_incomplete = found.items.iter().any(|item| item.kind == CompletionKind::Unit);
        let usable = found.items.into_iter().filter(|item| snippets || item.kind != CompletionKind::Snippet);
        let items = usable.enumerate().map(|(rank, item)| {
            let snippet = item.snippet.filter(|_| snippets);
            lsp::CompletionItem {
                kind: Some(kind(item.kind)),
                detail: item.detail,
                documentation: item.documentation.map(|text| documentation(text, markdown)),
                sort_text: Some(format!("{rank:06}")),
                insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
                text_edit: edit(snippet.unwrap_or_else(|| item.label.clone())),
                label: item.label,
                ..Default::default()
            }
        });
        Some(lsp::CompletionList { is_incomplete, items: items.collect() }.into())
    })
    .await
}

/// The models and folders in `folder`, as an `import` would name it.
fn entries(query: &Query, folder: &str) -> Option<Vec<(String, Kind)>> {
    let own = query.snapshot.revision.path.as_ref()?;
    let kinds = said!(query.state, completion.completion_item_kind.value_set);
    let folder_kind = if kinds.is_some_and(|kinds| kinds.contains(&Kind::FOLDER)) { Kind::FOLDER } else { Kind::FILE };
    let entry = |entry: std::fs::DirEntry| {
        let (name, path) = (entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?, entry.path());
        let is_other_model = files::is_model(&path) && files::identity(&path) != *own;
        if path.is_dir() { Some((name, folder_kind)) } else { is_other_model.then_some((name, Kind::FILE)) }
    };
    let mut entries: Vec<_> = own.parent()?.join(folder).read_dir().ok()?.flatten().filter_map(entry).collect();
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    Some(entries)
}

/// Only kinds that every client knows.
fn kind(kind: CompletionKind) -> Kind {
    use SymbolKind::*;
    match kind {
        CompletionKind::Keyword => Kind::KEYWORD,
        CompletionKind::Function => Kind::FUNCTION,
        CompletionKind::Unit => Kind::UNIT,
        CompletionKind::Snippet => Kind::SNIPPET,
        CompletionKind::Name(Constant) => Kind::VALUE,
        CompletionKind::Name(Application | Platform | Mapping) => Kind::MODULE,
        CompletionKind::Name(Global | Parameter | Local) => Kind::VARIABLE,
        CompletionKind::Name(Task) => Kind::CLASS,
        CompletionKind::Name(Port | Event) => Kind::FIELD,
        CompletionKind::Name(Lock | Resource | Clock) => Kind::PROPERTY,
        CompletionKind::Name(Service) => Kind::INTERFACE,
        CompletionKind::Name(Scheduler) => Kind::METHOD,
    }
}
