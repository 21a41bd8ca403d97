//! The language server.
//!
//! One thread runs every handler, and only it changes the state, so messages take effect in the order in which they
//! came. Compiling and checking happen on other threads, on snapshots.

mod background;
mod check;
mod convert;
mod document;
mod fixes;
mod frames;
mod guard;
mod input;
mod process;
mod progress;
mod publish;
mod refresh;
mod requests;
mod results;
mod settings;
mod shift;
mod snapshot;
mod state;
mod status;
mod watch;

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{
    CodeActionParams, CodeActionResponse, DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentFormattingParams, DocumentRangeFormattingParams,
    InitializeParams, InitializeResult, TextEdit,
};
use tower_lsp_server::{LanguageServer, LspService, ls_types as lsp};

use state::State;

/// Slow requests must never use up the turns that edits and cancellations need.
const MAX_OPEN_MESSAGES: usize = 1024;

/// Serves one client on standard input and output. It fails if the client leaves without `shutdown`.
/// Returns whether the client asked for a shutdown before the end.
pub(crate) fn run() -> std::result::Result<bool, String> {
    if io::stdin().is_terminal() {
        eprintln!("This is the language server, waiting for an editor. To check a model: dseir-lsp --check FILE");
    }
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().build().map_err(|error| error.to_string())?;
    let (service, socket) = LspService::build(|client| Server(Arc::new(State::new(client))))
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .custom_method("dseir/trace", Server::trace)
        .custom_method("dseir/graph", Server::graph)
        .custom_method("dseir/abstract", Server::abstraction)
        .finish();
    let state = Arc::clone(&service.inner().0);
    let input = input::Input::new(Arc::clone(&state));
    let server = tower_lsp_server::Server::new(input, tokio::io::stdout(), socket);
    runtime.block_on(async {
        tokio::select! {
            () = server.concurrency_level(MAX_OPEN_MESSAGES).serve(guard::Guarded(service)) => {}
            () = state.client_has_gone.notified() => {}
        }
    });
    // Neither a check nor a read of standard input may keep the process alive.
    runtime.shutdown_background();
    Ok(state.shut_down.load(Ordering::Relaxed))
}

struct Server(Arc<State>);

impl Server {
    async fn trace(&self, params: requests::trace::Params) -> Result<requests::trace::Response> {
        requests::trace::handle(&self.0, params).await
    }

    async fn graph(&self, params: requests::graph::Params) -> Result<requests::view::View> {
        requests::graph::handle(&self.0, params).await
    }

    async fn abstraction(&self, params: requests::view::Target) -> Result<requests::view::View> {
        requests::abstraction::handle(&self.0, params).await
    }

    async fn cancel_progress(&self, params: lsp::WorkDoneProgressCancelParams) {
        self.0.revisions().iter().filter(|it| progress::token(it) == params.token).for_each(|it| it.stop());
    }
}

