"""A schematic layout, guessed from the network's geometry.

A station gets two sides with a ladder of switches on each. Every track of a section is an open
line that points at one lane of its side's ladder, and lane n leads to the nth platform. A route
holds the lanes from its line's to its platform's, so routes that cross are dependent.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import cos, hypot, pi, sin
from statistics import median
from typing import Any

import numpy as np
import polars as pl

from models.network.infrastructure import railway_graph, station_positions
from models.network.network import Network, Timetable
from models.platforming.checks.inputs import unknown_stations
from models.platforming.problem.layout import Layout, layouts_of
from models.platforming.problem.visits import Visit, periodic_visits
from models.problems import InputError, Problem
from models.schema.layouts import OpenLine, Route
from models.schema.railway import NetworkSection, NetworkStation, Platform
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings.platforming import PlatformingSettings

_STRAIGHT_M, _PER_LANE_M = 200, 30
_STRAIGHT_KMH, _DIVERGING_KMH = 60, 40
_AXES = 36

Point = tuple[float, float]
Track = tuple[str, int]
"""An open line: the neighbouring station, and the track of the section to it."""


def with_suggested_layouts(
    network: Network,
    settings: PlatformingSettings,
    station_ids: Collection[str] = (),
    min_platforms: int = 1,
) -> Tables:
    """`open_lines` and `routes`, with a guess for each of these stations, or all, that has none.

    `platforms` comes with them where a guess rests on assumed ones.
    """
    if unknown := list(unknown_stations(network.tables, station_ids)):
        raise InputError(*unknown)
    wanted = [
        layout
        for station, layout in layouts_of(network, settings).items()
        if (station in station_ids or not station_ids)
        and not layout.routes
        and len(layout.platforms) >= min_platforms
    ]
    guessed = _guesses(network, wanted)
    if guessed[Route].is_empty():
        message = "Each of these stations has a layout, too few platforms, or no trains."
        raise InputError(Problem(message, "For a new guess, remove its open lines and routes."))
    given = network.tables
    added: dict[type[Table], pl.DataFrame] = {
        OpenLine: guessed[OpenLine],
        Route: guessed[Route],
        Platform: guessed[Platform].join(given[Platform], on="station_id", how="anti"),
    }
    return Tables({t: pl.concat([given[t], rows]) for t, rows in added.items() if len(rows)})


def _guesses(network: Network, layouts: list[Layout]) -> Tables:
    graph = railway_graph(network.tables[NetworkStation], network.tables[NetworkSection])
    places = station_positions(graph).select("station_id", "x_km", "y_km")
    points = {station: (x, y) for station, x, y in places.iter_rows()}
    tracks, visits = _tracks(network), defaultdict(list)
    untimed = np.zeros_like(network.calls.train)
    for visit in periodic_visits(network, Timetable(untimed, untimed)):
        visits[visit.station_id].append(visit)
    rows: dict[type[Table], list[dict[str, Any]]] = {Platform: [], OpenLine: [], Route: []}
    for layout in layouts:
        if visits[station := layout.station_id]:
            lines = tracks[station]
            directions = {end: _direction(points[station], points[end]) for end, _ in lines}
            for table, row in _rows(layout, lines, directions, visits[station]):
                rows[table].append({"station_id": station} | row)
    return Tables(rows)


def _rows(
    layout: Layout, tracks: list[Track], directions: Mapping[str, Point], visits: list[Visit]
) -> Iterator[tuple[type[Table], dict[str, Any]]]:
    for platform in layout.platforms.values():
        yield Platform, {"platform_id": platform.id, "length_m": platform.length_m}
    axis = _axis(directions, visits)
    for side, sign in ("A", 1), ("B", -1):
        on_side = [track for track in tracks if _side(directions[track[0]], axis) == sign]
        on_side.sort(key=lambda track: _across(track, directions, axis, visits, sign))
        for (neighbour, track), lane in _lanes(on_side, layout, visits).items():
            line = f"{neighbour}/{track}"
            yield (
                OpenLine,
                {"open_line_id": line, "neighbour_station_id": neighbour, "track": track},
            )
            for platform in layout.platforms.values():
                ends = {"open_line_id": line, "platform_id": platform.id}
                route = {"route_id": f"{line}-{platform.id}", "direction": "both", "guessed": True}
                yield Route, ends | route | _over_the_ladder(side, lane, platform.position)


def _over_the_ladder(side: str, lane: int, position: int) -> dict[str, Any]:
    low, high = sorted((lane, position))
    return {
        "length_m": _STRAIGHT_M + _PER_LANE_M * (high - low),
        "speed_kmh": _STRAIGHT_KMH if low == high else _DIVERGING_KMH,
        "components": " ".join(f"{side}{crossed}" for crossed in range(low, high + 1)),
    }


def _tracks(network: Network) -> dict[str, list[Track]]:
    ids, sections = network.stations.ids, network.sections
    found: dict[str, list[Track]] = defaultdict(list)
    for start, end, tracks in zip(
        sections.from_station, sections.to_station, sections.tracks, strict=True
    ):
        for here, there in (start, end), (end, start):
            found[ids[here]] += [(ids[there], track) for track in range(1, tracks + 1)]
    return found


def _direction(here: Point, there: Point) -> Point:
    east, north = there[0] - here[0], there[1] - here[1]
    length = hypot(east, north) or 1.0
    return east / length, north / length


def _along(direction: Point, axis: Point) -> float:
    return direction[0] * axis[0] + direction[1] * axis[1]


def _side(direction: Point, axis: Point) -> int:
    return 1 if _along(direction, axis) >= 0 else -1


def _axis(directions: Mapping[str, Point], visits: list[Visit]) -> Point:
    """The way that the platforms lie: fewest trains reverse, then the lines run straightest."""
    through = Counter(
        (visit.way_in.neighbour or "", visit.way_out.neighbour or "")
        for visit in visits
        if visit.way_in and visit.way_out
    )

    def fit(axis: Point) -> tuple[int, float]:
        crossing = sum(
            trains
            for (before, after), trains in through.items()
            if _side(directions[before], axis) != _side(directions[after], axis)
        )
        return crossing, sum(_along(direction, axis) ** 2 for direction in directions.values())

    return max(((cos(pi * n / _AXES), sin(pi * n / _AXES)) for n in range(_AXES)), key=fit)


def _across(
    track: Track, directions: Mapping[str, Point], axis: Point, visits: list[Visit], sign: int
) -> tuple[float, str, int, int]:
    """Lines lie in the order of their neighbours, in pairs of tracks, with trains keeping left."""
    neighbour, number = track
    inbound = sum((visit.way_in == (neighbour, (number,))) for visit in visits)
    outbound = sum((visit.way_out == (neighbour, (number,))) for visit in visits)
    aside = _along(directions[neighbour], (-axis[1], axis[0]))
    return aside, neighbour, (number - 1) // 2, sign * (outbound - inbound)


def _lanes(tracks: list[Track], layout: Layout, visits: list[Visit]) -> dict[Track, int]:
    """Spread evenly over the platforms. Published platforms tell the order better than the map."""
    last = len(layout.platforms) - 1
    spread = [1 + round(last * n / max(len(tracks) - 1, 1)) for n in range(len(tracks))]
    published = defaultdict(list)
    for visit in visits:
        if platform := layout.platforms.get(visit.published or ""):
            for way in filter(None, (visit.way_in, visit.way_out)):
                published[way.neighbour, way.tracks[0]].append(platform.position)
    known = [track for track in tracks if published[track]]
    in_order = iter(sorted(known, key=lambda track: median(published[track])))
    ordered = [next(in_order) if published[track] else track for track in tracks]
    return dict(zip(ordered, spread, strict=True))
