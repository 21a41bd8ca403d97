//! Keeps a malformed message, or a panic in a handler, from ending the server.

use std::panic::AssertUnwindSafe;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use serde::Deserialize;
use serde_json::json;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_service::Service;

/// Only the library can write to the client, so an answer to a malformed message goes through it, as this notification.
const REFUSAL: &str = "$/dseir/refusal";

pub(super) fn refusal(id: Id, error: Error) -> String {
    json!({ "jsonrpc": "2.0", "method": REFUSAL, "params": Response::from_error(id, error) }).to_string()
}

/// Wraps every handler: a request that panics is answered with an error, and a notification is dropped.
pub(super) struct Guarded<S>(pub(super) S);

impl<S> Service<Request> for Guarded<S>
where
    S: Service<Request, Response = Option<Response>>,
    S::Future: Send + 'static,
{
    type Response = Option<Response>;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Self::Response, Self::Error>>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), Self::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if request.method() == REFUSAL {
            let response = request.params().and_then(|response| Response::deserialize(response).ok());
            return async { Ok(response) }.boxed();
        }
        let id = request.id().cloned();
        let handler = AssertUnwindSafe(self.0.call(request)).catch_unwind();
        handler.map(|ended| ended.unwrap_or_else(|_| Ok(id.map(|id| Response::from_error(id, bug()))))).boxed()
    }
}

/// The panic itself has gone to standard error.
pub(super) fn bug() -> Error {
    Error { message: "a bug in dseir-lsp; please report it, with the server's log".into(), ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use tower_lsp_server::jsonrpc::ErrorCode;
    use tower_lsp_server::ls_types::{InitializeParams, InitializeResult};
    use tower_lsp_server::{LanguageServer, LspService, jsonrpc};

    use super::*;

    struct Faulty;

    impl LanguageServer for Faulty {
        async fn initialize(&self, _: InitializeParams) -> jsonrpc::Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> jsonrpc::Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_spoils_only_its_own_message() {
        async fn request(_: &Faulty) -> jsonrpc::Result<()> {
            panic!("in a request")
        }
        async fn notification(_: &Faulty) {
            panic!("in a notification")
        }
        let service = LspService::build(|_| Faulty).custom_method("ask", request).custom_method("tell", notification);
        let mut server = Guarded(service.finish().0);
        let mut send = async |message: jsonrpc::RequestBuilder| server.call(message.finish()).await.unwrap();
        send(Request::build("initialize").params(json!({ "capabilities": {} })).id(1)).await;
        assert_eq!(send(Request::build("ask").id(2)).await.unwrap().error().unwrap().code, ErrorCode::InternalError);
        assert_eq!(send(Request::build("tell")).await, None);
        assert!(send(Request::build("shutdown").id(3)).await.unwrap().is_ok());
    }
}
