"""A periodic timetable as a LinTim dataset: stops, edges, demand, lines, events and activities.

Each train is a directed line that runs once a period. LinTim has no station capacity and no ban on
overtaking, so rides and dwells get an upper bound near their planned time instead.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import gcd
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import polars as pl

from models.flows.objective import Evaluation, Objective, trip_matrix
from models.network.events import event_times
from models.network.infrastructure import railway_graph, station_positions
from models.network.network import Network, Timetable
from models.schema.demand import StationOd
from models.schema.railway import NetworkSection, NetworkStation, NetworkTrain
from models.settings import Settings
from pipelines.formats.running import as_run

RIDE_ALLOWANCE_S, DWELL_ALLOWANCE_S = 60, 180
"""How much longer than planned LinTim may make a ride and a stop."""
DEFAULT_SEATS = 500
"""LinTim needs a vehicle's capacity. This one stands in where no train has `seats`."""

_Rows = Iterable[tuple[object, ...]]


class _Word(str):
    """Text that stands without quotes."""


class _Activity(NamedTuple):
    """Event 2c is the arrival of call c, and 2c + 1 its departure."""

    kind: str
    tail: int
    head: int
    lower_s: int
    span_s: int | None = None  # None: only the period bounds it
    passengers: float = 0


def write_lintim(
    network: Network, calls: pl.DataFrame, folder: Path, settings: Settings
) -> list[Path]:
    """Write the dataset into the folder, in the coarsest time unit that loses nothing."""
    network, timetable = as_run(network, calls)
    objective = Objective(network, trip_matrix(network, network.tables[StationOd]), settings)
    evaluation = objective.evaluate(timetable)
    activities = [
        *_runs(network, timetable, evaluation),
        *_turns_and_couplings(network),
        *_headways(network, timetable),
        *_changes(objective, evaluation),
    ]
    bounds = {seconds or 0 for one in activities for seconds in (one.lower_s, one.span_s)}
    unit_s = gcd(60, *bounds, *np.unique(timetable).tolist())
    graph = railway_graph(network.tables[NetworkStation], network.tables[NetworkSection])
    config = _config(network, graph, settings, unit_s)
    files = {
        "basis/Config.cnf": ("setting-name; setting-value", config),
        **_network_files(network, graph, objective, activities, unit_s),
        **_event_files(network, timetable, evaluation, objective, activities, unit_s),
    }
    for name, (header, rows) in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        lines = [f"# {header}", *("; ".join(map(_field, row)) for row in rows)]
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [folder / name for name in files]


def _runs(network: Network, timetable: Timetable, evaluation: Evaluation) -> Iterator[_Activity]:
    calls, (arrival, departure) = network.calls, timetable
    for ride in network.rides.tolist():
        least = int(calls.min_ride_s[ride])
        span = max(int(arrival[ride] - departure[ride - 1]) - least, 0) + RIDE_ALLOWANCE_S
        yield _Activity("drive", 2 * ride - 1, 2 * ride, least, span, evaluation.ride_load[ride])
        if not calls.is_last[ride]:
            least = int(calls.min_dwell_s[ride])
            span = max(int(departure[ride] - arrival[ride]) - least, 0)
            span += DWELL_ALLOWANCE_S * bool(calls.stops[ride])
            yield _Activity(
                "wait", 2 * ride, 2 * ride + 1, least, span, evaluation.dwell_load[ride]
            )


def _turns_and_couplings(network: Network) -> Iterator[_Activity]:
    trains, attached_to = network.trains, network.calls.attached_to
    for train in np.flatnonzero(trains.turns_into >= 0):
        last, first = trains.last_call[train], trains.first_call[trains.turns_into[train]]
        yield _Activity("turnaround", 2 * last, 2 * first + 1, int(trains.min_turn_s[train]))
    for ride in np.flatnonzero(attached_to >= 0).tolist():
        for side in -1, 0:
            yield _Activity("sync", 2 * attached_to[ride] + side, 2 * ride + side, 0, 0)


