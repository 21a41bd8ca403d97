//! `initialize`: agrees on what the client and the server can do.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp_server::ls_types::{
    ClientCapabilities, CodeActionKind, CodeActionOptions, CodeLensOptions, DiagnosticTag, ExecuteCommandOptions,
    InitializeParams, InitializeResult, OneOf, PositionEncodingKind, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};

use super::execute_command::COMMANDS;
use crate::server::process;
use crate::server::state::State;
use crate::workspace::position::Columns;

/// What the client has said that it supports.
#[derive(Clone, Copy, Default)]
pub(crate) struct Abilities {
    pub(crate) columns: Columns,
    pub(crate) related: bool,
    pub(crate) unnecessary_tag: bool,
    pub(crate) versioned_edits: bool,
    /// Whether it wants `dseir/status`.
    pub(crate) status: bool,
}

const ENCODINGS: [(PositionEncodingKind, Columns); 3] = [
    (PositionEncodingKind::UTF8, Columns::Utf8),
    (PositionEncodingKind::UTF16, Columns::Utf16),
    (PositionEncodingKind::UTF32, Columns::Characters),
];

pub(in crate::server) fn handle(state: &State, params: &InitializeParams) -> InitializeResult {
    let columns = state.abilities.get_or_init(|| abilities(&params.capabilities)).columns;
    state.capabilities.get_or_init(|| params.capabilities.clone());
    #[expect(deprecated, reason = "a client without workspace folders has only `rootUri`")]
    let root = params.root_uri.iter().filter(|_| params.workspace_folders.is_none());
    state.change_folders(params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(root), &[]);
    state.settings.initialize(params.initialization_options.as_ref().unwrap_or(&Value::Null));
    let (process, client_has_gone) = (params.process_id, Arc::clone(&state.client_has_gone));
    tokio::spawn(async move {
        process::end_of(process).await;
        client_has_gone.notify_one();
    });
    let commands = ExecuteCommandOptions { commands: COMMANDS.map(String::from).into(), ..Default::default() };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    };
    let actions = CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]), ..Default::default() };
    let capabilities = ServerCapabilities {
        position_encoding: ENCODINGS.into_iter().find(|(_, known)| *known == columns).map(|(kind, _)| kind),
        text_document_sync: Some(sync.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: None }),
        execute_command_provider: Some(commands),
        code_action_provider: Some(actions.into()),
        ..super::offer::language_features(state)
    };
    let info =
        ServerInfo { name: env!("CARGO_PKG_NAME").to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) };
    InitializeResult { capabilities, server_info: Some(info), offset_encoding: None }
}

fn abilities(client: &ClientCapabilities) -> Abilities {
    let mut offered = client.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
    let favourite = offered.find_map(|kind| ENCODINGS.into_iter().find(|(known, _)| known == kind));
    let diagnostics = client.text_document.as_ref().and_then(|document| document.publish_diagnostics.as_ref());
    let tags = diagnostics.and_then(|diagnostics| diagnostics.tag_support.as_ref());
    let edits = client.workspace.as_ref().and_then(|workspace| workspace.workspace_edit.as_ref());
    Abilities {
        columns: favourite.map(|(_, columns)| columns).unwrap_or_default(),
        related: diagnostics.and_then(|diagnostics| diagnostics.related_information) == Some(true),
        unnecessary_tag: tags.is_some_and(|tags| tags.value_set.contains(&DiagnosticTag::UNNECESSARY)),
        versioned_edits: edits.and_then(|edits| edits.document_changes) == Some(true),
        status: client.experimental.as_ref().and_then(|own| own.get("dseirStatus")) == Some(&Value::Bool(true)),
    }
}
