"""The lines that the user calls single track. A feed does not say which they are."""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
import polars as pl

from models.network.assumptions import Assumptions
from models.network.infrastructure import railway_graph
from models.problems import InputError, Problem
from models.schema.railway import Section
from pipelines.formats.importing.named_stations import station_named
from pipelines.formats.importing.runs import Hop


def single_track_sections(
    lines: Sequence[Hop], stations: pl.DataFrame, ridden: Sequence[Hop], notes: Assumptions
) -> pl.DataFrame:
    """One track for each ridden section on the shortest way between the two ends of a line."""
    graph = railway_graph(stations, _sections(ridden))
    ways = [
        _way(graph, *(station_named(stations, end, "--single-track") for end in ends))
        for ends in lines
    ]
    hops = sorted({(min(hop), max(hop)) for way in ways for hop in pairwise(way)})
    called = dict(
        stations.select("station_id", pl.coalesce("name", "station_id").alias("n")).rows()
    )
    told = "; ".join(" - ".join(called[station_id] for station_id in way) for way in ways)
    notes.note("single track", len(hops), f"Single track runs the shortest way: {told}.")
    return Section.frame(_sections(hops).with_columns(tracks=1))


def _sections(hops: Sequence[Hop]) -> pl.DataFrame:
    return Section.frame(dict(zip(Section.key, hop, strict=True)) for hop in hops)


def _way(graph: nx.Graph, one: str, other: str) -> list[str]:
    if one == other or not nx.has_path(graph, one, other):
        message = f"--single-track: no line leads from {one!r} to {other!r}."
        raise InputError(Problem(message, "Name the stations at its two ends."))
    return nx.shortest_path(graph, one, other, weight="length_km")
