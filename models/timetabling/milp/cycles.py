"""Cycle constraints: they cut off no timetable, and only tighten the relaxation.

Two gaps between the same two trains close a cycle with the runs between their events. Sels's
trapezes, hourglasses, triangles and opposite headways are all of this shape.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from models.timetabling.milp.programme import Programme

_NEIGHBOURS = 4
"""Each gap is paired with this many of the next along the run; longer cycles cut off little."""


class _Link(NamedTuple):
    """lower <= t[end] - t[start] + T x periods <= upper, from the train of the lower number."""

    start: int
    end: int
    lower: float
    upper: float
    periods: Any
    least: int
    most: int


def cycle_constraints(programme: Programme) -> None:
    """Odijk's rule: ceil(least length / T) <= k - k' <= floor(most length / T) round a cycle."""
    events, period = programme.events, programme.period_s
    for links in _links_by_pair_of_trains(programme).values():
        links.sort(key=lambda link: link[:2])
        for place, one in enumerate(links):
            for other in links[place + 1 : place + 1 + _NEIGHBOURS]:
                first_run = events.along_run(one.start, other.start)
                second_run = events.along_run(one.end, other.end)
                least = -((other.upper - one.lower + first_run[1] - second_run[0]) // period)
                most = (one.upper - other.lower - first_run[0] + second_run[1]) // period
                if least > one.least - other.most:
                    programme.limit(other.periods - one.periods, -least)
                if most < one.most - other.least:
                    programme.limit(one.periods - other.periods, most)


def _links_by_pair_of_trains(programme: Programme) -> dict[tuple[int, int], list[_Link]]:
    train, links = programme.events.train, defaultdict(list)
    for activity in programme.activities.values():
        start, end, (count, least, most, _) = activity.gap
        if least == most:
            continue
        lower, upper = activity.lower, activity.upper
        link = _Link(start, end, lower, upper, count, least, most)
        if train[start] > train[end]:
            link = _Link(end, start, -upper, -lower, -count, -most, -least)
        links[train[link.start], train[link.end]].append(link)
    return links
