"""Den Dulk's local search over train, line, dwell and ride shifts, judged on the true objective."""

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.flows.objective import Objective
from models.network.events import event_times
from models.network.network import Network, Timetable
from models.timetabling.strategic.spot import duration_bounds, groups_of, timetable_of

_MINUTE_S = 60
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
                    return timetable_of(times)
                trial = base.copy()
                trial[events] += shift
                if (tried := _value(objective, trial)) < value - _LEAST_GAIN:
                    times, value, unimproved = trial, tried, 0
            if unimproved == len(neighbourhoods):
                break
    return timetable_of(times)


def _shift_sizes(objective: Objective) -> tuple[list[int], list[int]]:
    step, period = objective.settings.resolution_s, objective.network.period_s
    small = sorted({-_MINUTE_S, -step, step, _MINUTE_S})
    minutes = (np.arange(_MINUTE_S, period, _MINUTE_S) + period // 2) % period - period // 2
    return small, sorted({*small, *minutes.tolist()})


def _in_random_order(network: Network, can_stretch: np.ndarray, seed: int) -> list[Neighbourhood]:
    """Train and line shifts, then dwell shifts, then ride shifts, which seldom gain."""
    found = [
        shift for group in groups_of(network) for shift in _shifts_of(network, group, can_stretch)
    ]
    shuffled = [found[place] for place in np.random.default_rng(seed).permutation(len(found))]
    return sorted(shuffled, key=lambda one: 2 - one.stretched[0] % 2 if len(one.stretched) else 0)


def _shifts_of(
    network: Network, trains: list[int], can_stretch: np.ndarray
) -> Iterator[Neighbourhood]:
    first = 2 * network.trains.first_call[trains]
    events = first[:, None] + np.arange(2 * len(network.run(trains[0])))
    yield Neighbourhood(events.ravel(), first[:0], 1)
    for place in np.flatnonzero(can_stretch[events].all(axis=0)):
        yield Neighbourhood(events[:, place:].ravel(), events[:, place], 1)
        yield Neighbourhood(events[:, :place].ravel(), events[:, place], -1)


def _value(objective: Objective, times: Ints) -> float:
    return objective.evaluate(timetable_of(times)).minutes_per_passenger
