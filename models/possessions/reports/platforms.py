"""Platforms for an adjusted timetable."""

from collections import defaultdict

import polars as pl

from models.network.network import Network
from models.platforming.assignment import assign_platforms
from models.possessions.problem.adjusted_network import KEY, AdjustedNetwork
from models.schema.platforming import PlatformAssignment
from models.schema.possessions import AdjustedCall, Closure, Turnaround
from models.schema.railway import NetworkCall, Platform
from models.schema.tables import Tables
from models.settings import Settings


def with_platforms(whole: Network, adjusted: Tables, settings: Settings) -> Tables:
    """One plan's tables with the platforms filled in. Trains keep theirs where they can."""
    closures, closed = _closed_platforms(whole, adjusted[Closure])
    left = AdjustedNetwork.of(whole, adjusted[AdjustedCall], adjusted[Turnaround])
    if not len(left.base_call):
        return adjusted | Tables({Closure: closures})
    keys = whole.tables[NetworkCall].select(KEY)[left.base_call]
    planned = keys.join(whole.tables[PlatformAssignment], KEY, "left", maintain_order="left")
    preferred = left.network.tables[NetworkCall].select(*KEY, platform_id=planned["platform_id"])
    assigned = assign_platforms(
        left.network, left.timetable, settings, closed_platforms=closed, preferred=preferred
    )
    platforms = keys.with_columns(assigned["platform_id"])
    calls = adjusted[AdjustedCall].drop("platform_id").join(platforms, KEY, maintain_order="left")
    return adjusted | Tables({AdjustedCall: calls, Closure: closures})


def _closed_platforms(
    whole: Network, closures: pl.DataFrame
) -> tuple[pl.DataFrame, dict[str, set[str]]]:
    """Tracks closed by count are taken to be the least used platforms that are not named."""
    closed: dict[str, set[str]] = defaultdict(set)
    for station_id, platform_id in closures.select("station_id", "platform_id").drop_nulls().rows():
        closed[station_id].add(platform_id)
    assumed = []
    for row in closures.iter_rows(named=True):
        station_id, taken = row["station_id"], []
        if row["to_station_id"] is None and row["platform_id"] is None:
            uses = whole.tables[PlatformAssignment].filter(station_id=station_id)["platform_id"]
            known = whole.tables[Platform].filter(station_id=station_id)["platform_id"]
            free = sorted(
                (p for p in known if p not in closed[station_id]), key=uses.to_list().count
            )
            taken = free[: max(0, min(row["closed_tracks"], len(free) - row["open_tracks"]))]
            closed[station_id].update(taken)
        assumed.append(", ".join(taken) or None)
    return closures.with_columns(assumed_platforms=pl.Series(assumed, dtype=pl.String)), closed
