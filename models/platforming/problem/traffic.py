"""The platforming problems of a network: for one period, or for a window of one day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from models.flows.objective import Evaluation, Objective
from models.network.network import Network, Timetable
from models.platforming.problem.layout import Layout, layouts_of
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.stays import NEVER_S, Stay, extent, shifted, stays_by_station
from models.platforming.problem.visits import Visit, dated_visits, periodic_visits
from models.problems import InputError, Problem
from models.schema.layouts import DatedCall
from models.settings.platforming import PlatformingSettings


@dataclass(frozen=True)
class Traffic:
    """Makes one `StationProblem` for each of `layouts` that has trains.

    `as_published` keeps apart the calls that the published plan has on different platforms,
    though they are coupled or make a turn.
    """

    network: Network
    settings: PlatformingSettings
    layouts: Mapping[str, Layout]

    @classmethod
    def of(cls, network: Network, settings: PlatformingSettings) -> "Traffic":
        return cls(network, settings, layouts_of(network, settings))

    def periodic(self, timetable: Timetable, *, as_published: bool = False) -> list[StationProblem]:
        return self.of_visits(periodic_visits(self.network, timetable), as_published=as_published)

    def with_passengers(
        self, timetable: Timetable, objective: Objective, evaluation: Evaluation
    ) -> list[StationProblem]:
        """One period, with the loads and transfers that the later objectives weigh."""
        network = self.network
        transfers: dict[str, dict[tuple[int, int], float]] = defaultdict(dict)
        for arc in np.flatnonzero(evaluation.loads.arc * objective.legs.is_transfer):
            feeder, connection = int(objective.arc_from_call[arc]), int(objective.arc_to_call[arc])
            station_id = network.stations.ids[network.calls.station[feeder]]
            if network.calls.station[feeder] == network.calls.station[connection]:
                transfers[station_id][feeder, connection] = float(evaluation.loads.arc[arc])
        return [
            replace(station, transfers=transfers[station.layout.station_id])
            for station in self.of_visits(periodic_visits(network, timetable, evaluation.ride_load))
        ]

    def of_visits(self, visits: list[Visit], *, as_published: bool = False) -> list[StationProblem]:
        period = self.network.period_s
        return [
            StationProblem.of(self.layouts[station_id], stays, self.settings, period)
            for station_id, stays in self._stays(visits, period, as_published)
        ]

    def window(
        self, timetable: Timetable | None, *, as_published: bool = False
    ) -> list[StationProblem]:
        """The trains of `dated_calls`, or else of the repeated timetable, within `window_h`.

        An occupation that reaches into the window is taken whole.
        """
        start, stop = (round(3600 * hour) for hour in self.settings.window_h or (0, 24))
        period, dated = self.network.period_s, self._dated_calls()
        if not dated.is_empty():
            found = self._stays(dated_visits(self.network, dated), NEVER_S, as_published)
        elif timetable:
            once = self._stays(periodic_visits(self.network, timetable), period, as_published)
            found = ((name, list(_repeated(stays, period, start, stop))) for name, stays in once)
        else:
            return []
        stations = []
        for station_id, stays in found:
            inside = [s for s in stays if extent(s)[0] < stop and extent(s)[1] >= start]
            layout = self.layouts[station_id]
            station = StationProblem.of(layout, inside, self.settings, NEVER_S, (start, stop))
            stations.append(
                replace(station, same_platform_groups=_same_platform_groups(station, period))
            )
        return [station for station in stations if station.requests]

    def _stays(
        self, visits: list[Visit], period_s: int, as_published: bool
    ) -> Iterator[tuple[str, list[Stay]]]:
        stations = self.network.stations
        can_shunt = {
            name for name, can in zip(stations.ids, stations.can_shunt, strict=True) if can
        }
        stays = stays_by_station(
            visits, period_s, can_shunt, self.settings.max_stand_s, as_published
        )
        return ((name, stays[name]) for name in self.layouts if name in stays)

    def _dated_calls(self) -> pl.DataFrame:
        calls, wanted = self.network.tables[DatedCall], self.settings.window_date
        dates = calls["date"].unique().sort().to_list()
        if wanted and wanted not in dates:
            cure = "Add this table, or name no date to repeat the periodic timetable."
            if dates:
                cure = f"Choose a date of this table, from {dates[0]} to {dates[-1]}."
            message = f"No train runs on {wanted}, the date of the window."
            raise InputError(Problem(message, cure, DatedCall.table_name()))
        return calls.filter(pl.col("date") == (wanted or dates[0])) if dates else calls


def _repeated(stays: Iterable[Stay], period_s: int, start: int, stop: int) -> Iterator[Stay]:
    for stay in stays:
        first, last = extent(stay)
        for lap in range((start - last) // period_s, (stop - first) // period_s + 1):
            yield shifted(stay, lap * period_s)


def _same_platform_groups(station: StationProblem, period_s: int) -> list[list[int]]:
    """Requests of one line that come and go alike, whole periods apart."""
    mode, alike = station.settings.same_platform, defaultdict(list)
    for number, request in enumerate(station.requests):
        if mode == "always" or (mode == "as_published" and request.published):
            relation = frozenset(
                (v.line_id or v.train_id, v.way_in, v.way_out, v.arrival % period_s)
                for v in request.visits
            )
            alike[relation, mode == "as_published" and request.published].append(number)
    return [group for group in alike.values() if len(group) > 1]
