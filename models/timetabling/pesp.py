"""The periodic event scheduling problem (PESP), as PESPlib, TimPassLib and LinTim pose it."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flows.routing import RouteGraph, route


@dataclass(frozen=True)
class PassengerDemand:
    """Who travels in a PESP with rerouting. Stops are numbered from 0."""

    event_stop: Ints
    is_drive: Bools  # by activity
    is_wait: Bools
    is_change: Bools
    trips: Floats  # [origin, destination]
    change_penalty: float


@dataclass(frozen=True)
class Pesp:
    """Events are numbered from 0. An activity lasts lower + (head - tail - lower) mod period.

    Without `passengers` the objective is the weighted slack; with them, the time of all on their
    shortest paths, waiting at the origin not counted.
    """

    period: int
    event_ids: list[str]
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    weight: Floats
    passengers: PassengerDemand | None = None

    def slack(self, times: Ints) -> Ints:
        return (times[self.head] - times[self.tail] - self.lower) % self.period

    def broken_activities(self, times: Ints) -> Ints:
        return np.flatnonzero(self.slack(times) > self.upper - self.lower)

    def value(self, times: Ints) -> float:
        if self.passengers is None:
            return float((self.weight * self.slack(times)).sum())
        return Rerouting(self, self.passengers).flows(self.lower + self.slack(times))[1]

    def lower_bound(self) -> float:
        """The value with every activity at its minimum."""
        return Rerouting(self, self.passengers).flows(self.lower)[1] if self.passengers else 0.0


class Rerouting:
    """Shortest paths over drive, wait and change activities. The drives are the legs."""

    def __init__(self, pesp: Pesp, passengers: PassengerDemand) -> None:
        self._passengers, self._period = passengers, pesp.period
        self._drives = drives = np.flatnonzero(passengers.is_drive)
        ending: dict[int, list[int]] = {}
        starting: dict[int, list[int]] = {}
        for leg, drive in enumerate(drives):
            ending.setdefault(pesp.head[drive], []).append(leg)
            starting.setdefault(pesp.tail[drive], []).append(leg)
        arcs = sorted(
            (tail, head, link)
            for link in np.flatnonzero(passengers.is_wait | passengers.is_change)
            for tail in ending.get(pesp.tail[link], ())
            for head in starting.get(pesp.head[link], ())
        )
        tails, heads, self._links = np.array(arcs, np.int64).reshape(-1, 3).T.copy()
        origin = passengers.event_stop[pesp.tail[drives]]
        boarding = np.argsort(origin, kind="stable")
        self._graph = RouteGraph(
            leg_cost=np.zeros(len(drives)),
            exit_station=passengers.event_stop[pesp.head[drives]],
            exit_cost=np.zeros(len(drives)),
            arc_start=np.searchsorted(tails, np.arange(len(drives) + 1)),
            arc_head=heads,
            arc_cost=np.zeros(len(heads)),
            boarding_start=np.searchsorted(origin[boarding], np.arange(len(passengers.trips) + 1)),
            boarding_leg=boarding,
            boarding_time=np.zeros(len(drives), np.int64),
            period=pesp.period,
            wait_weight=0.0,
        )

    def flows(self, durations: Ints | Floats) -> tuple[Floats, float]:
        """The passengers on each activity, and their total time."""
        penalty = self._passengers.change_penalty * self._passengers.is_change
        cost = (durations + penalty).astype(float)
        graph = self._graph._replace(leg_cost=cost[self._drives], arc_cost=cost[self._links])
        loads = route(graph, self._passengers.trips, threaded=False)
        weight = np.bincount(self._links, loads.arc, len(cost)).astype(float)
        weight[self._drives] = loads.leg
        return weight, float((weight * cost).sum())
