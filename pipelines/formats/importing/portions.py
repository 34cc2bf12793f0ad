"""Trains that run as one for part of their way."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from pipelines.formats.importing.runs import Ride, Run

LEAST_COUPLED_S = 300
"""Trains of different numbers that share less than this are taken to run side by side."""


class Stretch(NamedTuple):
    """`portion` is attached to `leader` from its visit `first` to its visit `last`."""

    portion: Run
    leader: Run
    first: int
    last: int


def without_doubles(runs: list[Run]) -> list[Run]:
    """Without the portions that never leave a longer train of their own number."""
    kept: list[Run] = []
    by_number: dict[str | None, list[Run]] = defaultdict(list)
    for run in _longest_first(runs):
        namesakes = by_number[run.number] if run.number else []
        if not any(set(run.rides) <= set(longer.rides) for longer in namesakes):
            kept.append(run)
            namesakes.append(run)
    return kept


def coupled_stretches(runs: list[Run], period_s: int | None = None) -> Iterator[Stretch]:
    """Where a train makes the very same rides as a longer one, from or to an end of either.

    With `period_s`, a portion may join the repetition of its leader in another period.
    """
    leaders: dict[Ride, tuple[int, int]] = {}
    ordered = _longest_first(runs)
    for number, run in enumerate(ordered):
        shared = []
        for place, ride in enumerate(run.rides):
            when = ride._replace(departure_s=ride.departure_s % period_s) if period_s else ride
            leader, its_place = leaders.setdefault(when, (number, place))
            shared.append((leader, its_place - place))
        first = 0
        for (leader, ahead), rides in groupby(shared):
            stretch = Stretch(run, ordered[leader], first, first + len(list(rides)))
            if leader != number and _is_coupling(stretch, ahead):
                yield stretch
            first = stretch.last


def _is_coupling(stretch: Stretch, ahead: int) -> bool:
    portion, leader, first, last = stretch
    own, its = portion.visits[first : last + 1], leader.visits[first + ahead : last + ahead + 1]
    platforms = [(a.platform_id, b.platform_id) for a, b in zip(own, its, strict=True)]
    ends = {
        first,
        first + ahead,
        len(portion.visits) - 1 - last,
        len(leader.visits) - 1 - last - ahead,
    }
    namesakes = portion.number is not None and portion.number == leader.number
    return (
        0 in ends
        and (namesakes or own[-1].arrival_s - own[0].departure_s >= LEAST_COUPLED_S)
        and all(a == b for a, b in platforms if a and b)
        # `couplings` names a stretch by its stations, which must say which visits are meant.
        and all(r.stations.count(v.station_id) == 1 for r in stretch[:2] for v in (own[0], own[-1]))
    )


def _longest_first(runs: list[Run]) -> list[Run]:
    return sorted(runs, key=lambda run: (run.start_s - run.end_s, run.train_id))
