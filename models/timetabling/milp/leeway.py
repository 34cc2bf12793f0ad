"""Whether a timetable has room for more separations, found without a solver.

Method: with all orders fixed, the activities are difference constraints, t[b] - t[a] >= w. They
have a solution exactly if their latest one, found by label correcting (Bellman and Ford), leaves no
event too early. That stays true where labels are rounded to whole minutes.

It ignores the cap on train sets. Events under symmetry, which bounds a sum, stay where they are.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from math import ceil, isfinite

import numpy as np

from models.arrays import Ints
from models.flows.objective import Evaluation, Objective
from models.network.events import CLOCK, by_call
from models.network.network import Timetable
from models.timetabling.milp.model import TimetableModel
from models.timetabling.milp.ranges import Freedom
from models.timetabling.milp.solve import Separation

Arc = tuple[int, int, int]
"""(a, b, w), for t[b] - t[a] >= w."""


class Leeway:
    """The constraints of `retime`. `times` is a solution of them near the timetable's own."""

    def __init__(
        self, objective: Objective, timetable: Timetable, evaluation: Evaluation, reach_s: int
    ) -> None:
        freedom = Freedom(reach_s=reach_s, orders_fixed=True)
        programme = TimetableModel(objective, timetable, evaluation, freedom).programme
        self._ranges = ranges = programme.ranges
        self._step = programme.events.resolution_s
        self._minutes: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self._after: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._before: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._latest = list(ranges.latest)  # empty once there is no solution
        self._times = list(ranges.now)
        bounds: list[tuple[int, int, float]] = []
        for statement in programme.statements.values():
            (tail, head, lap, mirrored), (lower, upper) = statement.tension, statement.tightest
            if mirrored:
                for event in tail, head:
                    bounds += (CLOCK, event, ranges.now[event]), (event, CLOCK, -ranges.now[event])
            elif tail == CLOCK and lap.least < lap.most:
                self._minutes[head].append((int(lower), int(upper - lower), lap.modulus_s))
                self._latest[head] = self._allowed(head, self._latest[head], -1)
            else:
                added = lap.modulus_s * lap.now
                bounds += (tail, head, lower - added), (head, tail, added - upper)
        self._require([self._arc(*bound) for bound in bounds if isfinite(bound[2])], keep=True)

    @property
    def times(self) -> Ints:
        """Rows of arrival and departure, by call."""
        return self._of_calls(self._times)

    def times_with(self, separations: Iterable[Separation]) -> Ints | None:
        """What `times` would be with these as well; None where there is no room for them."""
        times = self._require(self._arcs(separations), keep=False)
        return None if times is None else self._of_calls(times)

    def add(self, separations: Iterable[Separation]) -> None:
        self._require(self._arcs(separations), keep=True)

    def _require(self, arcs: list[Arc], *, keep: bool) -> list[int] | None:
        """The solution with these arcs as well, or None. Unless `keep`, they are then removed."""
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
        """The latest solution, after propagating backwards from these events; empty if none."""
        latest, waiting = list(self._latest), deque(dict.fromkeys(events))
        while waiting:
            event = waiting.popleft()
            for earlier, least in self._before[event]:
                if latest[event] - least < latest[earlier]:
                    latest[earlier] = self._allowed(earlier, latest[event] - least, -1)
                    if latest[earlier] < self._ranges.earliest[earlier]:
                        return []
                    waiting.append(earlier)
        return latest

    def _pushed_on(self, times: list[int], events: Iterable[int]) -> list[int]:
        """The earliest solution that is no earlier than `times`. The latest solution bounds it."""
        waiting = deque(dict.fromkeys(events))
        while waiting:
            event = waiting.popleft()
            for later, least in self._after[event]:
                if times[event] + least > times[later]:
                    times[later] = self._allowed(later, times[event] + least, 1)
                    waiting.append(later)
        return times

    def _allowed(self, event: int, time: int, direction: int) -> int:
        """The nearest time in this direction that keeps the event's bounds modulo a minute."""
        for lower, span, modulus in self._minutes.get(event, ()):
            if (slack := (time - lower) % modulus) > span:
                time += modulus - slack if direction > 0 else span - slack
        return time

    def _arcs(self, separations: Iterable[Separation]) -> list[Arc]:
        return [self._arc(*separation) for separation in separations]

    def _arc(self, start: int, end: int, least: float) -> Arc:
        """Free events lie on the grid, and so does the time between two of them."""
        ranges = self._ranges
        step = self._step if ranges.is_free[start] and ranges.is_free[end] else 1
        return ranges.merged[start], ranges.merged[end], step * ceil(least / step)

    def _of_calls(self, times: list[int]) -> Ints:
        return np.column_stack(by_call(np.array(times)[self._ranges.merged[:-1]]))
