"""Capacity studies: add supplementary trains to a station until it is full.

Method: that of Sels et al. (2014), whose table 1 sets the original plan beside the best ones for
the current and for more traffic. It assumes fixed times, and ignores headways on the open line.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from models.network.network import Network
from models.platforming.checks.reuses import reuses
from models.platforming.problem.occupations import Occupation, StationProblem
from models.platforming.problem.plan import StationPlan
from models.platforming.problem.visits import Visit, Way, usual_tracks
from models.platforming.solvers.station import platform_most
from models.schema.layouts import SupplementaryTrain
from models.schema.platforming import StationCapacity
from models.solving.runtime import Runtime

_DWELL_S = 60
_INTERVALS_S = 3600, 1800, 900, 450, 225, 112
"""Between the generated trains of one relation, round by round."""


def capacity_frame(
    network: Network, originals: list[StationPlan], station_ids: Collection[str], runtime: Runtime
) -> pl.DataFrame:
    """Rows of `station_capacity` for these stations and those in `supplementary_trains`."""
    listed = _listed_trains(network)
    studies = [
        (plan, listed.get(station_id, []))
        for plan in originals
        if (station_id := plan.station.layout.station_id) in station_ids or station_id in listed
    ]
    return StationCapacity.frame(r for rows in runtime.executor.map(_study, studies) for r in rows)


def saturated(station: StationProblem) -> StationPlan:
    """Double the supplementary trains until most of those last added find no room.

    They stop for a minute, and come and go by every pair of ways that some current train takes.
    """
    visits = [visit for request in station.requests for visit in request.visits]
    relations = list(dict.fromkeys((visit.way_in, visit.way_out) for visit in visits))
    start, stop = station.span
    plan = platform_most(station)
    for interval in _INTERVALS_S:
        added = [
            _supplementary(station.layout.station_id, f"+{n + 1}", arrival, _DWELL_S, *ways)
            for n, ways in enumerate(relations)
            for arrival in range(start + n * interval // len(relations), stop, interval)
        ]
        fuller = platform_most(_with_trains(station, added))
        gained = _occupations(fuller) - _occupations(plan)
        asked = len(fuller.station.requests) - len(plan.station.requests)
        plan = fuller if gained >= 0 else plan
        if 2 * gained < asked:
            break
    return plan


def _study(task: tuple[StationPlan, list[Visit]]) -> list[dict[str, Any]]:
    original, listed = task
    station = original.station
    full = platform_most(_with_trains(station, listed)) if listed else saturated(station)
    plans = {
        ("current", "original"): original,
        ("current", "conservative"): platform_most(station, "conservative"),
        ("current", "progressive"): platform_most(station),
        ("with supplementary", "conservative"): platform_most(full.station, "conservative"),
        ("with supplementary", "progressive"): full,
    }
    common = {
        "station_id": station.layout.station_id,
        "layout": station.layout.source,
        "max_occupations": _most_stops(full),
    }
    return [
        common | {"traffic": traffic, "objective": objective} | _figures(plan, original)
        for (traffic, objective), plan in plans.items()
    ]


def _figures(plan: StationPlan, original: StationPlan) -> dict[str, Any]:
    return {
        "requested": len(plan.station.requests),
        "occupations": _occupations(plan),
        "supplementary": sum(p.occupation.supplementary for p in plan.platformed),
        "occupations_gain": _gain(_occupations(plan), _occupations(original)),
        "movements": _movements(plan),
        "movements_gain": _gain(_movements(plan), _movements(original)),
        "platform_use": plan.platform_use,
        "platform_use_gain": plan.platform_use - original.platform_use,
        "conflicts": sum(reuse.level == "conflict" for reuse in reuses(plan)),
        "status": plan.status,
    }


def _occupations(plan: StationPlan) -> int:
    """A turn that might be shunted counts as its two halves, so that plans can be compared."""
    return sum(len(placement.occupation.parts) for placement in plan.platformed)


def _movements(plan: StationPlan) -> int:
    return sum(bool(m.way.neighbour) for p in plan.platformed for m in p.occupation.movements)


def _gain(now: int, before: int) -> float | None:
    return now / before - 1 if before else None


def _most_stops(plan: StationPlan) -> int:
    start, stop = plan.station.span
    shortest = min((p.end - p.begin for p in plan.platformed), default=0)
    return len(plan.station.layout.platforms) * ((stop - start) // shortest) if shortest else 0


def _with_trains(station: StationProblem, visits: list[Visit]) -> StationProblem:
    first = len(station.requests)
    added = [Occupation.of((number,), (visit,)) for number, visit in enumerate(visits, first)]
    return replace(station, requests=station.requests + added)


def _supplementary(
    station_id: str,
    train_id: str,
    arrival: int,
    dwell: int,
    way_in: Way | None,
    way_out: Way | None,
) -> Visit:
    through = bool(way_in and way_out)
    times = arrival, arrival + dwell * through
    stops = dwell > 0 or not through
    return Visit(-1, train_id, station_id, *times, way_in, way_out, stops, supplementary=True)


def _listed_trains(network: Network) -> dict[str, list[Visit]]:
    usual = usual_tracks(network)

    def visits(trains: pl.DataFrame) -> Iterator[Visit]:
        for row in trains.iter_rows(named=True):
            before, here, after = row["from_station_id"], row["station_id"], row["to_station_id"]
            way_in = Way(before, usual.get((before, here), ())) if before else None
            way_out = Way(after, usual.get((here, after), ())) if after else None
            dwell = _DWELL_S if row["dwell_s"] is None else row["dwell_s"]
            visit = _supplementary(here, row["train_id"], row["arrival_s"], dwell, way_in, way_out)
            yield visit._replace(published=row["platform_id"], length_m=row["length_m"])

    by_station = network.tables[SupplementaryTrain].partition_by("station_id")
    return {trains["station_id"][0]: list(visits(trains)) for trains in by_station}
