//! Hands the library only whole, well-formed messages, since it stops reading at the first that is not.

use std::io::{self, Cursor};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::mpsc::{Receiver, channel};
use tower_lsp_server::jsonrpc::{Error, Id};
use tower_lsp_server::ls_types::MessageType;

use super::frames::{self, Frame};
use super::guard;
use super::state::State;

const MESSAGES_READ_AHEAD: usize = 16;

/// Standard input, whose end stops all work. The library would wait for each open request to finish.
pub(super) struct Input {
    frames: Receiver<Frame>,
    unread: Cursor<Vec<u8>>,
    state: Arc<State>,
}

impl Input {
    pub(super) fn new(state: Arc<State>) -> Self {
        let (sender, frames) = channel(MESSAGES_READ_AHEAD);
        std::thread::spawn(move || {
            let mut input = io::stdin().lock();
            std::iter::from_fn(|| frames::read(&mut input)).all(|frame| sender.blocking_send(frame).is_ok())
        });
        Self { frames, unread: Cursor::default(), state }
    }

    fn body(&self, frame: Frame) -> String {
        match frame {
            Frame::Message(body) => body,
            Frame::Malformed(id, error) => guard::refusal(id, error),
            Frame::TooLarge(message) => {
                let error = Error { message: message.clone().into(), ..Error::invalid_request() };
                let client = self.state.client.clone();
                tokio::spawn(async move { client.show_message(MessageType::ERROR, message).await });
                guard::refusal(Id::Null, error)
            }
        }
    }
}

impl AsyncRead for Input {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        if self.unread.position() == self.unread.get_ref().len() as u64 {
            match ready!(self.frames.poll_recv(context)).map(|frame| self.body(frame)) {
                Some(body) => self.unread = Cursor::new(format!("Content-Length: {}\r\n\r\n{body}", body.len()).into()),
                None => self.state.close_all(),
            }
        }
        Pin::new(&mut self.unread).poll_read(context, buffer)
    }
}
