"""The regularities of the published timetable: its grid, durations, even intervals and symmetry.

These are facts about the input. The habits are bounds built on them, stated once as activities and
once in the checker.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.network.events import arrival, by_event, departure, published_times
from models.network.network import Network
from models.settings import Settings

MINUTE_S = 60


class Interval(NamedTuple):
    """The second train follows the first at `gap_s`, an even share of the period."""

    first: int
    second: int
    gap_s: float


def resolution_s(network: Network, settings: Settings) -> int:
    """The step of new times: the setting. Its default is refined to fit the published times."""
    if settings.resolution_s != Settings.model_fields["resolution_s"].default:
        return settings.resolution_s
    times = published_times(network)
    return int(np.gcd.reduce(times[~np.isnan(times)].astype(int), initial=settings.resolution_s))


def usual_durations(network: Network) -> Ints:
    """By event, the ride or dwell that ends in it: as published, but at least its minimum."""
    calls = network.calls
    follows = by_event(~calls.is_first, np.ones_like(calls.is_first))
    published = np.nan_to_num(np.diff(published_times(network), prepend=0)) * follows
    return np.maximum(published.astype(np.int64), by_event(calls.min_ride_s, calls.min_dwell_s))


def public_departures(network: Network) -> Ints:
    """The calls at which a train stops and leaves again, or starts."""
    return np.flatnonzero(network.calls.stops & ~network.calls.is_last)


def leaves_on_whole_minutes(network: Network) -> bool:
    """No published departure from a stop has seconds. That is true of a line plan."""
    times = published_times(network)[departure(public_departures(network))]
    return not (times % MINUTE_S > 0).any()


def even_intervals(network: Network, tolerance_s: int) -> list[Interval]:
    """Among trains with the same route and stops, those that follow each other evenly.

    Trains without times are all to be spaced evenly, in the order of their ids.
    """
    times, found = published_times(network), []
    for trains in _alike(network).values():
        run = network.run(trains[0])
        stops = np.flatnonzero(network.calls.stops[run][:-1])
        leaves = times[departure(network.trains.first_call[trains][:, None] + stops)]
        if len(trains) < 2 or not len(stops):
            continue
        if np.isnan(leaves).all():
            gap = network.period_s / len(trains)
            pairs = zip(trains, trains[1:] + trains[:1], strict=True)
            found += [Interval(first, second, gap) for first, second in pairs]
        else:
            cycles = _even_cycles(leaves, network.period_s, tolerance_s)
            found += [Interval(trains[one], trains[other], gap) for one, other, gap in cycles]
    return found


def _alike(network: Network) -> dict[tuple[tuple[int, bool], ...], list[int]]:
    """The trains, grouped by their route and stopping pattern."""
    calls, groups = network.calls, defaultdict(list)
    for train in range(len(network.trains.ids)):
        run = network.run(train)
        pattern = zip(calls.station[run].tolist(), calls.stops[run].tolist(), strict=True)
        groups[tuple(pattern)].append(train)
    return groups


def _even_cycles(leaves: Floats, period: int, tolerance_s: int) -> Iterator[tuple[int, int, float]]:
    """The pairs (train, its follower, gap) of the even services among departures[train, stop].

    A service of n trains is even where each is followed after period / n, within the tolerance at
    every stop, and the nth such step leads back to the first train. A train counts in the most
    frequent such service only, and besides in every pair that is half a period apart.
    """
    count, gaps = len(leaves), leaves[None, :, :] - leaves[:, None, :]
    trains, served = np.arange(count), np.zeros(count, bool)
    for size in range(count, 1, -1):
        off = _distance(gaps - period / size, period).max(axis=2)
        off[np.isnan(off) | np.eye(count, dtype=bool)] = np.inf
        if size == 2:
            pairs = np.argwhere(np.triu(off <= tolerance_s)).tolist()
            yield from ((one, other, period / 2) for one, other in pairs)
            return
        following = np.append(np.where(off.min(axis=1) <= tolerance_s, off.argmin(axis=1), -1), -1)
        reached = trains
        for _ in range(size):
            reached = following[reached]
        even = np.flatnonzero((reached == trains) & ~served)
        yield from ((one, int(following[one]), period / size) for one in even.tolist())
        served[even] = True


def mirrored_calls(network: Network, axis_s: int) -> tuple[Ints, Ints]:
    """Pairs of calls at one stop: a train's, and that of its counterpart in the other direction.

    Where a line has several trains, those are paired whose published times mirror each other best.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    calls, times, period = network.calls, published_times(network), network.period_s
    stops = [
        np.array(run)[calls.stops[run]] for run in map(network.run, calls.train[calls.is_last])
    ]
    lines = defaultdict(list)
    for own in stops:
        lines[tuple(calls.station[own].tolist())].append(own)
    pairs = [np.zeros((2, 0), np.int64)]
    for way, out in lines.items():
        if way < way[::-1] and (back := lines.get(way[::-1], [])[::-1]):
            leaves = times[departure(np.array([own[0] for own in out]))]
            returns = times[arrival(np.array([own[-1] for own in back]))]
            off = np.nan_to_num(_distance(leaves[:, None] + returns - 2 * axis_s, period))
            chosen = zip(*linear_sum_assignment(off), strict=True)
            pairs += [np.array([out[one], back[other][::-1]]) for one, other in chosen]
    one_way, other_way = np.hstack(pairs)
    return one_way, other_way


def _distance(seconds: Floats, period: int) -> Floats:
    """The distance from the nearest multiple of the period."""
    return np.abs((seconds + period / 2) % period - period / 2)
