"""Platforms for changed runs, by the platforming stage's own solver."""

from collections.abc import Hashable
from dataclasses import replace

import polars as pl

from models.platforming.problem.plan import StationPlan, unplatformed_calls
from models.platforming.problem.traffic import Traffic
from models.platforming.problem.visits import Visit, periodic_visits
from models.platforming.reports.tables import assignment_frame
from models.platforming.solvers.station import platform_station
from models.proposals.runs import Changes
from models.proposals.today import Changed, Today
from models.schema.railway import NetworkCall

_STATION_LIMIT_S = 5.0


class PlatformCheck:
    """No station may have more calls without a platform than it has today."""

    def __init__(self, today: Today) -> None:
        options = today.settings.platforming
        limit_s = min(options.time_limit_s, _STATION_LIMIT_S)
        plain = options.model_copy(update={"later_objectives": (), "time_limit_s": limit_s})
        self._today, self._traffic = today, Traffic.of(today.network, plain)
        self._known: dict[Hashable, int] = {}
        self._published = periodic_visits(today.network, today.timetable)

    def faults(self, changed: Changed, changes: Changes) -> list[str]:
        """At the stations of these changes. `changed` may hold further ones."""
        network, stations = changed.network, self._stations_of(changes)
        now = self._unplatformed(periodic_visits(network, changed.timetable), stations)
        before = self._unplatformed(self._published, {name for name in stations if now[name]})
        return [
            f"A train finds no platform at {network.stations.names[network.station_numbers[name]]}."
            for name in sorted(before)
            if now[name] > before[name]
        ]

    def platform_ids(self, changed: Changed, changes: Changes) -> pl.Series:
        """By call: as published, but at the stations of the changes as few moved as clash."""
        network, stations = changed.network, self._stations_of(changes)
        plans = self._plans(periodic_visits(network, changed.timetable), stations)
        keys, calls = ["train_id", "sequence"], network.tables[NetworkCall]
        chosen = assignment_frame(network, plans).select(*keys, chosen="platform_id")
        return calls.join(chosen, on=keys, how="left", maintain_order="left").select(
            platform_id=pl.when(pl.col("station_id").is_in(stations))
            .then("chosen")
            .otherwise("platform_id")
        )["platform_id"]

    def _stations_of(self, changes: Changes) -> set[str]:
        ids = self._today.network.stations.ids
        return {ids[station] for run in changes.values() if run for station in run.stations}

    def _unplatformed(self, visits: list[Visit], stations: set[str]) -> dict[str, int]:
        """Which platform a train would prefer does not matter here, and would take time."""
        traffic: dict[str, list[Hashable]] = {name: [name] for name in stations}
        for visit in visits:
            if visit.station_id in stations:
                turns_into = visits[visit.turns_into].train_id if visit.turns_into >= 0 else None
                traffic[visit.station_id].append(
                    (visit._replace(call=0, attached_to=0, turns_into=0), turns_into)
                )
        keys = {name: tuple(own) for name, own in traffic.items()}
        if new := {name for name in stations if keys[name] not in self._known}:
            for plan in self._plans([visit._replace(published=None) for visit in visits], new):
                self._known[keys[plan.station.layout.station_id]] = unplatformed_calls([plan])
        return {name: self._known.get(key, 0) for name, key in keys.items()}

    def _plans(self, visits: list[Visit], stations: set[str]) -> list[StationPlan]:
        layouts = {name: self._traffic.layouts[name] for name in sorted(stations)}
        problems = replace(self._traffic, layouts=layouts).of_visits(visits)
        return [platform_station(problem, self._today.settings.seed) for problem in problems]
