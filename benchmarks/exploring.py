"""Margins, simulation and sweeps. As a script, runs SimSo on the model it is given and prints its count of jobs."""

import csv
import importlib
import importlib.util
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import peers
from answers import ROOT
from bench import Bench, Result
from process import Command, side_by_side

MODELS = ROOT / "test-data" / "models"
ONE_CORE: Command = ["env", "RAYON_NUM_THREADS=1"]
SIMSO_JOBS = 20_000


def margins(bench: Bench) -> Iterator[Result]:
    for name, most_seconds in [("papers/osek-8", 2), ("scale/preemptive-100", 5)]:
        (sample,) = side_by_side([[bench.binary, "margins", "--format=json", MODELS / f"{name}.dseir"]], bench.runs)
        found = [margin for mapping in json.loads(sample.output)["mappings"] for margin in mapping["margins"]]
        undecided = sum(margin["beyond"] == "undecided" for margin in found)
        measured = f"{len(found)} margins, {undecided} undecided beyond; {sample}"
        yield Result(f"margins of {name}", measured, f"{most_seconds} s", sample.seconds < most_seconds)


def simulation(bench: Bench) -> Iterator[Result]:
    model = MODELS / "scale" / "preemptive-100.dseir"
    own: Command = [*ONE_CORE, bench.binary, "simulate", "--format=csv", "--runs=1", model]
    peer: list[Command] = [[sys.executable, __file__, model]] if importlib.util.find_spec("simso") else []
    short, long, *theirs = side_by_side([[*own, "--jobs=100000"], [*own, "--jobs=5000000"], *peer], min(bench.runs, 3))
    figures = csv.DictReader(long.output.splitlines())
    rate = sum(int(row["value"]) for row in figures if row["figure"] == "count") / long.seconds
    yield Result("simulation on one core", f"{rate / 1e6:.2f} million jobs a second", "5 million", rate >= 5e6)
    sizes = f"{short.megabytes:.1f} MB for 100,000 jobs, {long.megabytes:.1f} MB for 5 million"
    yield Result("memory of a simulation", sizes, "no growth", long.megabytes < 1.2 * short.megabytes)
    for sample in theirs:
        ratio = rate / (int(sample.output) / sample.seconds)
        yield Result("simulation against SimSo", f"{ratio:.0f} times as many jobs a second", "100 times", ratio >= 100)


def sweep(bench: Bench) -> Iterator[Result]:
    command: Command = [bench.binary, "sweep", MODELS / "papers" / "two-tasks.dseir", "--set=JOBS=1..1000"]
    both, one = side_by_side([command, [*ONE_CORE, *command]], min(bench.runs, 3))
    yield Result("1,000 points of papers/two-tasks", str(both), "10 s", both.seconds < 10)
    speedup = one.seconds / both.seconds
    yield Result("all cores against one", f"{speedup:.2f} times", "1.7 times", speedup >= 1.7)


def simso_jobs(tasks: list[peers.Task]) -> int:
    configuration = importlib.import_module("simso.configuration").Configuration()
    configuration.duration = int(SIMSO_JOBS / sum(1 / task.period for task in tasks) * configuration.cycles_per_ms)
    for number, task in enumerate(tasks, 1):
        times = {"period": task.period, "deadline": task.period, "wcet": task.greatest}
        configuration.add_task(name=task.name, identifier=number, data={"priority": task.priority}, **times)
    configuration.add_processor(name="cpu", identifier=1)
    configuration.scheduler_info.clas = "simso.schedulers.FP"
    model = importlib.import_module("simso.core").Model(configuration)
    model.run_model()
    return sum(len(task.jobs) for task in model.task_list)


if __name__ == "__main__":
    print(simso_jobs(peers.read_tasks(Path(sys.argv[1]).read_text())))
