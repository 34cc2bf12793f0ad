"""Platforms for a timetable whose times are settled, such as one adjusted for possessions."""

from collections.abc import Collection, Mapping

import polars as pl

from models.network.network import Network, Timetable
from models.platforming.problem.layout import layouts_of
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
) -> pl.DataFrame:
    """Rows of `platform_assignments`.

    `closed_platforms` goes by station id; a pin to a closed platform lapses. `preferred` has a
    `platform_id` by `train_id` and `sequence`, which takes the place of the published one.
    """
    closed = closed_platforms or {}
    layouts = {
        station_id: layout.without(closed.get(station_id, ()))
        for station_id, layout in layouts_of(network, settings.platforming).items()
    }
    wanted = network.tables[NetworkCall]
    if preferred is not None:
        keys = ["train_id", "sequence"]
        wanted = wanted.select(keys).join(preferred, keys, "left", maintain_order="left")
    visits = [
        visit._replace(
            published=platform,
            pinned=None if visit.pinned in closed.get(visit.station_id, ()) else visit.pinned,
        )
        for visit, platform in zip(
            periodic_visits(network, timetable), wanted["platform_id"], strict=True
        )
    ]
    stations = Traffic(network, settings.platforming, layouts).of_visits(visits)
    return assignment_frame(network, [platform_station(one, settings.seed) for one in stations])
