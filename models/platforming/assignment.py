"""Platforms for a timetable whose times are settled, such as one adjusted for possessions."""

from collections.abc import Collection, Mapping

import polars as pl

from models.network.network import Network, Timetable
from models.platforming.problem.layout import layouts_of
from models.platforming.problem.occupations import StationProblem
from models.platforming.problem.traffic import Traffic
from models.platforming.problem.visits import periodic_visits
from models.platforming.reports.tables import assignment_frame
from models.platforming.solvers.station import platform_station
from models.schema.railway import NetworkCall
from models.settings import Settings


def assign_platforms(
    network: Network,
    timetable: Timetable,
    settings: Settings,
    *,
    closed_platforms: Mapping[str, Collection[str]] | None = None,
    preferred: pl.DataFrame | None = None,
    station_ids: Collection[str] | None = None,
) -> pl.DataFrame:
    """Rows of `platform_assignments`. With `station_ids`, calls elsewhere get no platform.

    `closed_platforms` goes by station id; a pin to a closed platform lapses. `preferred` has a
    `platform_id` by `train_id` and `sequence`, which takes the place of the published one.
    """
    closed = closed_platforms or {}
    stations = station_problems(network, timetable, settings, closed, preferred, station_ids)
    return assignment_frame(network, [platform_station(one, settings.seed) for one in stations])


def station_problems(
    network: Network,
    timetable: Timetable,
    settings: Settings,
    closed: Mapping[str, Collection[str]],
    preferred: pl.DataFrame | None = None,
    station_ids: Collection[str] | None = None,
) -> list[StationProblem]:
    """The problems that `assign_platforms` solves: of these stations, or of all."""
    layouts = {
        station_id: layout.without(closed.get(station_id, ()))
        for station_id, layout in layouts_of(network, settings.platforming, station_ids).items()
    }
    visits = periodic_visits(network, timetable)
    if preferred is not None:
        keys = ["train_id", "sequence"]
        calls = network.tables[NetworkCall].select(keys)
        wanted = calls.join(preferred, keys, "left", maintain_order="left")["platform_id"]
        visits = [v._replace(published=p) for v, p in zip(visits, wanted, strict=True)]
    visits = [
        visit._replace(pinned=None) if visit.pinned in closed.get(visit.station_id, ()) else visit
        for visit in visits
    ]
    return Traffic(network, settings.platforming, layouts).of_visits(visits)
