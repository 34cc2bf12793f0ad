"""How far each event may move from a reference timetable.

The arrival of call c is event 2c and its departure event 2c + 1. The lists end with the clock,
which stands still at zero, so that `controls.CLOCK` indexes them too.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Ints
from models.network.bounds import Bound
from models.network.events import CLOCK, event_times
from models.network.network import Network, Timetable
from models.timetabling.railway.runs import Runs, by_event


def arrival(call: int) -> int:
    return 2 * call


def departure(call: int) -> int:
    return 2 * call + 1


@dataclass(frozen=True)
class Freedom:
    """What a model may change. None sets no limit."""

    trains: Iterable[int] | None = None
    reach_s: int | None = None  # how far an event may move
    stretch_s: int | None = None  # how much longer than now a ride or dwell may become
    orders_fixed: bool = False
    gains_count: bool = True  # otherwise only what becomes worse has a cost


class Events:
    """The reference time and the range of every event. Free events lie on the grid."""

    def __init__(
        self,
        network: Network,
        reference: Timetable,
        freedom: Freedom,
        controls: list[Bound],
        resolution_s: int,
    ) -> None:
        calls, times = network.calls, event_times(reference)
        self.period_s, self.resolution_s = network.period_s, resolution_s
        self.free_trains = _free_trains(network, freedom, controls)
        train = np.repeat(calls.train, 2)
        start, free = 2 * network.trains.first_call[train], self.free_trains[train]
        shortest, longest = _durations(network, times, freedom.stretch_s, resolution_s)
        if freedom.reach_s is None:
            first = times[start] // resolution_s * resolution_s
            # Where nothing is tied to the clock, any one train may as well start where it does.
            floats = free.all() and all(bound.from_event != CLOCK for bound in controls)
            earliest = first + _since_start(shortest, start)
            latest = first + _since_start(longest, start)
            latest += (self.period_s - resolution_s) * (train > 0 if floats else 1)
        else:
            reach = freedom.reach_s // resolution_s * resolution_s
            earliest = (times - reach) // resolution_s * resolution_s
            latest = -(-(times + reach) // resolution_s) * resolution_s
        events = np.arange(len(times))
        same_as_before = (events % 2 == 1) & (longest == 0)

        self.train: list[int] = [*train.tolist(), -1]
        self.now: list[int] = [*times.tolist(), 0]
        self.earliest: list[int] = [*np.where(free, earliest, times).tolist(), 0]
        self.latest: list[int] = [*np.where(free, latest, times).tolist(), 0]
        self.is_free: list[bool] = [*free.tolist(), False]
        self.merged: list[int] = [*(events - same_as_before).tolist(), CLOCK]
        """The arrival, in place of a departure that cannot differ from it."""
        self._shortest: list[int] = [*np.cumsum(shortest).tolist(), 0]
        self._longest: list[int] = [*np.cumsum(longest).tolist(), 0]

    def box(self, start: int, end: int) -> tuple[int, int]:
        """The least and the most of t[end] - t[start] that the events' own ranges allow."""
        if start == end:
            return 0, 0
        return self.earliest[end] - self.latest[start], self.latest[end] - self.earliest[start]

    def along_run(self, start: int, end: int) -> tuple[int, int]:
        """The least and the most of t[end] - t[start] for two events of one train."""
        if not self.is_free[start]:
            return self.box(start, end)
        low, high = sorted(sums[end] - sums[start] for sums in (self._shortest, self._longest))
        least, most = self.box(start, end)
        return max(low, least), min(high, most)


def _free_trains(network: Network, freedom: Freedom, controls: list[Bound]) -> Bools:
    """Frozen trains are constants, as their published times need not lie on the grid."""
    free = np.full(len(network.trains.ids), freedom.trains is None)
    if freedom.trains is not None:
        free[list(freedom.trains)] = True
    free[frozen_trains(network, controls)] = False
    return free


def frozen_trains(network: Network, controls: list[Bound]) -> Ints:
    held = [b.to_event // 2 for b in controls if b.rule in ("frozen", "max_shift") and not b.span_s]
    return np.unique(network.calls.train[held])


def _durations(
    network: Network, times: Ints, stretch_s: int | None, resolution_s: int
) -> tuple[Ints, Ints]:
    """By event, the least and the most time on the grid that the ride or dwell before it takes."""
    runs, calls = Runs.of(network), network.calls
    period_from = by_event(calls.min_ride_s, np.zeros_like(calls.min_dwell_s))
    longest = (period_from + network.period_s - 1) * runs.flexible
    shortest = -(-runs.minimum // resolution_s) * resolution_s
    if stretch_s is not None:
        longest = np.minimum(longest, np.maximum(np.diff(times, prepend=0), shortest) + stretch_s)
    return shortest, np.maximum(longest // resolution_s * resolution_s, shortest)


def _since_start(durations: Ints, start: Ints) -> Ints:
    total = np.cumsum(durations)
    return total - total[start]
