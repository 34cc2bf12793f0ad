"""Benchmark instances: PESPlib files, and TimPassLib or LinTim folders."""

from pathlib import Path
from typing import Any

import polars as pl
from pydantic import BaseModel, Field

from models.solving.runtime import Runtime
from pipelines.verbs.solving import Solved, judged, solved
from pipelines.workspace.toml import validated
from railtakt.inputs import AnyPath, Progress, existing


class _Limits(BaseModel):
    time_limit_s: float = Field(gt=0)
    iterations: int | None = Field(ge=1)
    seed: int = Field(ge=0)
    period: int | None = Field(ge=1, le=2**22)


class Solution(dict[str, Any]):
    """What `railtakt solve --json` gives. `times` has the `time` of each `event`."""

    def __init__(self, found: Solved) -> None:
        super().__init__(found.figures)
        self.times = pl.DataFrame({"event": found.pesp.event_ids, "time": found.times})
        self._text = "\n".join(found.lines())

    def __repr__(self) -> str:
        return self._text


def solve(
    instance: AnyPath,
    *,
    time_limit_s: float = 60,
    iterations: int | None = None,
    seed: int = 0,
    period: int | None = None,
    out: AnyPath | None = None,
    evaluate: AnyPath | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Solve an instance as `railtakt solve` does, and write its `event; time` lines to `out`.

    `iterations` takes the place of the time limit, and one seed then gives one result. With
    `evaluate`, the timetable in that file is judged and nothing is solved.
    """
    given = {"time_limit_s": time_limit_s, "iterations": iterations, "seed": seed, "period": period}
    limits, path = validated(_Limits, given), existing(instance)
    runtime = Runtime(progress=progress) if progress else Runtime()
    if evaluate is not None:
        found = judged(path, limits.period, existing(evaluate))
    else:
        file = None if out is None else Path(out)
        found = solved(path, **limits.model_dump(), runtime=runtime, out=file)
    runtime.progress(1, "Done")
    return Solution(found)
