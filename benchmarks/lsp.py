"""A small editor that speaks LSP to a server, and notes when each message comes. It needs Linux's /proc."""

import json
import os
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from answers import Json

PATIENCE_SECONDS = 120
PUBLISH = "textDocument/publishDiagnostics"
CAPABILITIES = {
    "textDocument": {"publishDiagnostics": {"relatedInformation": True}, "codeAction": {}, "inlayHint": {}},
    "window": {"workDoneProgress": True},
    "experimental": {"dseirStatus": True},
}


class Editor:
    def __init__(self, server: subprocess.Popen[bytes]) -> None:
        assert server.stdin and server.stdout
        self._input, self._process = server.stdin, Path(f"/proc/{server.pid}")
        self._messages: SimpleQueue[tuple[float, bytes]] = SimpleQueue()
        self._last_id = 0
        self.version = 0
        """Of the last edit; no two texts share one."""
        self.received_at = 0.0
        """When the last awaited message had been read."""
        self.shown: list[Json] = []
        """The diagnostics that were published last."""
        self.reader = threading.Thread(target=self._read, args=[server.stdout], daemon=True)
        self.reader.start()

    def initialize(self) -> None:
        self.request("initialize", {"capabilities": CAPABILITIES})
        self.notify("initialized", {})

    def _read(self, output: IO[bytes]) -> None:
        while header := output.readline():
            output.readline()
            body = output.read(int(header.split(b":")[1]))
            self._messages.put((time.perf_counter(), body))

    def _send(self, message: Json) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._input.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._input.flush()

    def notify(self, method: str, params: Json) -> None:
        self._send({"method": method, "params": params})

    def request(self, method: str, params: Json) -> Any:
        self._last_id += 1
        self._send({"id": self._last_id, "method": method, "params": params})
        answer = self._wait(lambda message: "method" not in message and message["id"] == self._last_id)
        if "error" in answer:
            raise SystemExit(f"{method} failed: {answer['error']}")
        return answer["result"]

    def _wait(self, is_awaited: Callable[[Json], bool]) -> Json:
        while True:
            try:
                self.received_at, body = self._messages.get(timeout=PATIENCE_SECONDS)
            except Empty:
                raise SystemExit("the server has fallen silent") from None
            message: Json = json.loads(body)
            if "method" in message and "id" in message:
                self._send({"id": message["id"], "result": None})
            if message.get("method") == PUBLISH:
                self.shown = message["params"]["diagnostics"]
            if is_awaited(message):
                return message

    def wait_for(self, method: str, is_awaited: Callable[[Json], bool]) -> Json:
        params: Json = self._wait(lambda it: it.get("method") == method and is_awaited(it["params"]))["params"]
        return params

    def diagnostics(self) -> None:
        self.wait_for(PUBLISH, lambda it: it.get("version") == self.version)

    def verdicts(self) -> list[str]:
        status = self.wait_for("dseir/status", lambda it: it["version"] == self.version and not it["checking"])
        return [mapping["verdict"] for mapping in status["mappings"]]

    def progress(self, kind: str) -> None:
        self.wait_for("$/progress", lambda it: it["value"]["kind"] == kind)

    def open(self, path: Path, text: str) -> None:
        self.version += 1
        document = {"uri": path.as_uri(), "languageId": "dseir", "version": self.version, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def edit(self, path: Path, old: str, new: str) -> float:
        """Sends the one change that makes `new` of `old`, and returns when that was."""
        start = len(os.path.commonprefix([old, new]))
        tail = len(os.path.commonprefix([old[start:][::-1], new[start:][::-1]]))
        span = {"start": position(old, start), "end": position(old, len(old) - tail)}
        self.version += 1
        document = {"uri": path.as_uri(), "version": self.version}
        changes = [{"range": span, "text": new[start : len(new) - tail]}]
        started = time.perf_counter()
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})
        return started

    def processor_seconds(self) -> float:
        user, system = (self._process / "stat").read_text().rsplit(") ")[-1].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        return int((self._process / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def position(text: str, offset: int) -> Json:
    line = text[text.rfind("\n", 0, offset) + 1 : offset]
    return {"line": text.count("\n", 0, offset), "character": len(line.encode("utf-16-le")) // 2}


@contextmanager
def editor(binary: Path) -> Iterator[Editor]:
    with subprocess.Popen([binary, "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        client = Editor(server)
        try:
            client.initialize()
            yield client
        finally:
            server.kill()
            client.reader.join()
