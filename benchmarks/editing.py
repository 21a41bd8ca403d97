"""The rows that time the language server, from the editor's side of the pipe."""

import math
import re
import time
from collections.abc import Iterator
from pathlib import Path

from answers import MODELS, Json, model_cases
from bench import Bench, Result
from lsp import Editor, editor, position

KEYSTROKES = 100
SECONDS_BETWEEN_KEYS = 0.03
SAMPLES = 20
# What the server does unasked after a verdict is over by then.
SECONDS_TO_SETTLE = 20
FAILURES = {"deadline-miss", "deadlock", "port-overflow"}
# Its assertion holds because no square is twice another, which only a visit to billions of states shows.
ENDLESS = """application App {
  var x: int = 0;
  var y: int = 0;
  task Mix { period 2; load CPU = 1; end { x = (x * 31 + (0..9)) % 1000003; y = (y * 17 + x) % 999983; } }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu; }
  map Mix to os;
  assert always x * x != 2 * y * y || y == 0;
}
"""
SMALL = """application App {
  task Slow { sporadic 1000; load CPU = 3; }
  task Fast { sporadic 5; load CPU = 2; }
}
platform Board { resource cpu: CPU; }
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  map Fast to os priority 2;
  map Slow to os priority 1;
}
"""


def latency(work: str, seconds: list[float], most_ms: int) -> Result:
    ordered = sorted(seconds)
    median, high = (1000 * ordered[math.ceil(share * len(ordered)) - 1] for share in (0.5, 0.95))
    return Result(work, f"{high:.1f} ms (median {median:.1f} ms)", f"{most_ms} ms", high <= most_ms)


def model(name: str) -> str:
    return (MODELS / f"{name}.dseir").read_text()


def variant(text: str, number: int) -> str:
    """Another first `sporadic` or `period` for each number, so that no check of it is in the cache."""
    changed = re.sub(
        r"^((?:(?!//).)*\b(?:sporadic|period)) \d+", rf"\1 {1000 + number}", text, count=1, flags=re.MULTILINE
    )
    if changed == text and number:
        raise SystemExit("the model has no timer to edit")
    return changed


def keystrokes(bench: Bench) -> Iterator[Result]:
    path, base = bench.scratch / "large.dseir", model("scale/preemptive-1000")
    for is_busy in (False, True):
        with editor(bench.binary) as client:
            if is_busy:
                client.open(endless_path(bench), ENDLESS)
                client.progress("begin")
            client.open(path, text := base)
            client.verdicts()
            for answer in ("diagnostics", "completion", "hover"):
                seconds = []
                for _ in range(KEYSTROKES):
                    old, text = text, variant(base, client.version)
                    place = position(text, text.rindex("map T") + len("map T"))
                    started = client.edit(path, old, text)
                    await_answer(client, answer, {"textDocument": {"uri": path.as_uri()}, "position": place})
                    seconds.append(client.received_at - started)
                    time.sleep(SECONDS_BETWEEN_KEYS)
                yield latency(f"keystroke to {answer}" + (", while another check runs" if is_busy else ""), seconds, 20)


def await_answer(client: Editor, answer: str, params: Json) -> None:
    if answer == "diagnostics":
        client.diagnostics()
    elif not client.request(f"textDocument/{answer}", params):
        raise SystemExit(f"the {answer} is empty")


def endless_path(bench: Bench) -> Path:
    folder = bench.scratch / "endless"
    folder.mkdir(exist_ok=True)
    (folder / "dseir.toml").write_text("timeout = 3600\n")
    return folder / "endless.dseir"


def verdicts(bench: Bench) -> Iterator[Result]:
    """Each sample has a new server, and its keystroke mends a syntax error: nothing comes from the cache."""
    for case in (case for case in model_cases("papers/") if not case.settings):
        path, broken, to_verdict, to_fixes = bench.scratch / "paper.dseir", case.text + "{", [], []
        for _ in range(SAMPLES):
            with editor(bench.binary) as client:
                client.open(path, broken)
                client.verdicts()
                started = client.edit(path, broken, case.text)
                if sorted(client.verdicts()) != sorted(known["verdict"] for known in case.expected.values()):
                    raise SystemExit(f"the verdicts on {case.name} are not the known ones")
                to_verdict.append(client.received_at - started)
                to_fixes += time_to_fixes(client, path)
        yield latency(f"keystroke to verdict, {case.name}", to_verdict, 200)
        if to_fixes:
            yield latency(f"warning to fixes, {case.name}", to_fixes, 1000)


def time_to_fixes(client: Editor, path: Path) -> list[float]:
    """From the end of the check to the fixes for its first failure: infinite if none comes, empty if nothing fails."""
    started, failure = client.received_at, next((it for it in client.shown if it["code"] in FAILURES), None)
    if failure is None:
        return []
    params = {"textDocument": {"uri": path.as_uri()}, "range": failure["range"], "context": {"diagnostics": [failure]}}
    actions = client.request("textDocument/codeAction", params)
    is_cured = any(it["code"] == failure["code"] for action in actions for it in action.get("diagnostics", []))
    return [client.received_at - started if is_cured else math.inf]


def cancel(bench: Bench) -> Iterator[Result]:
    """The server ends its progress report once the check has returned and freed its states."""
    path, broken, seconds = endless_path(bench), ENDLESS + "{", []
    with editor(bench.binary) as client:
        client.open(path, broken)
        for _ in range(SAMPLES):
            client.edit(path, broken, ENDLESS)
            client.progress("begin")
            time.sleep(0.75)
            started = client.edit(path, ENDLESS, broken)
            client.progress("end")
            seconds.append(client.received_at - started)
    yield latency("edit to the cancelled check having stopped", seconds, 50)


def idle(bench: Bench) -> Iterator[Result]:
    with editor(bench.binary) as client:
        for name in ("papers/two-tasks", "real/pathfinder", "scale/preemptive-1000"):
            client.open(bench.scratch / f"{Path(name).name}.dseir", model(name))
            client.verdicts()
        time.sleep(SECONDS_TO_SETTLE)
        before = client.processor_seconds()
        time.sleep(10)
        used = client.processor_seconds() - before
    yield Result("idle for 10 s", f"{used * 1000:.0f} ms of processor time", "none", used == 0)


def memory(bench: Bench) -> Iterator[Result]:
    """Every edit makes a text that was never seen before, and its verdict is awaited."""
    for name, base in (("two tasks", SMALL), ("scale/preemptive-100", model("scale/preemptive-100"))):
        path, sizes = bench.scratch / "edited.dseir", []
        with editor(bench.binary) as client:
            client.open(path, text := base)
            for number in range(1, bench.edits + 1):
                old, text = text, variant(base, number)
                client.edit(path, old, text)
                if not client.verdicts():
                    raise SystemExit(f"an edit has broken {name}")
                if number in (100, bench.edits):
                    time.sleep(1)
                    sizes.append(client.megabytes())
        measured = f"{sizes[-1]:.1f} MB, and {sizes[0]:.1f} MB after 100"
        yield Result(f"memory after {bench.edits:,} edits, {name}", measured, "20% more", sizes[-1] <= 1.2 * sizes[0])
