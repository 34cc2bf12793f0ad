"""What happens to each train, and which possession is behind it.

A change at a closed place is that possession's. A delay elsewhere has the cause of the changed
train that was in the way, and a cut elsewhere that of the nearest closure or explained cut.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from models.arrays import Bools
from models.network.activities.rules import turn
from models.network.events import call_of
from models.network.network import Network, Timetable
from models.network.rules import broken_rules
from models.possessions.problem.closures import ClosedPlace, open_by_place
from models.possessions.problem.model import Place
from models.possessions.solvers.row_generation import Solved
from models.schema.possessions import TrainChange

Causes = tuple[str, ...]

_SENTENCES = {
    "cancelled": "{train} is cancelled",
    "cut": "{train} does not run {stretch}",
    "delayed": "{train} is up to {delay_s} s late {stretch}",
    "other track": "{train} takes another track {stretch}",
}


class Change(NamedTuple):
    kind: str
    first_call: int
    last_call: int
    causes: Causes
    delay_s: int | None = None


def stretches(rides: Bools) -> list[tuple[int, int]]:
    """The first and last call of each unbroken row of these rides."""
    edges = np.flatnonzero(np.diff(rides, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


class Explanation:
    def __init__(
        self, whole: Network, base: Timetable, closed: list[ClosedPlace], solved: Solved
    ) -> None:
        self._whole, self._base, self._closed, self._solved = whole, base, closed, solved
        self._open = open_by_place(whole, closed)
        self._at: dict[Place | None, Causes] = defaultdict(tuple)
        for closure in closed:
            self._at[closure.place] += (closure.possession_id,)

    def frame(self) -> pl.DataFrame:
        """Rows of `train_changes`, yet without their plan."""
        calls, problem = self._whole.calls, self._solved.problem
        runs = problem.runs(self._solved.solution.cancelled)
        moved = np.flatnonzero(runs & (problem.network.calls.track != calls.track)).tolist()
        changes = list(self._cuts(stretches(~runs & ~calls.is_first)))
        changes += [Change("other track", r - 1, r, self._at[self._section(r)]) for r in moved]
        changes += list(self._delays(changes))
        changes.sort(key=lambda change: change.first_call)
        return TrainChange.frame(row for change in changes for row in self._rows(change))

    def _cuts(self, gaps: list[tuple[int, int]]) -> Iterator[Change]:
        calls = self._whole.calls
        direct = {gap: causes for gap in gaps if (causes := self._closures_on(*gap))}
        indirect = self._knock_on_cuts([gap for gap in gaps if gap not in direct], direct)
        for (first, last), causes in (direct | indirect).items():
            whole_run = calls.is_first[first] and calls.is_last[last]
            yield Change("cancelled" if whole_run else "cut", first, last, causes)

    def _closures_on(self, first: int, last: int) -> Causes:
        """The possessions that block the stretch or, if none does, those that narrow it."""
        stations: list[Place] = self._whole.calls.station[first : last + 1].tolist()
        places = stations + [self._section(ride) for ride in range(first + 1, last + 1)]
        closed = [place for place in places if place in self._open]
        blocked = [place for place in closed if not self._open[place]]
        return tuple(cause for place in blocked or closed for cause in self._at[place])

    def _knock_on_cuts(
        self, gaps: list[tuple[int, int]], direct: dict[tuple[int, int], Causes]
    ) -> dict[tuple[int, int], Causes]:
        """Each takes the causes of the nearest closure or direct cut, counted in sections."""
        if not gaps:
            return {}
        calls, sections, size = (
            self._whole.calls,
            self._whole.sections,
            len(self._whole.stations.ids),
        )
        sources: dict[int, Causes] = {
            end: self._at[c.place] for c in self._closed for end in c.ends
        }
        sources |= {
            int(calls.station[end]): causes for gap, causes in direct.items() for end in gap
        }
        lines = coo_array((np.ones(len(sections.tracks)), sections[:2]), (size, size))
        hops, _, nearest = dijkstra(lines, False, list(sources), True, min_only=True)
        broken = broken_rules(self._whole, self._base)
        at_fault = {call for rule in broken for call in (rule.call, rule.other_call)}
        found = {}
        for first, last in gaps:
            stations = calls.station[first : last + 1]
            source = int(nearest[stations[hops[stations].argmin()]])
            inherited = at_fault.isdisjoint(range(first, last + 1))
            found[first, last] = sources.get(source, ()) if inherited else ()
        return found

    def _delays(self, others: list[Change]) -> Iterator[Change]:
        events, delay = self._solved.problem.events, self._solved.solution.delay
        causes = self._causes_of_delays(others)
        train = self._whole.calls.train[events.call].tolist()
        late = groupby(range(len(delay)), lambda e: delay[e] > 0 and (train[e], causes[e]))
        for group in (list(group) for key, group in late if key):
            first, last = events.call[group[0]], events.call[group[-1]]
            yield Change("delayed", first, last, causes[group[0]], max(delay[e] for e in group))

    def _causes_of_delays(self, others: list[Change]) -> dict[int, Causes]:
        """By event. A delay takes the cause of the conflict that it resolved."""
        events = self._solved.problem.events
        by_call = {call: change.causes for change in others for call in change[1:3]}
        for last, first in call_of(np.column_stack(turn(self._whole).activities[:2])).tolist():
            if cause := by_call.get(last) or by_call.get(first):
                by_call = {last: cause, first: cause} | by_call
        causes = {event: by_call.get(call, ()) for event, call in enumerate(events.call)}
        for conflict, delayed in self._solved.log:
            involved = (event for order in conflict.orders for step in order for event in step[:2])
            inherited = next(filter(None, map(causes.get, involved)), ())
            causes |= dict.fromkeys(delayed, self._at[conflict.place] or inherited)
        return causes

    def _section(self, ride: int) -> Place:
        return frozenset(self._whole.calls.station[ride - 1 : ride + 1].tolist())

    def _rows(self, change: Change) -> Iterator[dict[str, object]]:
        calls, stations = self._whole.calls, self._whole.stations
        start, end = calls.station[change.first_call], calls.station[change.last_call]
        train = self._whole.trains.ids[calls.train[change.first_call]]
        stretch = f"from {stations.names[start]} to {stations.names[end]}"
        if change.first_call == change.last_call:
            stretch = f"at {stations.names[start]}"
        what = _SENTENCES[change.kind].format(train=train, stretch=stretch, delay_s=change.delay_s)
        for cause in dict.fromkeys(change.causes) or [None]:
            why = f"possession {cause}" if cause else "a rule that the base timetable breaks"
            yield {
                "train_id": train,
                "change": change.kind,
                "from_station_id": stations.ids[start],
                "to_station_id": stations.ids[end],
                "delay_s": change.delay_s,
                "possession_id": cause,
                "message": f"{what} because of {why}.",
            }
