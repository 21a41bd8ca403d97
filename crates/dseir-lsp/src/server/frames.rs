//! Cuts the input into messages, and finds its feet again after one that is malformed.

use std::io::{self, BufRead, Read};

use serde::Deserialize;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

const MAX_MESSAGE_BYTES: u64 = 64 << 20;
const MAX_HEADER_BYTES: u64 = 8 << 10;
const LENGTH: &str = "content-length:";

pub(super) enum Frame {
    /// JSON that the library is sure to accept.
    Message(String),
    /// The answer to something that is no message.
    Malformed(Id, Error),
    /// What to tell the user of a message that was skipped unread.
    TooLarge(String),
}

/// `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Frame> {
    let Some(length) = headers(input)? else {
        return Some(Frame::Malformed(Id::Null, unparsable("the headers have no valid Content-Length")));
    };
    let mut body = input.take(length);
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut body, &mut io::sink()).ok().filter(|&skipped| skipped == length)?;
        return Some(Frame::TooLarge(format!(
            "dseir-lsp skipped a message of {length} bytes, since it takes at most {} MB. If it was an edit, close the \
             file and open it again.",
            MAX_MESSAGE_BYTES >> 20
        )));
    }
    let mut bytes = Vec::new();
    body.read_to_end(&mut bytes).ok().filter(|&count| count as u64 == length)?;
    // To refuse an edit for one bad character would leave the server with another text than the editor's.
    let text = String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    Some(message(without_lone_surrogates(text)))
}

/// Reads up to the next blank line, and gives the length that was stated before it.
fn headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        // The rest of an overlong message comes before the header's name, on the same line.
        while !line.ends_with(b"\n") {
            line.drain(..line.len().saturating_sub(MAX_HEADER_BYTES as usize));
            input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once(LENGTH) {
            length = value.trim().parse().ok();
        } else if line.is_empty() && has_begun {
            return Some(length);
        }
        has_begun |= !line.is_empty();
    }
}

fn message(text: String) -> Frame {
    let value: Value = match serde_json::from_str(&text) {
        Ok(value) => value,
        Err(error) => return Frame::Malformed(Id::Null, unparsable(&error.to_string())),
    };
    let is_request = value.get("method").is_some();
    let refusal = if is_request { Request::deserialize(&value).err() } else { Response::deserialize(&value).err() };
    if value.is_object() && refusal.is_none() {
        // Written anew, so that a key that came twice comes once.
        return Frame::Message(value.to_string());
    }
    let id = value.get("id").filter(|_| is_request).and_then(|id| Id::deserialize(id).ok());
    let cause = refusal.filter(|_| is_request).map_or("it names no method".to_owned(), |error| error.to_string());
    let error = Error { message: format!("not a JSON-RPC request: {cause}").into(), ..Error::invalid_request() };
    Frame::Malformed(id.unwrap_or(Id::Null), error)
}

fn unparsable(cause: &str) -> Error {
    Error { message: format!("not a message: {cause}").into(), ..Error::parse_error() }
}

/// A JavaScript string can hold half of a surrogate pair. U+FFFD takes its place, and as many UTF-16 units.
fn without_lone_surrogates(mut json: String) -> String {
    let unit = |json: &str, at: usize| u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let mut at = 0;
    while let Some(distance) = json.as_bytes().iter().skip(at).position(|&byte| byte == b'\\') {
        at += distance;
        at += match (unit(&json, at), unit(&json, at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                json.replace_range(at..at + 6, "\\ufffd");
                6
            }
            _ => 2,
        };
    }
    json
}
