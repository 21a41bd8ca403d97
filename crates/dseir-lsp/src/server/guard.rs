//! Keeps a panic in a handler from ending the server.

use std::panic::AssertUnwindSafe;
use std::task::{Context, Poll};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tower_lsp_server::jsonrpc::{Error, Request, Response};
use tower_service::Service;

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
        let id = request.id().cloned();
        let handler = AssertUnwindSafe(self.0.call(request)).catch_unwind();
        handler.map(|ended| ended.unwrap_or_else(|_| Ok(id.map(|id| Response::from_error(id, bug()))))).boxed()
    }
}

/// The panic itself has gone to standard error.
pub(super) fn bug() -> Error {
    Error { message: "a bug in dseir-lsp; please report it, with the server's log".into(), ..Error::internal_error() }
}
