"""Whether a timetable has room for more separations, found without a solver.

With all orders fixed, every rule but the cap on train sets reads t[b] - t[a] >= w. Such a system
can be solved exactly if its latest solution, found by shortest paths, leaves no event too early.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from math import ceil, isfinite

import numpy as np

from models.arrays import Ints
from models.flows.objective import Evaluation, Objective
from models.network.network import Timetable
from models.timetabling.milp.events import Freedom, arrival
from models.timetabling.milp.model import TimetableModel
from models.timetabling.milp.solve import Separation

Arc = tuple[int, int, int]
"""(a, b, w), for t[b] - t[a] >= w."""


class Leeway:
    """The rules of the retiming LP. `times` is a solution of them near the timetable's own."""

    def __init__(
        self, objective: Objective, timetable: Timetable, evaluation: Evaluation, reach_s: int
    ) -> None:
        freedom = Freedom(reach_s=reach_s, orders_fixed=True)
        programme = TimetableModel(objective, timetable, evaluation, freedom).programme
        self._events = events = programme.events
        self._after: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._before: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._latest = list(events.latest)  # empty once there is no solution
        self._times = list(events.now)
        rules = []
        for activity in programme.activities.values():
            start, end, periods = activity.gap
            laps = programme.period_s * periods.now
            bounds = (start, end, activity.lower - laps), (end, start, laps - activity.upper)
            rules += [self._arc(a, b, least) for a, b, least in bounds if isfinite(least)]
        self._require(rules, keep=True)

    @property
    def times(self) -> Ints:
        return self._of_calls(self._times)

    def times_with(self, separations: Iterable[Separation]) -> Ints | None:
        """What `times` would be with these as well; None where there is no room for them."""
        times = self._require(self._arcs(separations), keep=False)
        return None if times is None else self._of_calls(times)

    def add(self, separations: Iterable[Separation]) -> None:
        self._require(self._arcs(separations), keep=True)

    def _require(self, arcs: list[Arc], *, keep: bool) -> list[int] | None:
        for a, b, least in arcs:
            self._after[a].append((b, least))
            self._before[b].append((a, least))
        times = None
        if latest := self._latest and self._pulled_back(b for _, b, _ in arcs):
            times = self._pushed_on(list(map(min, self._times, latest)), (a for a, _, _ in arcs))
        if keep:
            self._latest, self._times = latest, times or self._times
        for a, b, _ in () if keep else arcs:
            self._after[a].pop()
            self._before[b].pop()
        return times

    def _pulled_back(self, events: Iterable[int]) -> list[int]:
        """The latest solution; empty if there is none."""
        latest, waiting = list(self._latest), deque(dict.fromkeys(events))
        while waiting:
            event = waiting.popleft()
            for earlier, least in self._before[event]:
                if latest[event] - least < latest[earlier]:
                    latest[earlier] = latest[event] - least
                    if latest[earlier] < self._events.earliest[earlier]:
                        return []
                    waiting.append(earlier)
        return latest

    def _pushed_on(self, times: list[int], events: Iterable[int]) -> list[int]:
        """The earliest solution from these times on. It ends, since the latest one lies beyond."""
        waiting = deque(dict.fromkeys(events))
        while waiting:
            event = waiting.popleft()
            for later, least in self._after[event]:
                if times[event] + least > times[later]:
                    times[later] = times[event] + least
                    waiting.append(later)
        return times

    def _arcs(self, separations: Iterable[Separation]) -> list[Arc]:
        return [
            self._arc(arrival(first) + first_departs, arrival(second) + second_departs, seconds)
            for first, first_departs, second, second_departs, seconds in separations
        ]

    def _arc(self, start: int, end: int, least: float) -> Arc:
        """Free events lie on the grid, and so does the time between two of them."""
        events = self._events
        step = events.resolution_s if events.is_free[start] and events.is_free[end] else 1
        return events.merged[start], events.merged[end], step * ceil(least / step)

    def _of_calls(self, times: list[int]) -> Ints:
        """Rows of arrival and departure."""
        return np.array(times)[self._events.merged[:-1]].reshape(-1, 2)
