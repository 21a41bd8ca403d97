//! The language server.
//!
//! One thread runs every handler, and only it changes the state, so messages take effect in the order in which they
//! came. Compiling and checking happen on other threads, on snapshots.

mod background;
mod convert;
mod document;
mod guard;
mod input;
mod refresh;
mod requests;
#[allow(dead_code)]
mod snapshot;
mod state;
mod status;

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{
    CodeActionParams, CodeActionResponse, DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentFormattingParams, DocumentRangeFormattingParams,
    InitializeParams, InitializeResult, TextEdit,
};
use tower_lsp_server::{LanguageServer, LspService};

use crate::Status;
use state::State;

/// Slow requests must never use up the turns that edits and cancellations need.
const MAX_OPEN_MESSAGES: usize = 1024;

/// Serves one client on standard input and output. It fails if the client leaves without `shutdown`.
pub(crate) fn run() -> std::result::Result<Status, String> {
    if io::stdin().is_terminal() {
        eprintln!("This is the language server, waiting for an editor. To check a model: dseir-lsp --check FILE");
    }
    let runtime = tokio::runtime::Builder::new_current_thread().build().map_err(|error| error.to_string())?;
    let (service, socket) = LspService::new(|client| Server(Arc::new(State::new(client))));
    let state = Arc::clone(&service.inner().0);
    let input = input::Input(tokio::io::stdin(), Arc::clone(&state));
    let server = tower_lsp_server::Server::new(input, tokio::io::stdout(), socket);
    runtime.block_on(server.concurrency_level(MAX_OPEN_MESSAGES).serve(guard::Guarded(service)));
    // Neither a check nor a read of standard input may keep the process alive.
    runtime.shutdown_background();
    Ok(if state.shut_down.load(Ordering::Relaxed) { Status::Success } else { Status::Failed })
}

struct Server(Arc<State>);

// No handler of a notification may wait before it has changed the state: later messages would overtake it.
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        Ok(requests::initialize::handle(&self.0, &params))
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

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        requests::formatting::handle(&self.0, &params.text_document.uri, None).await
    }

    async fn range_formatting(&self, params: DocumentRangeFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        requests::formatting::handle(&self.0, &params.text_document.uri, Some(params.range)).await
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        self.0.change_folders(params.event.added.iter().map(|folder| &folder.uri), &params.event.removed);
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        requests::code_action::handle(&self.0, params).await.map(Some)
    }
}
