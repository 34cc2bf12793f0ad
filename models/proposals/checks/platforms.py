"""Platforms for changed runs, by the platforming stage's own solver."""

from dataclasses import replace

import numpy as np
import polars as pl

from models.arrays import Ints
from models.network.activities.occupations import station_occupations
from models.network.activities.rules import turn
from models.network.colouring import clashes, spread
from models.network.events import call_of, event_times
from models.network.network import TERMINAL_S, Network, Timetable
from models.platforming.problem.plan import StationPlan, unplatformed_calls
from models.platforming.problem.traffic import Traffic
from models.platforming.problem.visits import Visit, periodic_visits
from models.platforming.reports.tables import assignment_frame
from models.platforming.solvers.station import platform_station
from models.proposals.runs import Changes
from models.proposals.today import Changed, Today
from models.schema.layouts import PlatformPin
from models.schema.railway import NetworkCall

_STATION_LIMIT_S = 5.0


class PlatformCheck:
    """No station may have more calls without a platform than it has today."""

    def __init__(self, today: Today) -> None:
        options = today.settings.platforming
        limit_s = min(options.time_limit_s, _STATION_LIMIT_S)
        plain = options.model_copy(update={"later_objectives": (), "time_limit_s": limit_s})
        self._today, self._traffic = today, Traffic.of(today.network, plain)
        self._published: dict[str, int] = {}

    def faults(self, changed: Changed, changes: Changes) -> list[str]:
        """At the stations of these changes. `changed` may hold further ones."""
        today, network, timetable = self._today, changed.network, changed.timetable
        doubtful = self._doubtful(network, timetable, self._stations_of(changes))
        now = self._unplatformed(network, timetable, doubtful)
        unknown = {name for name, calls in now.items() if calls and name not in self._published}
        self._published |= self._unplatformed(today.network, today.timetable, unknown)
        return [
            f"A train finds no platform at {network.stations.names[network.station_numbers[name]]}."
            for name, calls in now.items()
            if calls > self._published.get(name, 0)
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

    def _doubtful(self, network: Network, timetable: Timetable, stations: set[str]) -> set[str]:
        """Those that need the solver. Where any train may take any platform, and no two must
        share one, a greedy colouring of the occupations is proof enough."""
        calls, times, period = network.calls, event_times(timetable), network.period_s
        held, turns = station_occupations(network), turn(network)
        is_quick = turns.tensions(times)[0] < 2 * TERMINAL_S
        coupled = np.flatnonzero(calls.attached_to >= 0)
        sharing = np.r_[call_of(turns.activities.tail[is_quick]), coupled, coupled - 1]
        bound = {*calls.station[sharing].tolist(), *held.station[held.turn >= 0].tolist()}
        pinned, doubtful = set(network.tables[PlatformPin]["station_id"]), set()
        begins, lengths = times[held.begin] + held.begin_offset_s, held.lengths(times, period)
        for name in stations:
            layout, station = self._traffic.layouts[name], network.station_numbers[name]
            rows = np.flatnonzero(held.station == station)
            if (
                layout.routes
                or name in pinned
                or station in bound
                or any(platform.length_m for platform in layout.platforms.values())
                or not _fit(begins[rows], lengths[rows], period, len(layout.platforms))
            ):
                doubtful.add(name)
        return doubtful

    def _unplatformed(
        self, network: Network, timetable: Timetable, stations: set[str]
    ) -> dict[str, int]:
        """Which platform a train would prefer does not matter here, and would take time."""
        if not stations:
            return {}
        visits = [visit._replace(published=None) for visit in periodic_visits(network, timetable)]
        plans = self._plans(visits, stations)
        return {plan.station.layout.station_id: unplatformed_calls([plan]) for plan in plans}

    def _plans(self, visits: list[Visit], stations: set[str]) -> list[StationPlan]:
        layouts = {name: self._traffic.layouts[name] for name in sorted(stations)}
        problems = replace(self._traffic, layouts=layouts).of_visits(visits)
        return [platform_station(problem, self._today.settings.seed) for problem in problems]


def _fit(begins: Ints, lengths: Ints, period_s: int, platforms: int) -> bool:
    meets = (begins[:, None] - begins) % period_s < lengths
    meets = (meets | meets.T) & ~np.eye(len(begins), dtype=bool)
    conflicts = {row: np.flatnonzero(others).tolist() for row, others in enumerate(meets)}
    chosen = spread(dict.fromkeys(conflicts, range(platforms)), conflicts)
    return lengths.max(initial=0) <= period_s and not clashes(chosen, conflicts)
