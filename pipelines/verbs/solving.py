"""A benchmark instance's timetable: searched for, or read from a file, and judged."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from models.arrays import Ints
from models.solving.annealing import Limit
from models.solving.runtime import Runtime
from models.timetabling.pesp import Pesp
from pipelines.formats.pesp import read_instance, read_times, write_times

_MOST_FAULTS_NAMED = 10


class Solved:
    """An instance with a time for each event, and the figures of that timetable."""

    def __init__(self, pesp: Pesp, times: Ints, began: float) -> None:
        self.pesp, self.times = pesp, times
        self._broken = pesp.broken_activities(times)
        self.figures: dict[str, Any] = {
            "objective": round(pesp.value(times), 3),
            "lower_bound": round(pesp.lower_bound(), 3),
            "feasible": not len(self._broken),
            "broken_activities": len(self._broken),
            "period": pesp.period,
            "seconds": round(time.perf_counter() - began, 2),
        }
        if not pesp.passengers:
            duration = pesp.weight @ (pesp.lower + pesp.slack(times))
            self.figures["weighted_duration"] = round(float(duration), 3)

    def lines(self) -> Iterator[str]:
        pesp, figures = self.pesp, self.figures
        meaning = "passenger time" if pesp.passengers else "weighted slack"
        yield f"Objective: {figures['objective']:.15g} ({meaning}, period {pesp.period})"
        if pesp.passengers:
            yield f"Lower bound: {figures['lower_bound']:.15g}"
        else:
            yield f"Weighted duration: {figures['weighted_duration']:.15g}"
        yield f"Broken activities: {len(self._broken)}"
        for activity in self._broken[:_MOST_FAULTS_NAMED]:
            tail, head = pesp.event_ids[pesp.tail[activity]], pesp.event_ids[pesp.head[activity]]
            bounds = f"{pesp.lower[activity]} to {pesp.upper[activity]}"
            yield f"  from event {tail} to {head}: not within {bounds}"


def solved(
    instance: Path,
    period: int | None,
    time_limit_s: float,
    iterations: int | None,
    seed: int,
    runtime: Runtime,
    out: Path | None,
) -> Solved:
    """The time limit includes loading the search and reading the instance."""
    began = time.perf_counter()
    from models.timetabling.pesp_search import solve_pesp

    pesp = read_instance(instance, period)
    if out is not None:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.touch()  # better to fail now than after the search
    limit = Limit(time_limit_s - (time.perf_counter() - began), iterations)
    times = solve_pesp(pesp, limit, seed=seed, runtime=runtime)
    if out is not None:
        write_times(out, pesp, times)
    return Solved(pesp, times, began)


def judged(instance: Path, period: int | None, timetable: Path) -> Solved:
    began = time.perf_counter()
    pesp = read_instance(instance, period)
    return Solved(pesp, read_times(timetable, pesp), began)