// No handler of a notification may wait before it has changed the state: later messages would overtake it.
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        Ok(requests::initialize::handle(&self.0, &params))
    }

    async fn initialized(&self, _: lsp::InitializedParams) {
        watch::begin(&self.0);
        self.0.pull_settings();
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.shut_down.store(true, Ordering::Relaxed);
        self.0.close_all();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.0.open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.0.change(&params.text_document, &params.content_changes);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.0.close(&params.text_document.uri);
        self.0.client.publish_diagnostics(params.text_document.uri, Vec::new(), None).await;
    }

    async fn completion(&self, params: lsp::CompletionParams) -> Result<Option<lsp::CompletionResponse>> {
        requests::completion::handle(&self.0, params).await
    }

    async fn signature_help(&self, params: lsp::SignatureHelpParams) -> Result<Option<lsp::SignatureHelp>> {
        requests::signature_help::handle(&self.0, params).await
    }

    async fn hover(&self, params: lsp::HoverParams) -> Result<Option<lsp::Hover>> {
        requests::hover::handle(&self.0, params).await
    }

    async fn inlay_hint(&self, params: lsp::InlayHintParams) -> Result<Option<Vec<lsp::InlayHint>>> {
        requests::inlay_hint::handle(&self.0, params).await
    }

    async fn goto_definition(&self, params: lsp::GotoDefinitionParams) -> Result<Option<lsp::GotoDefinitionResponse>> {
        requests::definition::handle(&self.0, params).await
    }

    async fn references(&self, params: lsp::ReferenceParams) -> Result<Option<Vec<lsp::Location>>> {
        requests::references::handle(&self.0, params).await
    }

    async fn document_highlight(
        &self,
        params: lsp::DocumentHighlightParams,
    ) -> Result<Option<Vec<lsp::DocumentHighlight>>> {
        requests::document_highlight::handle(&self.0, params).await
    }

    async fn prepare_rename(
        &self,
        params: lsp::TextDocumentPositionParams,
    ) -> Result<Option<lsp::PrepareRenameResponse>> {
        requests::rename::prepare(&self.0, params).await
    }

    async fn rename(&self, params: lsp::RenameParams) -> Result<Option<lsp::WorkspaceEdit>> {
        requests::rename::handle(&self.0, params).await
    }

    async fn document_symbol(&self, params: lsp::DocumentSymbolParams) -> Result<Option<lsp::DocumentSymbolResponse>> {
        requests::document_symbol::handle(&self.0, params).await
    }

    async fn symbol(&self, params: lsp::WorkspaceSymbolParams) -> Result<Option<lsp::WorkspaceSymbolResponse>> {
        requests::workspace_symbol::handle(&self.0, params).await
    }

    async fn folding_range(&self, params: lsp::FoldingRangeParams) -> Result<Option<Vec<lsp::FoldingRange>>> {
        requests::folding_range::handle(&self.0, params).await
    }

    async fn selection_range(&self, params: lsp::SelectionRangeParams) -> Result<Option<Vec<lsp::SelectionRange>>> {
        requests::selection_range::handle(&self.0, params).await
    }

    async fn document_link(&self, params: lsp::DocumentLinkParams) -> Result<Option<Vec<lsp::DocumentLink>>> {
        requests::document_link::handle(&self.0, params).await
    }

    async fn semantic_tokens_full(
        &self,
        params: lsp::SemanticTokensParams,
    ) -> Result<Option<lsp::SemanticTokensResult>> {
        Ok(requests::semantic_tokens::handle(&self.0, &params.text_document.uri, None).await?.map(Into::into))
    }

    async fn semantic_tokens_range(
        &self,
        params: lsp::SemanticTokensRangeParams,
    ) -> Result<Option<lsp::SemanticTokensRangeResult>> {
        Ok(requests::semantic_tokens::handle(&self.0, &params.text_document.uri, Some(params.range))
            .await?
            .map(Into::into))
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        requests::formatting::handle(&self.0, &params.text_document.uri, None).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        requests::formatting::handle(&self.0, &params.text_document.uri, Some(params.range)).await
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.0.change_folders(params.event.added.iter().map(|folder| &folder.uri), &params.event.removed);
        self.0.renew_where(|revision| revision.path.is_none());
        self.0.pull_settings();
    }

    async fn did_change_configuration(&self, params: lsp::DidChangeConfigurationParams) {
        self.0.push_settings(&params.settings);
    }

    async fn did_change_watched_files(&self, params: lsp::DidChangeWatchedFilesParams) {
        watch::changed(&self.0, &params.changes);
    }

    async fn execute_command(&self, params: lsp::ExecuteCommandParams) -> Result<Option<lsp::LSPAny>> {
        requests::execute_command::handle(&self.0, &params).map(|()| None)
    }

    async fn code_lens(&self, params: lsp::CodeLensParams) -> Result<Option<Vec<lsp::CodeLens>>> {
        requests::code_lens::handle(&self.0, params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        requests::code_action::handle(&self.0, params).await.map(Some)
    }
}
