"""A station's platforms, open lines and routes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import polars as pl

from models.network.network import Network
from models.schema import layouts, railway
from models.schema.platforming import StationPlatform
from models.settings.platforming import PlatformingSettings


class PlatformTrack(NamedTuple):
    id: str
    position: int
    length_m: float | None = None


class LineTrack(NamedTuple):
    id: str
    neighbour: str | None  # None for a siding
    track: int | None = None


class StationRoute(NamedTuple):
    id: str
    line: str
    platform: str
    direction: str
    length_m: float
    speed_kmh: float
    components: frozenset[str]

    def depends_on(self, other: "StationRoute") -> bool:
        """Routes that share a component cannot be used together."""
        return not self.components.isdisjoint(other.components)


@dataclass(frozen=True)
class Layout:
    """Without routes a station has platforms alone, and every train reaches every one."""

    station_id: str
    platforms: dict[str, PlatformTrack]
    lines: tuple[LineTrack, ...] = ()
    routes: tuple[StationRoute, ...] = ()
    guessed: bool = False

    @property
    def source(self) -> str:
        return "none" if not self.routes else "guessed" if self.guessed else "given"

    def lines_to(self, neighbour: str | None, tracks: Collection[int]) -> list[str]:
        """The lines to a neighbour by any of these tracks; no tracks means any."""
        return [
            line.id
            for line in self.lines
            if line.neighbour == neighbour
            and (line.track is None or not tracks or line.track in tracks)
        ]

    def routes_between(
        self, lines: Iterable[str], platform: str, direction: str
    ) -> list[StationRoute]:
        return [r for line in lines for r in self._routes.get((line, platform, direction), ())]

    def without(self, closed: Collection[str]) -> "Layout":
        open_platforms = {name: p for name, p in self.platforms.items() if name not in closed}
        return replace(self, platforms=open_platforms)

    @cached_property
    def _routes(self) -> dict[tuple[str, str, str], list[StationRoute]]:
        found = defaultdict(list)
        for route in self.routes:
            for direction in ("in", "out") if route.direction == "both" else (route.direction,):
                found[route.line, route.platform, direction].append(route)
        return found


def layouts_of(
    network: Network, settings: PlatformingSettings, station_ids: Collection[str] | None = None
) -> dict[str, Layout]:
    """The layouts of these stations, or of all."""
    platforms = _by_station(station_platforms(network))
    lines = _by_station(network.tables[layouts.OpenLine])
    routes = _by_station(network.tables[layouts.Route])
    return {
        station: Layout(
            station,
            {
                row["platform_id"]: PlatformTrack(
                    row["platform_id"], row["position"], row["length_m"]
                )
                for row in platforms[station]
            },
            tuple(
                LineTrack(row["open_line_id"], row["neighbour_station_id"], row["track"])
                for row in lines[station]
            ),
            tuple(_route(row, settings) for row in routes[station]),
            guessed=any(row["guessed"] for row in routes[station]),
        )
        for station in network.stations.ids
        if station_ids is None or station in station_ids
    }


def station_platforms(network: Network) -> pl.DataFrame:
    """Rows of `station_platforms`. Platforms lie in the natural order of their ids.

    A station that has no rows in `platforms` is taken to have those that its calls and pins name,
    and further ones up to its `tracks`.
    """
    tables = network.tables
    given = _by_station(tables[railway.Platform])
    naming = (railway.NetworkCall, layouts.DatedCall, layouts.PlatformPin)
    uses = pl.concat(tables[table].select("station_id", "platform_id") for table in naming)
    named = _by_station(uses.drop_nulls().unique())
    rows = []
    for station, tracks in zip(network.stations.ids, network.stations.tracks, strict=True):
        lengths = {row["platform_id"]: row["length_m"] for row in given[station]}
        names = list(lengths) or _topped_up({row["platform_id"] for row in named[station]}, tracks)
        rows += [
            {
                "station_id": station,
                "platform_id": name,
                "position": position,
                "length_m": lengths.get(name),
                "assumed": not lengths,
            }
            for position, name in enumerate(sorted(names, key=_natural_order), 1)
        ]
    return StationPlatform.frame(rows)


def _topped_up(names: set[str], tracks: int) -> list[str]:
    numbers = count(1)
    while len(names) < tracks:
        names.add(str(next(numbers)))
    return list(names)


def _natural_order(name: str) -> tuple[list[int | str], str]:
    """2 before 10, and 3a between 3 and 4."""
    pieces = re.split(r"([0-9]{1,18})", name)
    return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name


def _route(row: dict[str, Any], settings: PlatformingSettings) -> StationRoute:
    components = re.findall(r"[^\s,;]+", row["components"] or "")
    return StationRoute(
        id=row["route_id"],
        line=row["open_line_id"],
        platform=row["platform_id"],
        direction=row["direction"] or "both",
        length_m=settings.route_length_m if row["length_m"] is None else row["length_m"],
        speed_kmh=row["speed_kmh"] or settings.speed_kmh,
        # No listed component holds a space, so the stand-in is shared with no other route.
        components=frozenset(components or [f"route {row['route_id']}"]),
    )


def _by_station(frame: pl.DataFrame) -> dict[str, list[dict[str, Any]]]:
    found = defaultdict(list)
    for row in frame.iter_rows(named=True):
        found[row["station_id"]].append(row)
    return found
