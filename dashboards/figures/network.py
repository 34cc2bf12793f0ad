"""The scenario's network to draw on: as a map, or along a corridor."""

import polars as pl

from dashboards.charts.maps import NetworkMap
from dashboards.charts.time_distance import Diagram, with_room_for_trains
from dashboards.results import NoResultError, Results
from models.network.corridors import corridor_distances, ridden_corridor, shortest_corridor
from models.schema.railway import NetworkCall


def network_map(results: Results) -> NetworkMap:
    return NetworkMap(results.stations, results.graph.edges)


def corridor_diagram(
    results: Results, start: str, end: str, via: str | None = None, direction: int = 0
) -> Diagram:
    """An empty diagram between two stations, along their direct trains or the shortest way."""
    if via is None or via in (start, end):
        stations = ridden_corridor(results.table(NetworkCall), start, end)
        stations = stations or shortest_corridor(results.graph, [start, end])
    else:
        stations = shortest_corridor(results.graph, [start, via, end])
    if not stations:
        raise NoResultError("No line joins these stations without going back on itself.")
    return diagram_along(results, stations, direction)


def diagram_along(results: Results, stations: list[str], direction: int = 0) -> Diagram:
    ranked = results.stations.select("station_id", "name", importance=-pl.int_range(pl.len()))
    corridor = corridor_distances(results.graph, stations).join(ranked, on="station_id")
    corridor = with_room_for_trains(corridor, results.table(NetworkCall))
    return Diagram(corridor, results.settings.period_s, direction)
