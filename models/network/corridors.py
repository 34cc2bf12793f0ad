"""A corridor is a row of neighbouring stations: the distance axis of a time-distance diagram."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

import networkx as nx
import polars as pl


def shortest_corridor(graph: nx.Graph, waypoints: Sequence[str]) -> list[str]:
    """The shortest way through the waypoints, in order, that visits no station twice.

    Each stretch is chosen in turn. The list is empty where no such way is found.
    """
    stations = [waypoints[0]]
    for position, (start, end) in enumerate(pairwise(waypoints)):
        barred = {*stations, *waypoints[position + 2 :]} - {start}
        try:
            open_part = nx.restricted_view(graph, barred, [])
            stations += nx.shortest_path(open_part, start, end, weight="length_km")[1:]
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            return []
    return stations


def corridor_distances(graph: nx.Graph, stations: Sequence[str]) -> pl.DataFrame:
    """Each station's `position` in the corridor, from 0, and `distance_km` from its start."""
    lengths = (graph.edges[ends]["length_km"] for ends in pairwise(stations))
    return pl.DataFrame(
        zip(stations, range(len(stations)), accumulate(lengths, initial=0.0), strict=False),
        schema={"station_id": str, "position": int, "distance_km": float},
        orient="row",
    )


def calls_along(calls: pl.DataFrame, corridor: pl.DataFrame) -> pl.DataFrame:
    """The calls with a ride along the corridor, with its columns and a `stretch` number.

    A train that leaves the corridor and comes back makes two stretches, and so does one whose
    run is cut: a call without an arrival has no ride.
    """
    placed = calls.join(corridor, on="station_id", how="left").sort("train_id", "sequence")
    arrives = (pl.col("train_id") == pl.col("train_id").shift()) & pl.col("arrival_s").is_not_null()
    rides_in = (arrives & (pl.col("position").diff().abs() == 1)).fill_null(False)
    stretches = placed.with_columns(stretch=(~rides_in).cum_sum())
    return stretches.filter(pl.len().over("stretch") > 1)


def ridden_corridor(calls: pl.DataFrame, start: str, end: str) -> list[str]:
    """The way that most direct trains take between two stations; empty if no train serves both."""
    ways: Counter[tuple[str, ...]] = Counter()
    runs = calls.sort("train_id", "sequence").group_by("train_id", maintain_order=True)
    for run in runs.agg("station_id")["station_id"].to_list():
        if start in run and end in run:
            one, other = run.index(start), run.index(end)
            way = run[one : other + 1] if one <= other else run[other : one + 1][::-1]
            if len(set(way)) == len(way):
                ways[tuple(way)] += 1
    return list(max(ways, key=ways.__getitem__, default=()))
