"""What is left of the papers' gain under real delays: one seed of `acceptance` in their profile."""

from pathlib import Path

from benchmarks.pipeline.acceptance import audited_runs
from benchmarks.pipeline.commands import Rows


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    return audited_runs(data, scratch, quick, "papers", seeds=1)
