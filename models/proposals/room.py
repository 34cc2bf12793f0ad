"""Making room: the few shifts after which a change breaks nothing.

Method: beam search. Each step takes the first broken activity or overfull station, and tries the
smallest shifts of either train that mend it: of the whole run, or of its part before or after some
stop or ride. Evenly spaced trains shift together. The rules are the rows of the event-activity
network; those that the published timetable breaks too are left out.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.network.activities.event_network import EventNetwork
from models.network.events import arrival, by_call, by_event, departure
from models.proposals.conflicts import (
    Bounds,
    Conflicts,
    conflicts_of,
    count_conflicts,
    mending_shifts,
)
from models.proposals.runs import Calls, Changes, Run, joined
from models.proposals.today import Today

_WIDTH = 4
_SOLUTIONS = 6
_OWN_SHIFTS = 2  # further steps, as the changed trains may shift too


class _Node(NamedTuple):
    conflicts: float
    moved_s: int
    times: Ints
    trains: frozenset[int]


class Room:
    """Serves all changes with the routes and turns of the one that it was made for."""

    def __init__(self, today: Today, changes: Changes) -> None:
        self._today, self._runs = today, today.runs_after(changes)
        events, rerouted = today.events, []
        if not today.keeps_routes(changes):
            events = EventNetwork.of(today.measured_from_today(changes).network, today.settings)
            rerouted = [
                t for t in changes if t in self._runs and not today.keeps_routes({t: changes[t]})
            ]
        self._network = network = events.network
        self._calls = joined(
            *(
                today.runs.get(t, run).calls if t not in rerouted else run.calls
                for t, run in self._runs.items()
            )
        )
        self._conflicts: Conflicts = conflicts_of(
            events, today.times_today(self._calls), [network.train_numbers[t] for t in rerouted]
        )
        self._bounds = self._bounds_of(
            self._calls, np.ones(len(self._calls), bool), network.calls.is_last
        )

    def made_for(self, changes: Changes, about: Collection[str]) -> Iterator[Changes]:
        """The changes with each of a few sets of shifts that make them valid; perhaps none."""
        numbers, options = self._network.train_numbers, self._today.options
        times = np.append(_times(self._calls), 0)
        bounds = self._bounds._replace(
            least_s=self._bounds.least_s.copy(), most_s=self._bounds.most_s.copy()
        )
        running = {numbers[train]: run for train, run in changes.items() if run}
        for train, run in running.items():
            events, place = self._events_of(train), np.arange(len(run.calls))
            own = self._bounds_of(run.calls, place > 0, place == place[-1])
            times[events] = _times(run.calls)
            bounds.least_s[events], bounds.most_s[events] = own.least_s, own.most_s
        own_series = {self._conflicts.series[numbers[t]] for t in about if t in numbers}
        start = frozenset(running)
        beam = [_Node(count_conflicts(self._conflicts, times, _array(start))[0], 0, times, start)]
        for steps_left in range(options.max_shifted_trains + _OWN_SHIFTS, -1, -1):
            if solved := [node for node in beam if not node.conflicts]:
                yield from (self._changes(changes, node) for node in solved[:_SOLUTIONS])
                return
            beam = [node for node in beam if node.conflicts < 2 * steps_left + 1][:_WIDTH]
            children = (
                child for node in beam for child in self._children(node, bounds, own_series)
            )
            unique = {
                (child.conflicts, child.times.sum(), child.trains): child for child in children
            }
            beam = sorted(unique.values(), key=lambda node: (int(node.conflicts), node.moved_s))

    def _children(self, node: _Node, bounds: Bounds, own_series: set[int]) -> Iterator[_Node]:
        series, most = self._conflicts.series, self._today.options.max_shifted_trains
        shifts, conflicts = mending_shifts(self._conflicts, bounds, node.times, _array(node.trains))
        for row in np.lexsort((np.abs(shifts[:, 3]), conflicts))[: 2 * _SOLUTIONS].tolist():
            train, first, end, seconds = shifts[row].tolist()
            moving = np.flatnonzero(series == series[train]).tolist()
            trains = node.trains.union(moving)
            if len({series[one] for one in trains} - own_series) <= most:
                times = node.times.copy()
                for one in moving:
                    times[self._events_of(one)][first:end] += seconds
                yield _Node(conflicts[row], node.moved_s + abs(seconds), times, trains)

    def _changes(self, changes: Changes, node: _Node) -> Changes:
        shifted: dict[str, Run | None] = dict(changes)
        for train in sorted(node.trains):
            train_id = self._network.trains.ids[train]
            run = changes.get(train_id) or self._today.runs[train_id]
            calls = joined(run.calls)
            calls["arrival"], calls["departure"] = by_call(node.times[self._events_of(train)])
            shifted[train_id] = run = replace(run, calls=calls)
            was = self._today.runs.get(train_id)
            if was and run.has_calls_of(was) and run.turns_into == was.turns_into:
                del shifted[train_id]
        return shifted

    def _events_of(self, train: int) -> slice:
        trains = self._network.trains
        return slice(arrival(trains.first_call[train]), departure(trains.last_call[train]) + 1)

    def _bounds_of(self, calls: Calls, arrives: np.ndarray, is_last: np.ndarray) -> Bounds:
        today = self._today
        least = by_event(calls["min_ride_s"], calls["min_dwell_s"])
        usual = np.diff(today.times_today(calls), prepend=0)
        is_first = ~arrives | np.roll(is_last, 1)
        stands = (calls["stops"] > 0) & ~is_first & ~is_last
        most = np.maximum(np.maximum(usual, 0) + today.max_added_dwell_s, least)
        return Bounds(
            least, most * by_event(~is_first, stands), today.step_s, today.options.max_room_shift_s
        )


def _times(calls: Calls) -> Ints:
    return by_event(calls["arrival"], calls["departure"])


def _array(trains: frozenset[int]) -> Ints:
    return np.array(sorted(trains), np.int64)
