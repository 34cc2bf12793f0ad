"""The journeys that the passengers between two stations take, train by train."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from models.flows.choice import Choice, Tree, board
from models.flows.objective import Objective, PricedGraph
from models.flows.routing import ALIGHT, route_trees
from models.flows.walks import walked_pairs
from models.network.network import Network, Timetable
from models.problems import InputError, Problem, did_you_mean, nearest_names
from models.settings import Settings

_COLUMNS = {
    "journey": pl.Int64,
    "share": pl.Float64,
    "expected_minutes": pl.Float64,
    "train_id": pl.String,
    "from_station_id": pl.String,
    "departure_s": pl.Int64,
    "to_station_id": pl.String,
    "arrival_s": pl.Int64,
    "transfer_s": pl.Int64,
    "miss_chance": pl.Float64,
}


def journeys(
    network: Network, timetable: Timetable, settings: Settings, origin: str, destination: str
) -> pl.DataFrame:
    """One row per train ridden on each journey between two stations, given by id or name.

    Journeys are numbered in order of departure, and their times count from the start of the
    period in which they leave. `share` is the part of the pair's passengers who take one, and
    `expected_minutes` its cost without origin wait and knock-on. `transfer_s` and `miss_chance`
    are those of the change to the row's train. A walk before the first or after the last train
    is a row without a train. There are no rows where there is no route, or the trip is walked.
    """
    start, end = find_station(network, origin), find_station(network, destination)
    no_trips = np.broadcast_to(0.0, (len(network.stations.ids),) * 2)
    objective = Objective(network, no_trips, settings)
    priced = objective.price(timetable)
    graph, trees, rows = priced.graph, route_trees(priced.graph, np.array([end])), []
    tree, one_trip = Tree(trees.cost[:, 0], trees.next_arc[:, 0]), np.zeros((len(no_trips), 1))
    one_trip[start] = start != end and (start, end) not in zip(*walked_pairs(network), strict=True)
    choice = Choice(float(settings.passengers.route_spread), 0.0)
    shares = board(graph, trees, np.array([0]), one_trip, choice).passengers[graph.boarding_leg, 0]
    for number, departure in enumerate(np.flatnonzero(shares), 1):
        leg, time = graph.boarding_leg[departure], graph.boarding_time[departure]
        journey = {
            "journey": number,
            "share": shares[departure],
            "expected_minutes": tree.cost[leg] / 60,
        }
        rows += [journey | ride for ride in _trains_ridden(objective, priced, tree, leg, time)]
    return pl.DataFrame(rows, schema=_COLUMNS)


def _trains_ridden(
    objective: Objective, priced: PricedGraph, tree: Tree, leg: int, clock: int
) -> Iterator[dict[str, Any]]:
    network, legs = objective.network, objective.legs
    ids, on_foot = network.stations.ids, legs.on_foot
    row: dict[str, Any] = {}
    while True:
        train, arc = network.calls.train[legs.from_call[leg]], tree.next_arc[leg]
        row.setdefault("train_id", None if on_foot[leg] else network.trains.ids[train])
        row.setdefault("from_station_id", ids[legs.from_station[leg]])
        row.setdefault("departure_s", clock)
        clock += round(priced.graph.leg_cost[leg])
        if arc == ALIGHT or not legs.is_dwell[arc]:
            yield row | {"to_station_id": ids[legs.to_station[leg]], "arrival_s": clock}
            if arc == ALIGHT:
                return
            change = {"transfer_s": priced.arc_seconds[arc], "miss_chance": priced.miss_chance[arc]}
            row = change if legs.is_transfer[arc] else {}
        leg, clock = legs.arc_head[arc], clock + priced.arc_seconds[arc]


def find_station(network: Network, text: str) -> int:
    """The number of the station with this id, or else with this name in any case."""
    if text in network.station_numbers:
        return network.station_numbers[text]
    ids, names = network.stations.ids, network.stations.names
    named = [number for number, name in enumerate(names) if name.casefold() == text.casefold()]
    if len(named) == 1:
        return named[0]
    if named:
        cure = f"Give one of their ids: {', '.join(ids[number] for number in named)}."
        raise InputError(Problem(f"Several stations are named '{text}'.", cure))
    cure = did_you_mean(nearest_names(text, [*ids, *names])) or "Give a station_id or name."
    raise InputError(Problem(f"There is no station '{text}'.", cure))
