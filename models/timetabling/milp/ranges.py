"""How far each event may move from a reference timetable.

Narrow ranges make a small model: they fix most laps, and show that most rows cannot bind.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Ints
from models.network.activities.event_network import EventNetwork
from models.network.activities.rules import dwell, ride
from models.network.events import CLOCK, arrival, by_event, call_of, event_count, is_departure
from models.network.network import Network


@dataclass(frozen=True)
class Freedom:
    """What a model may change. None stands for no limit."""

    trains: Iterable[int] | None = None
    reach_s: int | None = None  # how far an event may move
    stretch_s: int | None = None  # how much longer than now a ride or dwell may become
    orders_fixed: bool = False
    gains_count: bool = True  # otherwise only what becomes worse has a cost


class EventRanges:
    """The earliest and latest time of each event, and what follows for tensions.

    Lists go by event, and end with the clock. Free events lie on the grid of the resolution.
    """

    def __init__(self, events: EventNetwork, times: Ints, freedom: Freedom) -> None:
        network, step = events.network, events.resolution_s
        self.free_trains = np.full(len(network.trains.ids), freedom.trains is None)
        self.free_trains[list(() if freedom.trains is None else freedom.trains)] = True
        self.free_trains &= ~frozen_trains(events)
        train = by_event(network.calls.train)
        start, free = arrival(network.trains.first_call[train]), self.free_trains[train]
        self.minimum, longest = run_durations(network)
        shortest = -(-self.minimum // step) * step
        if freedom.stretch_s is not None:
            stretched = np.maximum(np.diff(times, prepend=0), shortest) + freedom.stretch_s
            longest = np.minimum(longest, stretched)
        self.longest = longest = np.maximum(longest // step * step, shortest)
        soonest, slowest = np.cumsum(shortest), np.cumsum(longest)
        if freedom.reach_s is None:
            first = times[start] // step * step
            earliest, latest = first + soonest - soonest[start], first + slowest - slowest[start]
            is_anchor = free.all() & (train == 0)
            latest += np.where(is_anchor, _invariant_shift(events), network.period_s) - step
        else:
            reach = freedom.reach_s // step * step
            earliest, latest = (times - reach) // step * step, -(-(times + reach) // step) * step
        number = np.arange(len(times))
        merged = number - (is_departure(number) & (longest == 0))
        earliest, latest = (np.where(free, limit[merged], times) for limit in (earliest, latest))

        self.train: list[int] = [*train.tolist(), -1]
        self.now: list[int] = [*times.tolist(), 0]
        self.earliest: list[int] = [*earliest.tolist(), 0]
        self.latest: list[int] = [*latest.tolist(), 0]
        self.is_free: list[bool] = [*free.tolist(), False]
        self.merged: list[int] = [*merged.tolist(), CLOCK]
        """The event itself, or its arrival where a departure cannot differ from that."""
        self.reach: Ints = np.append(np.maximum(times - earliest, latest - times), 0)
        self._soonest: list[int] = soonest.tolist()
        self._slowest: list[int] = slowest.tolist()

    def between(self, tail: int, head: int) -> tuple[int, int]:
        """The least and the most of t[head] - t[tail] that the events' own ranges allow."""
        if self.merged[tail] == self.merged[head]:
            return 0, 0
        return self.earliest[head] - self.latest[tail], self.latest[head] - self.earliest[tail]

    def along_run(self, tail: int, head: int) -> tuple[int, int]:
        """The same for two events of one train, which its rides and dwells bound as well."""
        least, most = self.between(tail, head)
        if not self.is_free[tail]:
            return least, most
        low, high = sorted(sums[head] - sums[tail] for sums in (self._soonest, self._slowest))
        return max(low, least), min(high, most)


def run_durations(network: Network) -> tuple[Ints, Ints]:
    """By event, the bounds on the ride or dwell that ends in it; 0 at the start of a run."""
    least, most = np.zeros((2, event_count(network)), np.int64)
    for family in ride(network), dwell(network):
        _, head, lower, upper = family.activities
        least[head], most[head] = lower, upper
    return least, most


def frozen_trains(events: EventNetwork) -> Bools:
    """By train, whether it is frozen. Its times are constants, and need not lie on the grid."""
    frozen = np.zeros(len(events.network.trains.ids), bool)
    for name in "frozen", "max_shift":
        _, head, lower, upper = events.controls[name].activities
        frozen[events.network.calls.train[call_of(head[lower == upper])]] = True
    return frozen


def _invariant_shift(events: EventNetwork) -> int:
    """The least shift of the whole timetable that changes no tension.

    Timetables that differ by it are equivalent, so the first train need not start any later.
    """
    moduli = [
        family.modulus_s or events.network.period_s
        for family in events.families.values()
        for part in family.parts
        if len(family) and (family.mirrored or CLOCK in part.tail or CLOCK in part.head)
    ]
    return math.lcm(events.resolution_s, *moduli)
