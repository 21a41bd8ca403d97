"""The known answers in test-data, and how far a report agrees with them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "test-data" / "models"

Json = dict[str, Any]


class Grade(IntEnum):
    """The worst of several grades is their maximum."""

    EXACT = 0
    OPEN = 1
    WRONG = 2


@dataclass(frozen=True)
class Case:
    name: str
    text: str
    settings: list[str]
    expected: Json
    """By mapping; empty if no answer is known."""


def read_cases(path: Path) -> list[Case]:
    records = [json.loads(line) for line in path.read_text().splitlines()]
    return [
        Case(it["name"], it.get("source") or (MODELS / it["file"]).read_text(), it.get("set", []), it["expected"])
        for it in records
    ]


def generated_cases(name: str = "conformance") -> list[Case]:
    return read_cases(ROOT / "test-data" / f"{name}.jsonl")


def model_cases(prefix: str = "") -> list[Case]:
    return [case for case in read_cases(MODELS / "expected.jsonl") if case.name.startswith(prefix)]


def unanswered_case(name: str, *settings: str) -> Case:
    return Case(":".join([name, *settings]), (MODELS / f"{name}.dseir").read_text(), list(settings), {})


def is_exact(answer: Json) -> bool:
    return bool(answer["worst_seen"] == answer["worst_bound"] is not None)


def grade(case: Case, mappings: list[Json]) -> Grade:
    by_name = {mapping["name"]: mapping for mapping in mappings}
    if not by_name.keys() >= case.expected.keys():
        return Grade.WRONG
    grades = (it for name, known in case.expected.items() for it in _grades(known, by_name[name]))
    return max(grades, default=Grade.EXACT)


def grade_finer(case: Case, mappings: list[Json], factor: int) -> Grade:
    """Grades the verdicts alone. A finer tick keeps every run, except under `llf`, and adds others."""
    for mapping in mappings if "llf" not in case.text else []:
        known = case.expected[mapping["name"]]
        bounds = ((task["worst_bound"], known.get("worst", {}).get(task["name"])) for task in mapping["tasks"])
        if any(bound is not None and bound < factor * (worst or 0) for bound, worst in bounds):
            return Grade.WRONG
        if (known["verdict"], mapping["verdict"]) == ("unschedulable", "schedulable"):
            return Grade.WRONG
    return Grade.OPEN if any(mapping["verdict"] == "inconclusive" for mapping in mappings) else Grade.EXACT


def _grades(known: Json, mapping: Json) -> Iterator[Grade]:
    yield _verdict(mapping, known["verdict"])
    late = {"deadline-miss" for task in mapping["tasks"] if task["verdict"] == "misses"}
    if mapping["verdict"] == "unschedulable":
        codes = late | {fault["code"] for fault in mapping["faults"]}
        yield Grade.WRONG if codes.isdisjoint(known["faults"]) else Grade.EXACT
    for task in mapping["tasks"]:
        misses = task["name"] in known["misses"]
        if known["complete"]:
            yield _verdict(task, *(["misses"] if misses else ["meets", "unconstrained"]))
            yield _worst_case(task, known["worst"].get(task["name"]))
        elif misses and task["verdict"] == "meets":
            yield Grade.WRONG
    if known["complete"]:
        for wanted, answer in zip(known["properties"], mapping["properties"], strict=True):
            yield _verdict(answer, *(["holds", "unconstrained"] if wanted["holds"] else ["fails"]))
            yield _worst_case(answer, wanted.get("worst"))


def _verdict(answer: Json, *right: str) -> Grade:
    if answer["verdict"] in right:
        return Grade.EXACT
    return Grade.OPEN if answer["verdict"] == "inconclusive" else Grade.WRONG


def _worst_case(answer: Json, worst: int | None) -> Grade:
    seen, bound = answer["worst_seen"], answer["worst_bound"]
    if worst is None:
        return Grade.EXACT if seen is None else Grade.WRONG
    if (seen is not None and seen > worst) or (bound is not None and bound < worst):
        return Grade.WRONG
    return Grade.EXACT if is_exact(answer) else Grade.OPEN
