"""Local search over train, line, dwell and ride shifts, after section 5.1 of den Dulk's thesis.

Every trial is evaluated on all routes and all OD pairs. That is slow, but has no error.
"""

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.network.events import arrival, departure, event_times, is_departure, timetable_at
from models.network.network import Network, Timetable
from models.network.patterns import MINUTE_S
from models.timetabling.strategic.spot import duration_bounds, groups_of

_LEAST_GAIN = 1e-9


class Neighbourhood(NamedTuple):
    """Events that move together: whole runs, or their parts on one side of a ride or dwell."""

    events: Ints
    stretched: Ints  # the events whose ride or dwell changes; none for whole runs
    sign: int  # 1 where a shift lengthens them, -1 where it shortens them


def local_search(
    objective: Objective, start: Timetable, must_stop: Callable[[], bool], seed: int
) -> Timetable:
    """Take the best shift of one neighbourhood after another, until none has a better one.

    Shifts of up to a minute come first, as they gain most for their time. Then all whole minutes
    are tried too. `must_stop` is asked before every evaluation.
    """
    shortest, longest = duration_bounds(objective)
    neighbourhoods = _in_random_order(objective.network, longest > shortest, seed)
    times = event_times(start)
    value = _value(objective, times)
    for shifts in _shift_sizes(objective):
        unimproved = 0
        for events, stretched, sign in cycle(neighbourhoods):
            base, unimproved = times, unimproved + 1
            for shift in shifts:
                durations = base[stretched] - base[stretched - 1] + sign * shift
                if ((durations < shortest[stretched]) | (durations > longest[stretched])).any():
                    continue
                if must_stop():
                    return timetable_at(times)
                trial = base.copy()
                trial[events] += shift
                if (tried := _value(objective, trial)) < value - _LEAST_GAIN:
                    times, value, unimproved = trial, tried, 0
            if unimproved == len(neighbourhoods):
                break
    return timetable_at(times)


def _shift_sizes(objective: Objective) -> tuple[list[int], list[int]]:
    step, period = objective.settings.resolution_s, objective.network.period_s
    small = sorted({-MINUTE_S, -step, step, MINUTE_S})
    minutes = (np.arange(MINUTE_S, period, MINUTE_S) + period // 2) % period - period // 2
    return small, sorted({*small, *minutes.tolist()})


def _in_random_order(network: Network, can_stretch: np.ndarray, seed: int) -> list[Neighbourhood]:
    """Train and line shifts, then dwell shifts, then ride shifts, which seldom gain."""
    found = [
        shift for group in groups_of(network) for shift in _shifts_of(network, group, can_stretch)
    ]
    shuffled = [found[place] for place in np.random.default_rng(seed).permutation(len(found))]
    return sorted(shuffled, key=lambda one: [not is_departure(end) for end in one.stretched[:1]])


def _shifts_of(
    network: Network, trains: list[int], can_stretch: np.ndarray
) -> Iterator[Neighbourhood]:
    runs = map(network.run, trains)
    events = np.array([range(arrival(run[0]), departure(run[-1]) + 1) for run in runs])
    yield Neighbourhood(events.ravel(), events[0, :0], 1)
    for place in np.flatnonzero(can_stretch[events].all(axis=0)):
        yield Neighbourhood(events[:, place:].ravel(), events[:, place], 1)
        yield Neighbourhood(events[:, :place].ravel(), events[:, place], -1)


def _value(objective: Objective, times: Ints) -> float:
    return objective.evaluate(timetable_at(times)).minutes_per_passenger