def _headways(network: Network, timetable: Timetable) -> Iterator[_Activity]:
    """Followers at both ends of a section; opposite trains by their planned rides."""
    ride_s = (timetable.arrival - np.roll(timetable.departure, 1)).tolist()
    for (section, _), rides in network.rides_by_track.items():
        headway_s = int(network.sections.headway_s[section])
        for one, other in combinations(rides, 2):
            follows = network.calls.station[one] == network.calls.station[other]
            ahead, behind = (headway_s, headway_s) if follows else (ride_s[one], ride_s[other])
            span = max(network.period_s - ahead - behind, 0)
            for side in (-1, 0) if follows else (-1,):
                yield _Activity("headway", 2 * one + side, 2 * other + side, ahead, span)


def _changes(objective: Objective, evaluation: Evaluation) -> Iterator[_Activity]:
    for arc in np.flatnonzero(objective.legs.is_transfer):
        tail, head = 2 * objective.arc_from_call[arc], 2 * objective.arc_to_call[arc] + 1
        least = int(objective.min_transfer_s[arc])
        yield _Activity("change", tail, head, least, None, evaluation.loads.arc[arc])


def _config(network: Network, graph: nx.Graph, settings: Settings, unit_s: int) -> _Rows:
    """Every key that LinTim's Global-Config.cnf leaves to the dataset, and LinTim's includes."""
    calls, period = network.calls, settings.period_s // unit_s
    dwells_s = calls.min_dwell_s[calls.stops & ~calls.is_first & ~calls.is_last]
    dwell = int(np.median(dwells_s)) // unit_s if len(dwells_s) else 0
    change = -(-int(np.median(network.stations.min_transfer_s)) // unit_s)
    hours = max(int(calls.min_ride_s[network.rides].sum()), 1) / 3600
    seats = network.tables[NetworkTrain]["seats"].drop_nulls().to_list() or [DEFAULT_SEATS]
    values = [
        ("include_if_exists", "../../Global-Config.cnf"),
        ("ptn_name", "railtakt"),
        ("ptn_is_undirected", False),
        ("period_length", period),
        ("time_units_per_minute", 60 // unit_s),
        ("gen_conversion_length", 1),  # Lengths and coordinates are kilometres already.
        ("gen_conversion_coordinates", 1),
        ("gen_vehicle_speed", max(round(_length_km(network, graph, network.rides) / hours), 1)),
        ("gen_passengers_per_vehicle", int(np.median(seats))),
        ("ptn_stop_waiting_time", dwell),
        ("ean_default_minimal_waiting_time", dwell),
        ("ean_default_maximal_waiting_time", dwell + DWELL_ALLOWANCE_S // unit_s),
        ("ean_default_minimal_change_time", change),
        ("ean_default_maximal_change_time", change + period - 1),
        ("ean_change_penalty", round(settings.transfer_penalty_s / unit_s)),
        # LinTim's programs hand their state on through these files.
        *(("include_if_exists", f"{name}-Config.cnf") for name in ("State", "Private", "After")),
    ]
    return [(_Word(name), value) for name, value in values]


def _length_km(network: Network, graph: nx.Graph, rides: Iterable[int]) -> float:
    ids, station = network.stations.ids, network.calls.station
    return float(sum(graph.edges[ids[station[r - 1]], ids[station[r]]]["length_km"] for r in rides))


def _network_files(
    network: Network,
    graph: nx.Graph,
    objective: Objective,
    activities: list[_Activity],
    unit_s: int,
) -> dict[str, tuple[str, _Rows]]:
    stations, calls, ids = network.tables[NetworkStation], network.calls, network.stations.ids
    placed = stations.join(station_positions(graph), on="station_id", maintain_order="left")
    stops = placed.with_row_index(offset=1).select("index", "station_id", "name", "x_km", "y_km")
    drives: dict[tuple[int, int], list[_Activity]] = {}
    for drive in activities:
        if drive.kind == "drive":
            ends = int(calls.station[drive.tail // 2]), int(calls.station[drive.head // 2])
            drives.setdefault(ends, []).append(drive)
    edge_ids = {ends: number for number, ends in enumerate(drives, 1)}
    edges = [
        (
            *(edge_ids[one, other], one + 1, other + 1),
            graph.edges[ids[one], ids[other]]["length_km"],
            min(drive.lower_s for drive in over) // unit_s,
            max(drive.lower_s + (drive.span_s or 0) for drive in over) // unit_s,
        )
        for (one, other), over in drives.items()
    ]
    lines = [
        (train + 1, order, edge_ids[calls.station[ride - 1], calls.station[ride]], 1)
        for train in range(len(network.trains.ids))
        for order, ride in enumerate(network.run(train)[1:], 1)
    ]
    costs = [
        (train + 1, _length_km(network, graph, rides), calls.min_ride_s[rides].sum() / 60)
        for train in range(len(network.trains.ids))
        for rides in [list(network.run(train)[1:])]
    ]
    demand = [(a + 1, b + 1, objective.trips[a, b]) for a, b in np.argwhere(objective.trips)]
    return {
        "basis/Stop.giv": (
            "stop-id; short-name; long-name; x-coordinate; y-coordinate",
            stops.rows(),
        ),
        "basis/Edge.giv": (
            "edge-id; left-stop-id; right-stop-id; length; lower-bound; upper-bound",
            edges,
        ),
        "basis/OD.giv": ("left-stop-id; right-stop-id; customers", demand),
        "basis/Pool.giv": ("line-id; edge-order; edge-id", [line[:3] for line in lines]),
        "basis/Pool-Cost.giv": ("line-id; length; cost", costs),
        "line-planning/Line-Concept.lin": ("line-id; edge-order; edge-id; frequency", lines),
        "line-planning/Line-Names.lin": ("line-id; name", enumerate(network.trains.ids, 1)),
    }


def _event_files(
    network: Network,
    timetable: Timetable,
    evaluation: Evaluation,
    objective: Objective,
    activities: list[_Activity],
    unit_s: int,
) -> dict[str, tuple[str, _Rows]]:
    calls, legs, period = network.calls, objective.legs, network.period_s // unit_s
    happens = np.flatnonzero(np.column_stack([~calls.is_first, ~calls.is_last]))
    number = {event: place for place, event in enumerate(happens.tolist(), 1)}
    passengers = np.zeros(2 * len(calls.train))
    np.add.at(passengers, 2 * legs.to_call, evaluation.loads.alighting)
    np.add.at(passengers, 2 * legs.from_call + 1, evaluation.loads.boarding)
    events = [
        (
            *(place, "departure" if event % 2 else "arrival"),
            *(
                calls.station[event // 2] + 1,
                calls.train[event // 2] + 1,
                passengers[event],
                _Word(">"),
                1,
            ),
        )
        for event, place in number.items()
    ]
    rows = [
        (
            *(place, one.kind, number[one.tail], number[one.head], one.lower_s // unit_s),
            _upper_bound(one, period, unit_s),
            one.passengers,
        )
        for place, one in enumerate(activities, 1)
    ]
    times = event_times(timetable)[happens] // unit_s % period
    return {
        "timetabling/Events-periodic.giv": (
            "event-id; type; stop-id; line-id; passengers; line-direction; line-freq-repetition",
            events,
        ),
        "timetabling/Activities-periodic.giv": (
            "activity-id; type; tail-event-id; head-event-id; lower-bound; upper-bound; passengers",
            rows,
        ),
        "timetabling/Timetable-periodic.tim": ("event-id; time", enumerate(times, 1)),
    }


def _upper_bound(activity: _Activity, period: int, unit_s: int) -> int:
    """A change may take any time of the period, but a turn less than a whole one."""
    lower = activity.lower_s // unit_s
    if activity.span_s is not None:
        return lower + min(activity.span_s // unit_s, period - 1)
    return lower + period - 1 if activity.kind == "change" else max(lower, period - 1)


def _field(value: object) -> str:
    """LinTim knows no escapes, so a name loses the characters that would end it."""
    if isinstance(value, str):
        return value if isinstance(value, _Word) else '"' + re.sub(r'[;#"\s]+', " ", value) + '"'
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").rstrip(".")
    return str(value).lower()
