"""Times whole processes."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# A child's peak memory starts at its parent's size, so something much smaller than Python must start it.
GNU_TIME = Path("/usr/bin/time")
# A command that has taken this long in all is not repeated.
PATIENCE_SECONDS = 40.0

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Sample:
    seconds: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        duration = f"{self.seconds * 1000:.1f} ms" if self.seconds < 1 else f"{self.seconds:.2f} s"
        return f"{duration}, {self.megabytes:.1f} MB"


def run_once(command: Command) -> Sample:
    with tempfile.NamedTemporaryFile("r") as usage:
        started = time.perf_counter()
        done = subprocess.run(
            [GNU_TIME, "--quiet", "--format=%M", f"--output={usage.name}", *command],
            capture_output=True,
            text=True,
            check=False,
        )
        seconds = time.perf_counter() - started
        if not done.stdout:
            raise SystemExit(f"{command[0]} printed nothing, and ended with {done.returncode}: {done.stderr}")
        return Sample(seconds, int(usage.read()) / 1024, done.stdout)


def side_by_side(commands: Sequence[Command], runs: int) -> list[Sample]:
    """Each command's median time and greatest memory. They take turns, so that other load slows them alike."""
    samples: list[list[Sample]] = [[] for _ in commands]
    for _ in range(runs):
        for command, own in zip(commands, samples, strict=True):
            if sum(sample.seconds for sample in own) < PATIENCE_SECONDS:
                own.append(run_once(command))
    return [
        Sample(statistics.median(it.seconds for it in own), max(it.megabytes for it in own), own[-1].output)
        for own in samples
    ]
