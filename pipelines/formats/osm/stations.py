"""The stations on the map, and which of them are the scenario's.

Mappers show a station by a point or an area beside the tracks, by a stop position on each track,
or by both. Stop positions count only on the tracks that were read, which leaves out the trams
and buses of like name.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pipelines.formats.osm.extract import Tags
from pipelines.formats.osm.parameters import MAP
from pipelines.formats.osm.tracks import TrackGraph, in_use

_NAME_KEYS = re.compile(r"((official|alt|short|uic|loc)_)?name(:[a-z]{2})?|uic_ref|railway:ref")
_MODES = {"rail": "train", "narrow_gauge": "train", "light_rail": "light_rail", "subway": "subway"}
_OTHER_MODES = ("tram", "bus", "funicular", "monorail", "miniature", "ferry")
_SPELLED_OUT = {"hbf": "hauptbahnhof", "hb": "hauptbahnhof", "st": "saint"}
_FILLERS = {"bahnhof", "bf", "station", "gare", "stazione"}


@dataclass(eq=False)
class MappedStation:
    name: str
    names: set[str]  # all that it goes by, as `spelling` gives them
    centre: complex
    stops: list[int] = field(default_factory=list)


def mapped_stations(graph: TrackGraph) -> list[MappedStation]:
    """Each station on the graph's tracks, with its stop positions, in the order of their names."""
    stations: list[MappedStation] = []

    def around(point: complex) -> list[MappedStation]:
        reach = 2 * MAP.station_m / graph.metres(point, point + 1)
        close = [station for station in stations if abs(station.centre - point) <= reach]
        return sorted(close, key=lambda station: abs(station.centre - point))

    for point, tags in _station_marks(graph):
        if not any(station.names & _names(tags) for station in around(point)):
            stations.append(MappedStation(tags["name"], _names(tags), point))
    marked = set(stations)
    for node, tags in _stop_positions(graph):
        point, names = graph.points[node], _names(tags)
        close = around(point)
        # A station's own mark takes any stop near it, as stops are often named for their track.
        takers = [s for s in close if s.names & names] or [
            s
            for s in close
            if (s in marked or not names) and graph.metres(s.centre, point) <= MAP.station_m
        ]
        if takers:
            takers[0].stops.append(node)
            takers[0].names |= names
        elif tags.get("name"):
            stations.append(MappedStation(tags["name"], names, point, [node]))
    for station in stations:
        if station.stops:
            station.centre = sum(graph.points[n] for n in station.stops) / len(station.stops)
        graph.add_stops(station.stops)
    return sorted(stations, key=lambda station: (station.name, station.centre.real))


def mapped_as(
    graph: TrackGraph, stations: list[MappedStation], row: dict[str, Any]
) -> MappedStation | None:
    """The mapped station for a row of `stations`: by name where that is plausible, or by place."""
    names = {spelling(row["name"] or ""), spelling(row["station_id"])}
    namesakes = [station for station in stations if station.names & names]
    if (point := point_of(graph, row)) is None:
        return namesakes[0] if len(namesakes) == 1 else None
    for candidates, most_m in (namesakes, MAP.namesake_m), (stations, MAP.same_place_m):
        nearest = min(candidates, key=lambda station: abs(station.centre - point), default=None)
        if nearest and graph.metres(nearest.centre, point) <= most_m:
            return nearest
    return None


def point_of(graph: TrackGraph, row: dict[str, Any]) -> complex | None:
    if row["longitude"] is None or row["latitude"] is None:
        return None
    return graph.point(row["longitude"], row["latitude"])


def tracks_beside(graph: TrackGraph, point: complex) -> list[int]:
    """The nearest node of each running line that passes the point."""
    found, passed = [], set()
    for node in graph.near(point, MAP.beside_m):
        steps = graph.steps_from(node)
        if node not in passed and len(steps) <= 2 and any(map(graph.is_running_line, steps)):
            found.append(node)
            passed |= {n for step in steps for n in graph.straight_on(step, 3 * MAP.beside_m)}
    return found


def serves(tags: Tags, graph: TrackGraph) -> bool:
    """Whether a station or platform is one of the graph's kind of railway, or may be."""
    wanted = {_MODES[kind] for kind in graph.kinds}
    modes = {
        mode
        for mode in (*_MODES.values(), *_OTHER_MODES)
        if tags.get(mode) == "yes" or tags.get("station") == mode
    }
    if not in_use(tags) or all(tags.get(mode) == "no" for mode in wanted):
        return False
    return bool(modes & wanted) or ("railway" in tags and modes <= {"bus"})


def spelling(name: str) -> str:
    """A name without its case, accents, punctuation and common abbreviations."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c)))
    kept = [word for word in words if word not in _FILLERS] or words
    return "".join(_SPELLED_OUT.get(word, word) for word in kept)


def _names(tags: Tags) -> set[str]:
    """A name in two languages, as in `Bruxelles-Midi - Brussel-Zuid`, counts in each too."""
    whole = [value for key, value in tags.items() if _NAME_KEYS.fullmatch(key)]
    parts = [part for name in whole for part in re.split(r";| - | / ", name)]
    return {spelling(name) for name in (*whole, *parts)} - {""}


def _station_marks(graph: TrackGraph) -> Iterator[tuple[complex, Tags]]:
    extract = graph.extract
    nodes = (([node], tags) for node, tags in sorted(extract.node_tags.items()))
    for members, tags in (*nodes, *(way for _, way in sorted(extract.ways.items()))):
        is_station = tags.get("railway") in ("station", "halt") or (
            tags.get("public_transport") == "station" and "railway" not in tags
        )
        if is_station and tags.get("name") and serves(tags, graph):
            points = [graph.point(*extract.degrees[n]) for n in members if n in extract.degrees]
            if points and graph.near(centre := sum(points) / len(points), MAP.same_place_m):
                yield centre, tags


def _stop_positions(graph: TrackGraph) -> list[tuple[int, Tags]]:
    """Named ones first. One without a name takes that of its stop area."""
    area_names = {
        node: {"name": relation.tags["name"]}
        for relation in graph.extract.relations
        if relation.tags.get("public_transport") == "stop_area" and relation.tags.get("name")
        for node in relation.nodes
    }
    found = [
        (node, area_names.get(node, {}) | tags)
        for node, tags in graph.extract.node_tags.items()
        if node in graph.pieces
        and (tags.get("railway") == "stop" or tags.get("public_transport") == "stop_position")
        and in_use(tags)
    ]
    return sorted(found, key=lambda stop: (not stop[1].get("name"), stop[0]))
