"""Which period of a day stands for it, how far the service repeats, and after what time."""

from collections import Counter, defaultdict
from statistics import median_high
from typing import Any

import numpy as np

from models.network.assumptions import Assumptions
from pipelines.formats.importing.dated.coverage import journeys_of, served_share
from pipelines.formats.importing.runs import Run

PERIODIC_SHARE = 0.5
"""A service of which less than this repeats is reported as not periodic."""
_SERVED_ALIKE = 0.005
"""Periods whose served shares differ by less than this serve the network equally well."""
_PERIODS_S = np.arange(5, 241) * 60
_BETTER_FIT, _EQUAL_FIT = 0.1, 0.02
_NEARLY_S, _NEARLY_SHARE = 30, 0.15
"""A train nearly repeats if it is off by at most this, and this share of its line's interval."""


def starting_in(runs: list[Run], start_s: int, period_s: int) -> list[Run]:
    return [run for run in runs if start_s <= run.start_s < start_s + period_s]


def typical_start_s(day: list[Run], period_s: int) -> int:
    """The start of a period that serves the network, and is most like the day's others.

    Of the periods that serve the most of the day's journeys, the quieter half is passed over: early
    and late hours repeat well, but are not what a railway plans for.
    """
    periods = defaultdict(list)
    for run in day:
        periods[run.start_s // period_s].append(run)
    journeys = journeys_of(day)
    served = {period: served_share(runs, journeys) for period, runs in periods.items()}
    serving = [p for p in periods if served[p] >= max(served.values()) - _SERVED_ALIKE]
    # The median train's period, so that a long, thin night does not lower the mark.
    usual = median_high(len(periods[run.start_s // period_s]) for run in day)
    least = min(0.9 * usual, max(len(periods[period]) for period in serving))
    slots = {p: Counter(run.slot(period_s) for run in runs) for p, runs in periods.items()}

    def typicality(period: int) -> tuple[float, int, int]:
        own = slots[period]
        # Weighted by trains, so that a few night trains that repeat do not speak for the day.
        shared = [((own & other).total(), (own | other).total()) for other in slots.values()]
        return round(sum(both * both / either for both, either in shared), 6), own.total(), -period

    return max((p for p in serving if len(periods[p]) >= least), key=typicality) * period_s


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


def fitting_period(runs: list[Run], day: list[Run], period_s: int) -> tuple[int, float] | None:
    """A period after which clearly more of the runs repeat, with their share; the nearest such."""
    starts = defaultdict(list)
    for run in day:
        starts[run.slot(1)].append(run.start_s)
    periods_s = np.append(_PERIODS_S, period_s)
    nearly, exactly = np.zeros((2, len(periods_s)))
    for run in runs:
        like = np.unique(starts[run.slot(1)])
        if len(apart_s := np.abs(like[like != run.start_s] - run.start_s)):
            off_s = np.abs(apart_s[:, None] - periods_s).min(axis=0)
            nearly += (off_s <= min(_NEARLY_S, _NEARLY_SHARE * apart_s.min())) / len(runs)
            exactly += (off_s == 0) / len(runs)
    fit = (nearly + exactly) / 2
    best = np.flatnonzero(fit >= fit.max() - _EQUAL_FIT)
    nearest = best[np.abs(periods_s[best] - period_s).argmin()]
    if fit[nearest] > fit[-1] + _BETTER_FIT and nearly[nearest] >= PERIODIC_SHARE:
        return int(periods_s[nearest]), float(nearly[nearest])
    return None


def report(
    chosen: list[Run], nearby: list[Run], today: list[Run], period_s: int, notes: Assumptions
) -> dict[str, Any]:
    """Note how periodic the service is, and return the figures."""
    repeating = repeating_share(chosen, nearby, period_s)
    covered = covered_share(chosen, today, period_s)
    verdict = "periodic" if repeating >= PERIODIC_SHARE else "not periodic"
    message = (
        f"The service is {verdict}: {repeating:.0%} of these trains run alike {period_s // 60} "
        f"minutes earlier or later, and they stand for {covered:.0%} of the day's {len(today):,}. "
        "The plan repeats all of them every period."
    )
    if fitting := fitting_period(chosen, nearby, period_s):
        message += f" With --period {fitting[0] // 60}, {fitting[1]:.0%} repeat, or nearly."
    notes.note("periodicity", len(chosen), message)
    return {
        "trains_that_day": len(today),
        "repeating_share": repeating,
        "covered_share": covered,
        "proposed_period_min": fitting[0] // 60 if fitting else None,
    }
