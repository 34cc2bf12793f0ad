"""How far a day's service repeats."""

from collections import Counter, defaultdict
from collections.abc import Hashable

from pipelines.formats.importing.runs import Run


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
