"""Put expresses on the sections that they pass without a listed call.

The hops between consecutive calls are taken from the shortest up. A hop is a section of its own
unless the sections found so far already join its ends with little detour: a greedy spanner.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise

import networkx as nx
import polars as pl

from models.network.geography import crow_flies_km
from models.network.interpolation import ESTIMATE_STEP_S
from pipelines.formats.importing.runs import Hop, Ride, Run, Visit, ridden_hops

DETOUR = 1.2
"""How much longer than the crow flies the way through other stations may be."""
WITNESSED_DETOUR = 1.6
"""The same where some other train runs between both ends and calls on the way."""
GIVEN_DETOUR = 2.5
"""The same over given sections."""

Passes = dict[Hop, list[tuple[str, float]]]
"""By hop, the stations passed, each with the share of the hop that lies before it."""


def find_passes(
    runs: list[Run],
    stations: pl.DataFrame,
    given: pl.DataFrame,
    is_plausible: Callable[[list[str]], bool],
) -> Passes:
    """The stations that each hop passes: along given sections, or else by a plausible path."""
    patterns = {run.stations for run in runs}
    serving = defaultdict(set)
    for pattern in patterns:
        for station_id in pattern:
            serving[station_id].add(pattern)
    built = nx.Graph()
    built.add_weighted_edges_from(_with_lengths(given, stations), weight="km")
    known, passes = built.copy(), {}
    for one, other, km in _hops(runs, stations):
        if built.has_edge(one, other):
            continue
        path = _path(built, one, other, km * GIVEN_DETOUR if km else None)
        if not path and km:
            witnessed = any(not _rides(p, one, other) for p in serving[one] & serving[other])
            path = _path(known, one, other, km * (WITNESSED_DETOUR if witnessed else DETOUR))
            path = path if path and is_plausible(path) else []
        if path:
            passes[one, other] = _shares(known, path)
            passes[other, one] = _shares(known, path[::-1])
        elif km:
            known.add_edge(one, other, km=km)
    return passes


def with_passes(
    run: Run, passes: Passes, moves_s: Callable[[Ride], list[int] | None] = lambda _ride: None
) -> Run:
    """The run with a pass at each station on its way, timed by distance and then moved."""
    if passes.keys().isdisjoint(pairwise(run.stations)):
        return run
    ring = set(run.stations) if run.stations[0] == run.stations[-1] else set()
    visits = [run.visits[0]]
    for (left, reached), ride in zip(pairwise(run.visits), run.rides, strict=True):
        passed = passes.get((left.station_id, reached.station_id), [])
        # A ring comes home by a line of its own, however close to its way out.
        if passed and ring.isdisjoint(station_id for station_id, _ in passed):
            timed = _timed(passed, left.departure_s, reached.arrival_s, moves_s(ride))
            visits += _with_shared_minimum([left, *timed, reached])
        else:
            visits.append(reached)
    return replace(run, visits=tuple(visits))


def _timed(
    passed: list[tuple[str, float]], left_s: int, reached_s: int, moves_s: list[int] | None
) -> Iterator[Visit]:
    for (station_id, share), move_s in zip(passed, moves_s or [0] * len(passed), strict=True):
        steps = round(share * (reached_s - left_s) / ESTIMATE_STEP_S)
        time_s = min(left_s + steps * ESTIMATE_STEP_S, reached_s) + move_s
        yield Visit(station_id, time_s, time_s, stops=False)


def _with_shared_minimum(ride: list[Visit]) -> list[Visit]:
    """The visits after the first. The ride's minimum time is shared as its published time is."""
    left, reached = ride[0], ride[-1]
    if reached.min_ride_s is None:
        return ride[1:]
    pace = reached.min_ride_s / max(reached.arrival_s - left.departure_s, 1)
    so_far = [0, *(round(pace * (visit.arrival_s - left.departure_s)) for visit in ride[1:])]
    return [
        visit._replace(min_ride_s=after - before)
        for visit, (before, after) in zip(ride[1:], pairwise(so_far), strict=True)
    ]


def _hops(runs: list[Run], stations: pl.DataFrame) -> list[tuple[str, str, float]]:
    schema = {"from_station_id": pl.String, "to_station_id": pl.String}
    hops = pl.DataFrame(ridden_hops(runs), schema, orient="row")
    hops = hops.with_columns(length_km=pl.lit(None, pl.Float64))
    return sorted(_with_lengths(hops, stations), key=lambda hop: hop[2])


def _with_lengths(sections: pl.DataFrame, stations: pl.DataFrame) -> list[tuple[str, str, float]]:
    """Each section's ends and length; 0 where the length is unknown."""
    ends = pl.col("from_station_id"), pl.col("to_station_id")
    return sections.select(
        *ends, pl.coalesce("length_km", crow_flies_km(stations, *ends), 0)
    ).rows()


def _rides(pattern: tuple[str, ...], one: str, other: str) -> bool:
    return any(hop in ((one, other), (other, one)) for hop in pairwise(pattern))


def _path(graph: nx.Graph, one: str, other: str, most_km: float | None) -> list[str]:
    try:
        return nx.single_source_dijkstra(graph, one, other, cutoff=most_km, weight="km")[1]
    except (nx.NetworkXNoPath, nx.NodeNotFound):
        return []


def _shares(graph: nx.Graph, path: list[str]) -> list[tuple[str, float]]:
    lengths = [graph.edges[section]["km"] for section in pairwise(path)]
    *before, whole = accumulate(lengths if all(lengths) else [1] * len(lengths))
    return [(station_id, km / whole) for station_id, km in zip(path[1:-1], before, strict=True)]
