"""One station's layout as rows of the input tables."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem, suggestion
from models.schema.layouts import OpenLine, Route, TrackShape
from models.schema.railway import Platform
from models.schema.table import Table
from models.schema.tables import Tables
from models.settings.platforming import PlatformingSettings
from models.wording import listing
from pipelines.formats.osm.neighbours import directions, match_lines, next_station
from pipelines.formats.osm.notes import SOURCE
from pipelines.formats.osm.parameters import MAP
from pipelines.formats.osm.platforms import PlatformTrack
from pipelines.formats.osm.railway_map import RailwayMap
from pipelines.formats.osm.shapes import Diagram, plain_tracks, points_text
from pipelines.formats.osm.stations import MappedStation
from pipelines.formats.osm.throats import TrackLine, TrackRoute, junctions, open_lines
from pipelines.formats.osm.tracks import TrackGraph

Rows = Iterator[tuple[type[Table], dict[str, Any]]]


class StationLayout(NamedTuple):
    """`lines` has every open line, with its neighbours; also those that lead to none."""

    station_id: str
    name: str  # on the map
    tables: Tables
    lines: list[dict[str, Any]]
    notes: Assumptions


def station_layout(
    chart: RailwayMap,
    station_id: str,
    neighbours: Sequence[str] | None,
    corrections: Mapping[str, Sequence[str]],
    keep: str | None,
    settings: PlatformingSettings,
) -> StationLayout:
    """Without `neighbours`, the next stations on the map are added to the scenario as such."""
    graph, station = chart.graph, chart.mapped[station_id]
    tracks, notes = chart.platforms[station], chart.notes[station]
    others = {node: other for node, other in chart.by_stop.items() if other is not station}
    lines = open_lines(graph, tracks, others, settings.platform_length_m) if tracks else []
    if not lines:
        message = f"The map shows no line that leads to a platform track of {station.name}."
        cure = "Give an extract that reaches a kilometre or more beyond the station."
        raise InputError(Problem(message, cure, file=str(graph.extract.path)))
    if neighbours is None:
        served = _next_stations(chart, station.name, lines, others)
    else:
        served = _matched(chart, lines, neighbours, notes)
    served = _corrected(served, lines, corrections, neighbours or list(served))
    ways = {
        (line, neighbour): way
        for neighbour, its_lines in served.items()
        for line, way in zip(
            its_lines, directions(graph, its_lines, keep, chart.usual_side), strict=True
        )
    }
    _note_gaps(graph, tracks, lines, ways, neighbours or (), keep, notes)
    rows = defaultdict(list)
    for table, row in _rows(graph, tracks, lines, ways, settings):
        rows[table].append({"station_id": station_id} | row)
    summary = [
        {
            "line": line.name,
            "neighbours": {far: way for (one, far), way in ways.items() if one is line},
            "platforms": list(dict.fromkeys(route.platform.name for route in line.routes)),
            "next_on_map": (found := next_station(graph, line, others)) and found.name,
        }
        for line in lines
    ]
    return StationLayout(station_id, station.name, Tables(rows), summary, notes)


def _next_stations(
    chart: RailwayMap, name: str, lines: list[TrackLine], others: dict[int, MappedStation]
) -> dict[str, list[TrackLine]]:
    served = defaultdict(list)
    for line in lines:
        if station := next_station(chart.graph, line, others):
            far = chart.id_of(station) or chart.add(station.name, station.centre, station)
        else:
            end = chart.graph.points[chart.graph.straight_on(line.step, MAP.throat_m)[-1]]
            far = chart.add(f"{line.name.rpartition('-')[0].capitalize()} of {name}", end)
        served[far].append(line)
    places = [place for far in served if far in chart.mapped and (place := chart.place(far))]
    for far, match in match_lines(chart.graph, lines, places).items():
        served[far] = [line for line in lines if line in served[far] or line in match.lines]
    return served


def _matched(
    chart: RailwayMap, lines: list[TrackLine], neighbours: Sequence[str], notes: Assumptions
) -> dict[str, list[TrackLine]]:
    matches = match_lines(chart.graph, lines, [p for far in neighbours if (p := chart.place(far))])
    afar = [chart.rows[far]["name"] or far for far, match in matches.items() if not match.by_track]
    message = f"The map's track does not reach {listing(afar)}, so lines were matched by direction."
    notes.note("open_lines.neighbour_station_id", len(afar), message)
    return {far: match.lines for far, match in matches.items()}


def _corrected(
    served: dict[str, list[TrackLine]],
    lines: list[TrackLine],
    corrections: Mapping[str, Sequence[str]],
    neighbours: Sequence[str],
) -> dict[str, list[TrackLine]]:
    names = [line.name for line in lines]
    for name, wanted in corrections.items():
        if name not in names:
            cure = f"Choose from {', '.join(names)}."
            raise InputError(Problem(f"--line names the unknown open line {name!r}.", cure))
        for far in set(wanted) - set(neighbours):
            cure = suggestion(far, neighbours) + f"Its neighbours are {', '.join(neighbours)}."
            raise InputError(Problem(f"--line names {far!r}, no neighbour of the station.", cure))

    def leads(line: TrackLine, far: str) -> bool:
        return (
            far in corrections[line.name]
            if line.name in corrections
            else line in served.get(far, ())
        )

    return {far: [line for line in lines if leads(line, far)] for far in neighbours}


def _note_gaps(
    graph: TrackGraph,
    tracks: list[PlatformTrack],
    lines: list[TrackLine],
    ways: dict[tuple[TrackLine, str], str],
    neighbours: Sequence[str],
    keep: str | None,
    notes: Assumptions,
) -> None:
    used = list(dict.fromkeys(line for line, _ in ways))
    counts = Counter(far for _, far in ways)
    reached = {route.platform for line in used for route in line.routes}
    nodes = {node for line in used for route in line.routes for node in route.nodes}
    either = {line.name for (line, far), way in ways.items() if way == "both" and counts[far] > 1}
    slips = [n for n in nodes if graph.node_tags(n).get("railway:switch") == "single_slip"]
    gaps: dict[str, tuple[Collection[object], str]] = {
        "open_lines": (
            [line.name for line in lines if line not in used],
            "No neighbour in the scenario lies along {}. --line can name one.",
        ),
        "neighbours": (
            [far for far in neighbours if far not in counts],
            "No line was matched to {}. Give it coordinates, or name its lines with --line.",
        ),
        "routes": (
            [track.name for track in tracks if track not in reached],
            "No route leads to track {}.",
        ),
    }
    for subject, (names, message) in gaps.items():
        notes.note(subject, len(names), message.format(listing(names, 12)), "left out")
    message = "The map does not say on which side a single slip turns, so routes run straight over."
    notes.note("single slips", len(slips), message, "left out")
    message = (
        f"The map gives {listing(sorted(either), 12)} no usual direction, so trains may use them "
        "both ways. --keep left or --keep right sets it."
    )
    notes.note("routes.direction", len(either) * (keep is None), message)


def _rows(
    graph: TrackGraph,
    tracks: list[PlatformTrack],
    lines: list[TrackLine],
    ways: dict[tuple[TrackLine, str], str],
    settings: PlatformingSettings,
) -> Rows:
    diagram = Diagram(graph, tracks, lines)

    def shape(kind: str, name: object, places: np.ndarray) -> tuple[type[Table], dict[str, Any]]:
        return TrackShape, {"kind": kind, "name": str(name), "points": points_text(places)}

    for track in tracks:
        yield Platform, {"platform_id": track.name, "length_m": track.length_m}
        yield shape("platform", track.name, diagram.platform(track, settings.platform_length_m))
    for number, nodes in enumerate(plain_tracks(graph, lines), 1):
        yield shape("track", number, diagram.places(nodes))
    for node in sorted({n for x in lines for r in x.routes for n in junctions(graph, r.nodes)}):
        yield shape("component", _component(graph, node), diagram.places([node]))
    for line in lines:
        yield shape("component", line.name, diagram.places(line.step[1:]))
        served = {far: way for (one, far), way in ways.items() if one is line}
        for far, way in served.items():
            line_id = line.name if len(served) == 1 else f"{line.name}/{far}"
            yield OpenLine, {"open_line_id": line_id, "neighbour_station_id": far}
            yield shape("line", line_id, diagram.places(line.step[1:]))
            choices: Counter[PlatformTrack] = Counter()
            for route in line.routes:
                choices[route.platform] += 1
                variant = "'" * (choices[route.platform] - 1)
                names = {"route_id": f"{line_id}:{route.platform.name}{variant}", "direction": way}
                yield (
                    Route,
                    names | {"open_line_id": line_id} | _route(graph, line, route, settings),
                )
                yield shape("route", names["route_id"], diagram.places(route.nodes))


def _route(
    graph: TrackGraph, line: TrackLine, route: TrackRoute, settings: PlatformingSettings
) -> dict[str, Any]:
    """Its line is a component too: trains on one line meet, whether or not there is a switch."""
    steps = pairwise(route.nodes)
    limits = [
        graph.speed_kmh(step) or (None if graph.is_running_line(step) else settings.speed_kmh)
        for step in steps
    ]
    known = [limit for limit in limits if limit]
    components = [_component(graph, node) for node in junctions(graph, route.nodes[1:-1])]
    return {
        "platform_id": route.platform.name,
        "length_m": round(route.length_m),
        "speed_kmh": round(min(*known, MAP.fastest_route_kmh)) if known else None,
        "components": " ".join([*components, line.name]),
        "source": SOURCE,
    }


def _component(graph: TrackGraph, node: int) -> str:
    """Named by its node on the map, where the user can look it up."""
    return f"{'crossing' if graph.is_crossing(node) else 'switch'}-{node}"
