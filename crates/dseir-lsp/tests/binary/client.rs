//! A small editor that talks to the real server.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp_server::ls_types::Uri;

use crate::folder::Folder;

/// Turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Client {
    pub(crate) folder: Folder,
    /// What the server answered to `initialize`.
    pub(crate) capabilities: Value,
    /// Every `publishDiagnostics` so far.
    pub(crate) published: Vec<Value>,
    /// Every message from the server so far.
    pub(crate) received: Vec<Value>,
    /// What `workspace/configuration` is answered with: by the scope's URI, or under "".
    pub(crate) settings: Value,
    server: Child,
    messages: Receiver<Value>,
    last_id: u64,
}

impl Client {
    pub(crate) fn start(files: &[(&str, &str)]) -> Self {
        Self::with_capabilities(
            files,
            json!({ "textDocument": { "publishDiagnostics": { "relatedInformation": true } } }),
        )
    }

    pub(crate) fn with_capabilities(files: &[(&str, &str)], capabilities: Value) -> Self {
        Self::with_params(files, json!({ "capabilities": capabilities }))
    }

    /// `params` are those of `initialize`.
    pub(crate) fn with_params(files: &[(&str, &str)], mut params: Value) -> Self {
        let folder = Folder::with(files);
        let mut server = folder.command("--stdio").stderr(Stdio::inherit()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|message| sender.send(message))
        });
        let mut client = Self {
            folder,
            capabilities: Value::Null,
            published: Vec::new(),
            received: Vec::new(),
            settings: Value::Null,
            server,
            messages,
            last_id: 0,
        };
        params["capabilities"]["experimental"]["dseirStatus"] = json!(true);
        params["workspaceFolders"] = json!([{ "uri": client.uri(""), "name": "root" }]);
        client.capabilities = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    /// A name with a colon is a URI already.
    pub(crate) fn uri(&self, name: &str) -> Value {
        if name.contains(':') { json!(name) } else { json!(Uri::from_file_path(self.folder.path(name)).unwrap()) }
    }

    pub(crate) fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The result of any request, which must not fail.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        self.try_request(method, params).unwrap_or_else(|error| panic!("{method}: {error}"))
    }

    /// Its result, or its error.
    pub(crate) fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        self.last_id += 1;
        let id = self.last_id;
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string());
        let mut response = self.wait_for(|message| message["id"] == id && message["method"].is_null());
        if response["error"].is_null() { Ok(response["result"].take()) } else { Err(response["error"].take()) }
    }

    pub(crate) fn wait_for(&mut self, is_awaited: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).expect("the server answers");
            if message["method"] == "textDocument/publishDiagnostics" {
                self.published.push(message["params"].clone());
            }
            if message["method"].is_string() && !message["id"].is_null() {
                let section = |item: &Value| self.settings[item["scopeUri"].as_str().unwrap_or_default()].clone();
                let result =
                    message["params"]["items"].as_array().map(|items| Value::from_iter(items.iter().map(section)));
                self.send(&json!({ "jsonrpc": "2.0", "id": message["id"], "result": result }).to_string());
            }
            self.received.push(message.clone());
            if is_awaited(&message) {
                return message;
            }
        }
    }

    /// Opens it as version 1.
    pub(crate) fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "dseir", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub(crate) fn change(&mut self, name: &str, version: i32, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub(crate) fn code_actions(&mut self, name: &str, range: &Value) -> Value {
        let params =
            json!({ "textDocument": { "uri": self.uri(name) }, "range": range, "context": { "diagnostics": [] } });
        self.request("textDocument/codeAction", params)
    }

    /// The diagnostics of `version` once its check has begun, or once it has ended.
    pub(crate) fn diagnostics(&mut self, name: &str, version: i32, checking: bool) -> Value {
        let uri = self.uri(name);
        self.wait_for(|message| {
            let status = &message["params"];
            message["method"] == "dseir/status"
                && status["uri"] == uri
                && status["version"] == version
                && status["checking"] == checking
        });
        self.published.iter().rfind(|published| published["uri"] == uri).unwrap()["diagnostics"].clone()
    }

    pub(crate) fn checked(&mut self, name: &str, version: i32) -> Value {
        self.diagnostics(name, version, false)
    }

    /// The parameters of the next `method` for which `is_awaited`.
    pub(crate) fn next(&mut self, method: &str, is_awaited: impl Fn(&Value) -> bool) -> Value {
        self.wait_for(|message| message["method"] == method && is_awaited(&message["params"]))["params"].take()
    }

    /// The next status of a text whose check has ended.
    pub(crate) fn status(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        self.next("dseir/status", |status| status["uri"] == uri && status["checking"] == false)
    }

    /// The diagnostics that were published last.
    pub(crate) fn shown(&self) -> Value {
        self.published.last().unwrap()["diagnostics"].clone()
    }

    /// The titles and commands of the code lenses.
    pub(crate) fn lenses(&mut self, name: &str) -> Value {
        let lenses = self.request("textDocument/codeLens", json!({ "textDocument": { "uri": self.uri(name) } }));
        lenses.as_array().unwrap().iter().map(|lens| lens["command"].clone()).collect()
    }

    /// Waits until the server has used no processor time for a while.
    #[cfg(target_os = "linux")]
    pub(crate) fn wait_until_idle(&self) {
        let ticks = || {
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.server.id())).unwrap();
            stat.rsplit(") ").next().unwrap().split(' ').skip(11).take(2).collect::<Vec<_>>().join(" ")
        };
        let is_idle = |_| {
            let before = ticks();
            std::thread::sleep(Duration::from_secs(1));
            ticks() == before
        };
        assert!((0..PATIENCE.as_secs()).any(is_idle), "the server keeps working");
    }

    pub(crate) fn hang_up(&mut self) {
        drop(self.server.stdin.take());
    }

    /// Waits for the server to end, with its standard input left as it is.
    pub(crate) fn exit_status(&mut self) -> Option<i32> {
        let input = self.server.stdin.take();
        while self.messages.recv_timeout(PATIENCE).is_ok() {}
        assert_eq!(self.messages.try_recv(), Err(std::sync::mpsc::TryRecvError::Disconnected), "the server lingers");
        let status = self.server.wait().unwrap().code();
        drop(input);
        status
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn read(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let headers: Vec<_> = output.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let mut body = vec![0; headers.iter().find_map(|header| header.strip_prefix("Content-Length: "))?.parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

pub(crate) fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({ "start": { "line": start.0, "character": start.1 }, "end": { "line": end.0, "character": end.1 } })
}
