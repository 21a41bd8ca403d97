#!/usr/bin/env python3
"""Measures dseir-lsp against its targets, and checks its answers while doing so.

Times are medians of whole processes, and memory is the greatest resident size. The lsp rows speak to the server
instead, and give 95th percentiles. A peer that is absent is left out:
pyRTA and SimSo are used if Python has them. Exits with 1 if a target is missed or an answer is wrong.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import editing
import exploring
import limits
import peers
from answers import ROOT, Case, Grade, Json, generated_cases, grade, grade_finer, is_exact, model_cases, unanswered_case
from bench import Bench, Result
from process import GNU_TIME, Command, Sample, run_once, side_by_side

LET_CHAIN = """tick 1us;
application App {
  task Slow { period 100ms; load CPU = 2ms..9ms; }
  task Middle { period 10ms; load CPU = 500us..2ms; }
  task Fast { period 2ms; load CPU = 100us..400us; }
}
platform Board { resource cpu: CPU; }
mapping Design of App on Board {
  scheduler os policy rate_monotonic { CPU on cpu preemptive; }
  map Slow to os let;
  map Middle to os let;
  map Fast to os let;
  age Slow ~> Middle ~> Fast;
  reaction Slow ~> Middle ~> Fast;
}
"""


def mappings(sample: Sample) -> list[Json]:
    found: list[Json] = json.loads(sample.output)["files"][0]["mappings"]
    if not found:
        raise SystemExit(f"a model was refused: {sample.output}")
    return found


def tally(grades: Counter[Grade]) -> str:
    return f"{grades[Grade.EXACT]} answered, {grades[Grade.OPEN]} open, {grades[Grade.WRONG]} wrong"


def known_answers(bench: Bench, cases: list[Case]) -> tuple[Counter[Grade], float]:
    """The grades, and the seconds that all the checks took."""
    samples = [
        run_once(bench.command(case, exact=any(known["complete"] for known in case.expected.values()), timeout=10))
        for case in cases
    ]
    grades = Counter(grade(case, mappings(sample)) for case, sample in zip(cases, samples, strict=True))
    return grades, sum(sample.seconds for sample in samples)


def conformance(bench: Bench) -> Iterator[Result]:
    grades, _ = known_answers(bench, generated_cases() + generated_cases("corners") + model_cases())
    yield Result("known answers", tally(grades), "none open or wrong", grades.keys() == {Grade.EXACT})


def additions(bench: Bench) -> Iterator[Result]:
    grades, seconds = known_answers(bench, generated_cases("additions"))
    is_met = grades.keys() == {Grade.EXACT} and seconds < 15
    yield Result("clocks, windows, rates, chains", f"{tally(grades)}, {seconds:.1f} s", "all answered, 15 s", is_met)
    yield finer_ticks(bench, generated_cases("additions"), 140)


def let_chain(bench: Bench) -> Iterator[Result]:
    sample = bench.measure(Case("let-chain", LET_CHAIN, [], {}))
    figures = [it["worst_bound"] for it in mappings(sample)[0]["properties"] if is_exact(it)]
    is_met = figures == [210_000, 212_000] and sample.seconds < 0.02
    yield Result("age and reaction under let", f"{figures}, {sample}", "210 and 212 ms, in 20 ms", is_met)


def fine(bench: Bench) -> Iterator[Result]:
    yield finer_ticks(bench, generated_cases(), 345)


def finer_ticks(bench: Bench, cases: list[Case], least: int) -> Result:
    grades: Counter[Grade] = Counter()
    for case in cases:
        finer = replace(case, text=case.text.replace("tick 1ms;", "tick 1us;"))
        grades[grade_finer(case, mappings(run_once(bench.command(finer, exact=False, timeout=2))), 1000)] += 1
    is_met = grades[Grade.EXACT] >= least and not grades[Grade.WRONG]
    return Result("ticks 1000 times finer, 2 s each", tally(grades), f"{least} answered, none wrong", is_met)


def at_once(bench: Bench, cases: list[Case]) -> Iterator[Result]:
    for case in cases:
        sample = bench.measure(case)
        answer = grade(case, mappings(sample))
        is_met = answer == Grade.EXACT and sample.seconds < 0.1 and sample.megabytes < 50
        yield Result(case.name, f"{answer.name.lower()}, {sample}", "exact, 100 ms, 50 MB", is_met)


def papers(bench: Bench) -> Iterator[Result]:
    return at_once(bench, model_cases("papers/") + model_cases("real/herschel"))


def billion_jobs(bench: Bench) -> Iterator[Result]:
    return at_once(bench, model_cases("scale/billion-jobs"))


@dataclass(frozen=True)
class Peer:
    name: str
    command: Command | None
    worst_cases: Callable[[Sample], dict[str, int]]
    speedup: int
    limits_memory: bool


def race(bench: Bench, case: Case, peer: Peer) -> Result:
    own, *others = side_by_side([bench.command(case), *([peer.command] if peer.command else [])], bench.runs)
    answer = grade(case, mappings(own))
    measured = f"{answer.name.lower()}, {own}"
    target = f"exact, {peer.speedup} times as fast as {peer.name}" + (", no more memory" if peer.limits_memory else "")
    if not others:
        return Result(case.name, measured, target, None if answer == Grade.EXACT else False)
    (theirs,), (known,) = others, case.expected.values()
    if peer.worst_cases(theirs) != known["worst"]:
        raise SystemExit(f"{peer.name} does not give the known answer for {case.name}")
    speedup, is_lean = theirs.seconds / own.seconds, own.megabytes <= theirs.megabytes or not peer.limits_memory
    is_met = answer == Grade.EXACT and speedup >= peer.speedup and is_lean
    return Result(case.name, f"{measured}; {peer.name} {theirs}; {speedup:.1f} times", target, is_met)


def race_nptest(bench: Bench, case: Case) -> Result:
    tasks, jobs = peers.read_tasks(case.text), bench.scratch / "jobs.csv"
    peers.write_jobs(tasks, jobs)
    command: Command | None = [bench.nptest, "-r", jobs] if bench.nptest else None
    return race(bench, case, Peer("nptest", command, lambda _: peers.nptest_worst_cases(tasks, jobs), 2, True))


def nonpreemptive(bench: Bench) -> Iterator[Result]:
    return (race_nptest(bench, case) for case in model_cases("scale/nonpreemptive-"))


def preemptive(bench: Bench) -> Iterator[Result]:
    (case,) = model_cases("scale/preemptive-1000")
    command: Command | None = [sys.executable, peers.__file__, bench.write(case)] if peers.has_pyrta() else None
    yield race(bench, case, Peer("pyRTA", command, lambda sample: json.loads(sample.output), 30, False))


def herschel(bench: Bench, bcet: int, most_seconds: float | None) -> Iterator[Result]:
    case = unanswered_case("real/herschel", f"BCET={bcet}")
    sample = bench.measure(case, exact=False)
    verdict = mappings(sample)[0]["verdict"]
    is_met = verdict != "inconclusive" and (most_seconds is None or sample.seconds < most_seconds)
    yield Result(case.name, f"{verdict}, {sample}", f"decided, {most_seconds} s" if most_seconds else "decided", is_met)


def can_chains(bench: Bench) -> Iterator[Result]:
    case = unanswered_case("real/can-chains")
    sample = bench.measure(case)
    latencies = mappings(sample)[0]["properties"]
    figures = (str(it["worst_seen"]) + ("" if is_exact(it) else f" to {it['worst_bound'] or '?'}") for it in latencies)
    yield Result(case.name, f"latencies {', '.join(figures)}; {sample}", "all exact", all(map(is_exact, latencies)))


def edit(_: Bench) -> Iterator[Result]:
    """The cache lives in one process, so this row alone is timed from inside."""
    command = ["cargo", "bench", "--locked", "--quiet", "-p", "dseir-analysis", "--bench", "analysis", "--", "edit"]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    ((measured, ratio),) = re.findall(r"^edit: (.* ratio (\S+))$", output, re.MULTILINE)
    yield Result("an edit among 20 processors", measured, "ratio 0.1", float(ratio) <= 0.1)


ROWS: dict[str, Callable[[Bench], Iterator[Result]]] = {
    "conformance": conformance,
    "fine": fine,
    "additions": additions,
    "let-chain": let_chain,
    "papers": papers,
    "billion-jobs": billion_jobs,
    "nonpreemptive": nonpreemptive,
    "preemptive": preemptive,
    "herschel-90": lambda bench: herschel(bench, 90, 30),
    "herschel-75": lambda bench: herschel(bench, 75, None),
    "can-chains": can_chains,
    "edit": edit,
    "margins": exploring.margins,
    "simulation": exploring.simulation,
    "sweep": exploring.sweep,
    "growth": limits.growth,
    "budgets": limits.budgets,
    "lsp-keystrokes": editing.keystrokes,
    "lsp-verdicts": editing.verdicts,
    "lsp-cancel": editing.cancel,
    "lsp-idle": editing.idle,
    "lsp-memory": editing.memory,
}


def build() -> Path:
    command = ["cargo", "build", "--release", "--locked", "--bin=dseir-lsp", "--message-format=json-render-diagnostics"]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    return next(Path(path) for line in output.splitlines() if (path := json.loads(line).get("executable")))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; all by default")
    parser.add_argument("--binary", type=Path, help="the dseir-lsp to measure; by default a release build is made")
    parser.add_argument("--nptest", type=Path, help="the path of an installed nptest")
    parser.add_argument("--runs", type=int, default=7, help="runs for each median; a slow command gets fewer")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each mapping, where a row sets none")
    parser.add_argument("--edits", type=int, default=10_000, help="edits before the server's memory is measured")
    arguments = parser.parse_args()
    if arguments.edits <= 100:
        parser.error("--edits must be above 100")
    if unknown := [row for row in arguments.rows if row not in ROWS]:
        parser.error(f"no row is called {unknown[0]}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if not GNU_TIME.is_file():
        parser.error(f"GNU time must be installed as {GNU_TIME}")
    if arguments.binary and not arguments.binary.is_file():
        parser.error(f"{arguments.binary} is not a file")
    if arguments.nptest and not arguments.nptest.is_file():
        print(f"{arguments.nptest} is not a file, so nptest is left out", file=sys.stderr)
        arguments.nptest = None
    return arguments


def main() -> int:
    arguments, has_missed = parse_arguments(), False
    binary, nptest = (arguments.binary or build()).resolve(), arguments.nptest and arguments.nptest.resolve()
    print("| work | measured | target | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(binary, nptest, arguments.runs, arguments.timeout, arguments.edits, Path(scratch))
        for result in (result for row in arguments.rows or ROWS for result in ROWS[row](bench)):
            status = {True: "met", False: "MISSED", None: "no peer"}[result.is_met]
            print(f"| {result.work} | {result.measured} | {result.target} | {status} |", flush=True)
            has_missed |= result.is_met is False
    return int(has_missed)


if __name__ == "__main__":
    sys.exit(main())
