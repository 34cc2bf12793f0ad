"""What changes cost to run, and whether they leave every station its floor of service."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from models.proposals.runs import Changes, Run
from models.proposals.today import Today

_ROUNDING = 1e-9


class Resources(NamedTuple):
    """Seconds that trains run in a period, and train sets as `rules.train_sets` counts them."""

    train_s: float
    train_sets: float

    @classmethod
    def granted(cls, today: Today) -> "Resources":
        return cls(60 * today.options.extra_train_minutes, today.options.extra_train_sets)

    def minus(self, other: "Resources") -> "Resources":
        return Resources(self.train_s - other.train_s, self.train_sets - other.train_sets)

    def fits(self, budget: "Resources") -> bool:
        return min(budget.minus(self)) >= -_ROUNDING


def resources_added(today: Today, changes: Changes) -> Resources:
    turning = {today.turns_from[train] for train in changes if train in today.turns_from}
    trains = sorted(turning.union(changes))
    after, before = ({**today.runs, **changes}, today.runs)
    return _resources(after, trains, today.period_s).minus(
        _resources(before, trains, today.period_s)
    )


def _resources(runs: Mapping[str, Run | None], trains: list[str], period_s: int) -> Resources:
    running = in_sets = 0
    for run in filter(None, map(runs.get, trains)):
        running += run.ends_s - run.starts_s
        if run.turns_into and (following := runs.get(run.turns_into)):
            in_sets += run.ends_s - run.starts_s + (following.starts_s - run.ends_s) % period_s
    return Resources(running, in_sets / period_s)


def broken_turns(today: Today, changes: Changes) -> list[str]:
    """A train set must work a train that runs, starts where it is, and has no other set.

    No train may lose its turn, as its set would drop out of the count without being saved.
    """
    runs, faults = today.runs_after(changes), []
    sets = Counter(run.turns_into for run in runs.values())
    for train, run in runs.items():
        was = today.runs.get(train)
        if run.turns_into is None and was and was.turns_into:
            faults.append(f"{train} no longer has a train to turn into.")
        if run.turns_into is None or changes.keys().isdisjoint((train, run.turns_into)):
            continue
        following = runs.get(run.turns_into)
        allowed = {(run.stations[-1],) * 2}
        if was and was.turns_into:  # the published turn may hide an empty run
            allowed.add((was.stations[-1], today.runs[was.turns_into].stations[0]))
        if not following or (run.stations[-1], following.stations[0]) not in allowed:
            faults.append(f"{train} no longer ends where {run.turns_into} starts.")
        elif sets[run.turns_into] > 1:
            faults.append(f"{train} is not the only train to turn into {run.turns_into}.")
    return faults


class ServiceFloor:
    """Counts each station's stopping trains, its departures, and both by neighbour."""

    def __init__(self, today: Today) -> None:
        self._today, options = today, today.options
        self._by_train = {train: _service(today, run) for train, run in today.runs.items()}
        service: Counter[tuple[int, str, int]] = Counter()
        for own in self._by_train.values():
            service.update(own)
        self._spare = {
            key: trains - min(trains, options.min_trains_each_way)
            if key[1] in ("to", "from")
            else trains - math.ceil(options.min_service_share * trains - _ROUNDING)
            for key, trains in service.items()
        }

    def faults(self, changes: Changes) -> list[str]:
        lost: Counter[tuple[int, str, int]] = Counter()
        for train, run in changes.items():
            lost.update(self._by_train.get(train, {}))
            lost.subtract(_service(self._today, run) if run else {})
        below = {key[0] for key, trains in lost.items() if trains > self._spare.get(key, 0)}
        names = self._today.network.stations.names
        return [f"{names[station]} falls below its floor of service." for station in sorted(below)]


def _service(today: Today, run: Run) -> Counter[tuple[int, str, int]]:
    calls, stations, found = run.calls, run.stations, []
    if not today.carries_passengers[run.like]:
        return Counter()
    boards, alights = calls["can_board"].tolist(), calls["can_alight"].tolist()
    for place in np.flatnonzero(calls["stops"]).tolist():
        station = stations[place]
        found.append((station, "trains", 0))
        if place + 1 < len(stations) and boards[place]:
            found += [(station, "departures", 0), (station, "to", stations[place + 1])]
        if place > 0 and alights[place]:
            found.append((station, "from", stations[place - 1]))
    return Counter(found)
