"""Puts the task sets in test-data/models/scale to other analysers. As a script, runs pyRTA on the model it is given."""

import csv
import importlib
import importlib.util
import json
import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path

PYRTA = "response_time_analysis"
TASK = re.compile(r"task (\w+) \{ (?:period|sporadic) (\d+)(?: jitter (\d+))?; load CPU = (\d+)\.\.(\d+); \}")
MAP = re.compile(r"map (\w+) to os priority (\d+);")
JOB_COLUMNS = ["Task ID", "Job ID", "Arrival min", "Arrival max", "Cost min", "Cost max", "Deadline", "Priority"]


@dataclass(frozen=True)
class Task:
    name: str
    period: int
    jitter: int
    least: int
    greatest: int
    priority: int


def read_tasks(text: str) -> list[Task]:
    priorities = {name: int(priority) for name, priority in MAP.findall(text)}
    tasks = [
        Task(name, int(period), int(jitter or 0), int(least), int(greatest), priorities[name])
        for name, period, jitter, least, greatest in TASK.findall(text)
    ]
    if len(tasks) != len(re.findall(r"^\s*task ", text, re.MULTILINE)):
        raise SystemExit("a peer can only be given tasks with a period, a jitter, a range of loads and a priority")
    return tasks


def write_jobs(tasks: list[Task], path: Path) -> None:
    """Writes one hyperperiod in nptest's format, where the least priority is the most urgent."""
    hyperperiod, top = math.lcm(*(task.period for task in tasks)), max(task.priority for task in tasks)
    with path.open("w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(JOB_COLUMNS)
        for index, task in enumerate(tasks):
            for job, at in enumerate(range(0, hyperperiod, task.period)):
                times = [at, at + task.jitter, task.least, task.greatest, at + task.period]
                rows.writerow([index, job, *times, top - task.priority])


def nptest_worst_cases(tasks: list[Task], jobs: Path) -> dict[str, int]:
    """Reads what `nptest -r` has left beside `jobs`."""
    worst: dict[str, int] = {}
    with jobs.with_suffix(".rta.csv").open(newline="") as file:
        for row in csv.DictReader(file, skipinitialspace=True):
            name = tasks[int(row["Task ID"])].name
            worst[name] = max(worst.get(name, 0), int(row["WCRT"]))
    return worst


def has_pyrta() -> bool:
    return importlib.util.find_spec(PYRTA) is not None


def pyrta_worst_cases(tasks: list[Task]) -> dict[str, int]:
    fixed_priority, model = importlib.import_module(PYRTA).fp, importlib.import_module(f"{PYRTA}.model")
    theirs = {
        task.name: model.Task(
            model.Sporadic(task.period),
            model.FullyPreemptive(model.WCET(task.greatest)),
            model.Deadline(task.period),
            model.Priority(task.priority),
        )
        for task in tasks
    }
    everything, supply = model.taskset(*theirs.values()), model.IdealProcessor()
    return {name: fixed_priority.rta(everything, task, supply).response_time_bound for name, task in theirs.items()}


if __name__ == "__main__":
    print(json.dumps(pyrta_worst_cases(read_tasks(Path(sys.argv[1]).read_text()))))
