"""How far a day's service repeats."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import Any

from models.network.assumptions import Assumptions
from pipelines.formats.importing.runs import Run

PERIODIC_SHARE = 0.5
"""A service of which less than this repeats is reported as not periodic."""


def starting_in(runs: list[Run], start_s: int, period_s: int) -> list[Run]:
    return [run for run in runs if start_s <= run.start_s < start_s + period_s]


def typical_start_s(day: list[Run], period_s: int) -> int:
    """The start of the period that is most like the day's others; of equals, the busiest."""
    periods: dict[int, Counter[Hashable]] = defaultdict(Counter)
    for run in day:
        periods[run.start_s // period_s][run.slot(period_s)] += 1

    def typicality(period: int) -> tuple[float, int, int]:
        own = periods[period]
        # Weighted by trains, so that a few night trains that repeat do not speak for the day.
        shared = [((own & other).total(), (own | other).total()) for other in periods.values()]
        return round(sum(both * both / either for both, either in shared), 6), own.total(), -period

    return max(periods, key=typicality) * period_s


def repeating_share(runs: list[Run], day: list[Run], period_s: int) -> float:
    """The share of the runs that have a like train one period earlier or later."""
    slots = {(run.slot(period_s), run.start_s) for run in day}
    repeating = sum(
        any((run.slot(period_s), run.start_s + step) in slots for step in (-period_s, period_s))
        for run in runs
    )
    return repeating / len(runs)


def covered_share(runs: list[Run], day: list[Run], period_s: int) -> float:
    """The share of the day's trains that are a repetition of one of the runs."""
    slots = {run.slot(period_s) for run in runs}
    return sum(run.slot(period_s) in slots for run in day) / max(len(day), 1)


def report(
    chosen: list[Run], nearby: list[Run], today: list[Run], period_s: int, notes: Assumptions
) -> dict[str, Any]:
    repeating = repeating_share(chosen, nearby, period_s)
    covered = covered_share(chosen, today, period_s)
    verdict = "periodic" if repeating >= PERIODIC_SHARE else "not periodic"
    message = (
        f"The service is {verdict}: {repeating:.0%} of these trains run alike {period_s // 60} "
        f"minutes earlier or later, and they stand for {covered:.0%} of the day's {len(today):,}. "
        "The plan repeats all of them every period."
    )
    if repeating_share(chosen, nearby, 2 * period_s) > repeating + 0.1:
        message += f" More repeat with --period {period_s // 30}."
    notes.note("periodicity", len(chosen), message)
    return {"trains_that_day": len(today), "repeating_share": repeating, "covered_share": covered}
