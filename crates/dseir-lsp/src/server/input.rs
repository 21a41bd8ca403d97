//! Notices when the client has gone.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, ReadBuf, Stdin};

use super::state::State;

/// Standard input, whose end stops all work. The library would wait for each open request to finish.
pub(super) struct Input(pub(super) Stdin, pub(super) Arc<State>);

impl AsyncRead for Input {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let room = buffer.remaining();
        let result = ready!(Pin::new(&mut self.0).poll_read(context, buffer));
        if room > 0 && buffer.remaining() == room {
            self.1.close_all();
        }
        Poll::Ready(result)
    }
}
