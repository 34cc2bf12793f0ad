"""The graph of stations and sections, and where to draw it."""

from math import cos, dist, radians
from statistics import median

import networkx as nx
import numpy as np
import polars as pl

_KM_PER_DEGREE = 111.2
_LANDMARKS = 30
_RELAXING_ROUNDS = 40

Point = tuple[float, float]


def railway_graph(stations: pl.DataFrame, sections: pl.DataFrame) -> nx.Graph:
    """Stations by id, with `point` (km east and north) where known; sections with `length_km`.

    A section without a length takes the distance between its ends, or else the median of the
    others, and is marked `assumed`.
    """
    graph = nx.Graph()
    graph.add_nodes_from(stations["station_id"])
    points = _projected(stations)
    nx.set_node_attributes(graph, points, "point")
    rows = sections.select("from_station_id", "to_station_id", "length_km").rows()
    lengths = [
        dist(points[one], points[other]) if km is None and {one, other} <= points.keys() else km
        for one, other, km in rows
    ]
    usual = median([km for km in lengths if km] or [1.0])
    for (one, other, _), km in zip(rows, lengths, strict=True):
        graph.add_edge(one, other, length_km=usual if km is None else km, assumed=km is None)
    return graph


def station_positions(graph: nx.Graph) -> pl.DataFrame:
    """`x_km` and `y_km` of every station, and whether it is `located` by its own coordinates.

    The others lie a section's length from their neighbours. A part of the network with no
    coordinates at all is drawn from its distances by rail, to the east of the rest.
    """
    located: dict[str, Point] = nx.get_node_attributes(graph, "point")
    points = located | _between_located(graph, located)
    for part in sorted(nx.connected_components(graph), key=lambda part: (-len(part), min(part))):
        if not part & located.keys():
            drawn = _from_distances(graph, sorted(part))
            east, north = np.max(list(points.values()) or [(0, 0)], axis=0)
            corner = drawn[:, 0].min() - east - 10, drawn[:, 1].max() - north
            points |= dict(zip(sorted(part), map(tuple, drawn - corner), strict=True))
    return pl.DataFrame(
        [(station, *map(float, points[station]), station in located) for station in graph],
        schema={"station_id": str, "x_km": float, "y_km": float, "located": bool},
        orient="row",
    )


def _projected(stations: pl.DataFrame) -> dict[str, Point]:
    rows = stations.select("station_id", "latitude", "longitude").drop_nulls().rows()
    narrowing = cos(radians(median([latitude for _, latitude, _ in rows] or [0])))
    return {
        station: (longitude * narrowing * _KM_PER_DEGREE, latitude * _KM_PER_DEGREE)
        for station, latitude, longitude in rows
    }


def _between_located(graph: nx.Graph, located: dict[str, Point]) -> dict[str, Point]:
    """Positions for the stations without coordinates, by a spring layout.

    Each starts beside a placed neighbour. It then moves, again and again, to the mean of the points
    at which its sections would have their true lengths.
    """
    points = {station: np.array(point) for station, point in located.items()}
    free = [s for layer in nx.bfs_layers(graph, list(located)) for s in layer if s not in located]
    # Seeded, so that a map looks the same each time it is drawn.
    for station, step in zip(
        free, np.random.default_rng(0).normal(size=(len(free), 2)), strict=True
    ):
        points[station] = next(points[n] for n in graph[station] if n in points) + step
    for station in free * _RELAXING_ROUNDS:
        wishes = []
        for neighbour, section in graph[station].items():
            away = points[station] - points[neighbour]
            wishes.append(points[neighbour] + away * section["length_km"] / (np.hypot(*away) or 1))
        points[station] = np.mean(wishes, axis=0)
    return {station: tuple(points[station]) for station in free}


def _from_distances(graph: nx.Graph, stations: list[str]) -> np.ndarray:
    """Landmark multidimensional scaling, which needs no matrix of all pairs of stations."""
    if len(stations) == 1:
        return np.zeros((1, 2))
    landmarks, distances = [0], []
    for _ in range(min(_LANDMARKS, len(stations))):
        source = stations[landmarks[-1]]
        reached = nx.single_source_dijkstra_path_length(graph, source, weight="length_km")
        distances.append([reached[station] for station in stations])
        landmarks.append(int(np.min(distances, axis=0).argmax()))
    squared = np.square(distances)
    among = squared[:, landmarks[:-1]]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    spread, axes = np.linalg.eigh(-centred / 2)
    scale = np.array([value**-0.5 if value > 1e-6 else 0 for value in spread[:-3:-1]])
    return -(squared - among.mean(axis=1, keepdims=True)).T @ axes[:, :-3:-1] * scale / 2
