"""Tracks and lengths of sections, measured on railway lines in GeoJSON.

The lines need not end at stations or name them. Each is cut wherever a station or the end of
another line lies beside it, which makes a graph. A section's length is the shortest way between its
stations. Its tracks are the maximum flow over the ways that are nearly as short: parallel lines add
up, and the narrowest place counts.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import polars as pl
from scipy.spatial import KDTree

from models.arrays import Floats
from models.network.geography import even_points, station_points
from models.problems import InputError, Problem
from models.schema.railway import Section
from pipelines.formats.importing.documents import read_json

TRACK_PROPERTIES = ("tracks", "nrtracks")
STATION_REACH_KM = 0.3
JUNCTION_REACH_KM = 0.06
SAMPLE_KM = 0.03
PARALLEL_DETOUR = 1.1
LONGEST_DETOUR = 2.0


class _Line(NamedTuple):
    points: Floats  # at even steps, in km from the centre of the earth
    step_km: float
    tracks: int | None


class RailwayLines:
    """The lines of a GeoJSON file, joined to each other and to the stations."""

    def __init__(self, path: Path, stations: pl.DataFrame) -> None:
        lines = list(_lines(path))
        if not lines:
            cure = "Give the railway lines as LineString or MultiLineString features."
            raise InputError(Problem("It holds no lines.", cure, file=str(path)))
        self._places = station_points(stations)
        self._graph = _graph(lines, self._places)

    def sections(self, ends: list[tuple[str, str]]) -> pl.DataFrame:
        """Rows of `sections` for the pairs of stations that the lines join."""
        return Section.frame(filter(None, (self._section(*pair) for pair in ends)))

    def _section(self, one: str, other: str) -> dict[str, Any] | None:
        if one not in self._graph or other not in self._graph:
            return None
        reach = LONGEST_DETOUR * np.linalg.norm(self._places[one] - self._places[other]) + 1
        out, back = (
            nx.single_source_dijkstra_path_length(self._graph, end, reach, "km")
            for end in (one, other)
        )
        if other not in out:
            return None
        longest = out[other] * PARALLEL_DETOUR + 2 * STATION_REACH_KM
        corridor = nx.Graph()
        for a, b, piece in self._graph.subgraph(out.keys() & back.keys()).edges(data=True):
            if piece["km"] + min(out[a] + back[b], out[b] + back[a]) <= longest:
                beside = corridor.get_edge_data(a, b, {"capacity": 0})["capacity"]
                corridor.add_edge(a, b, capacity=beside + (piece["tracks"] or np.inf))
        return {
            "from_station_id": one,
            "to_station_id": other,
            "length_km": round(out[other], 3) or None,
            "tracks": _narrowest(corridor, one, other),
        }


def _narrowest(corridor: nx.Graph, one: str, other: str) -> int | None:
    try:
        return round(nx.maximum_flow_value(corridor, one, other))
    except nx.NetworkXUnbounded:  # Some way has no track count at all.
        return None


def _graph(lines: list[_Line], stations: dict[str, Floats]) -> nx.MultiGraph:
    """Nodes are station ids, and (line, point) where a line is cut."""
    samples = KDTree(np.concatenate([line.points for line in lines]))
    owners = [(n, point) for n, line in enumerate(lines) for point in range(len(line.points))]
    anchors: list[tuple[Any, Floats, float]] = [
        ((number, point), line.points[point], JUNCTION_REACH_KM)
        for number, line in enumerate(lines)
        for point in (0, len(line.points) - 1)
    ]
    anchors += [(station_id, place, STATION_REACH_KM) for station_id, place in stations.items()]
    graph, cuts = nx.MultiGraph(), [{0, len(line.points) - 1} for line in lines]
    for anchor, place, reach in anchors:
        near = np.array(samples.query_ball_point(place, reach), dtype=np.int64)
        away = np.linalg.norm(samples.data[near] - place, axis=1)
        farthest_first = sorted(zip(away.tolist(), near.tolist(), strict=True), reverse=True)
        nearest = {owners[sample][0]: (owners[sample][1], km) for km, sample in farthest_first}
        for number, (point, km) in nearest.items():
            cuts[number].add(point)
            graph.add_edge(anchor, (number, point), km=km, tracks=None)
    for number, line in enumerate(lines):
        for start, end in pairwise(sorted(cuts[number])):
            km = (end - start) * line.step_km
            graph.add_edge((number, start), (number, end), km=km, tracks=line.tracks)
    return graph


def _lines(path: Path) -> Iterator[_Line]:
    document = read_json(path)
    features = document.get("features", [document]) if isinstance(document, dict) else []
    for number, feature in enumerate(features or [], 1):
        try:
            yield from _lines_of(feature)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
            message = f"Feature {number} cannot be read: {error}."
            cure = "Give longitudes and latitudes (WGS 84), and tracks as a whole number."
            raise InputError(Problem(message, cure, file=str(path))) from error


def _lines_of(feature: dict[str, Any]) -> Iterator[_Line]:
    geometry = feature.get("geometry") or {}
    properties = {name.lower(): value for name, value in (feature.get("properties") or {}).items()}
    tracks = next((int(properties[n]) for n in TRACK_PROPERTIES if properties.get(n)), None)
    if tracks is not None and tracks < 0:
        raise ValueError(f"it has {tracks} tracks")
    coordinates = geometry.get("coordinates")
    parts = {"LineString": [coordinates], "MultiLineString": coordinates}
    for part in filter(None, parts.get(geometry.get("type", "")) or []):
        degrees = np.array([position[:2] for position in part], dtype=np.float64)
        if not (np.abs(degrees) <= (180, 90)).all():
            raise ValueError("its coordinates are not degrees")
        yield _Line(*even_points(degrees, SAMPLE_KM), tracks)
