"""What every row is given, and what it yields."""

from dataclasses import dataclass
from pathlib import Path

from answers import Case
from process import Command, Sample, side_by_side


@dataclass(frozen=True)
class Result:
    work: str
    measured: str
    target: str
    is_met: bool | None
    """`None` if the answer is right, but the peer to compare with is absent."""


@dataclass(frozen=True)
class Bench:
    binary: Path
    nptest: Path | None
    runs: int
    timeout: float
    edits: int
    scratch: Path

    def write(self, case: Case) -> Path:
        path = self.scratch / "model.dseir"
        path.write_text(case.text)
        return path

    def command(self, case: Case, *, exact: bool = True, timeout: float | None = None) -> Command:
        options = ["--format=json", f"--timeout={timeout or self.timeout}", *(f"--set={it}" for it in case.settings)]
        return [self.binary, "--check", *options, *(["--exact"] if exact else []), self.write(case)]

    def measure(self, case: Case, *, exact: bool = True) -> Sample:
        return side_by_side([self.command(case, exact=exact)], self.runs)[0]
