"""What only a routing shows: a pair of stations without a route, or a train that is too full."""

import numpy as np
import polars as pl

from models.arrays import Bools, Floats
from models.flows.objective import Objective, trip_matrix
from models.flows.seats import Crowding, crowding_of
from models.network.network import Network, Timetable
from models.proposals.runs import NEW
from models.proposals.today import Changed, Today

_HALF_A_PASSENGER = 0.5


def passenger_faults(today: Today, changed: Changed, station_od: pl.DataFrame) -> list[str]:
    """Both checks, for a caller that has routed nobody yet."""
    trips, crowding = trip_matrix(today.network, station_od), []
    for network, timetable in (
        (changed.network, changed.timetable),
        (today.network, today.timetable),
    ):
        objective = Objective(network, trips, today.settings)
        crowding.append(crowding_of(objective, timetable, objective.evaluate(timetable)))
    pair_cost = _pair_costs(today, changed.network, changed.timetable)
    return cut_off_pairs(today, pairs_with_a_route(today), pair_cost) + overfilled_trains(
        changed, *crowding
    )


def pairs_with_a_route(today: Today) -> Bools:
    """By [origin, destination], whether or not anybody travels there."""
    pair_cost = _pair_costs(today, today.network, today.timetable)
    return np.isfinite(pair_cost) & ~np.eye(len(pair_cost), dtype=bool)


def cut_off_pairs(today: Today, needs_route: Bools, pair_cost: Floats) -> list[str]:
    """The first such pair."""
    names = today.network.stations.names
    return [
        f"No route is left from {names[origin]} to {names[destination]}."
        for origin, destination in np.argwhere(needs_route & np.isinf(pair_cost))[:1].tolist()
    ]


def overfilled_trains(changed: Changed, now: Crowding | None, today: Crowding | None) -> list[str]:
    """A ride that is overfull today may stay so, but may get no fuller."""
    if now is None or today is None:
        return []
    network, source = changed.network, changed.calls["arrives_as"]
    tolerated = np.where(source == NEW, 0, np.nan_to_num(today.overfill[source]))
    too_full = now.overfill > tolerated + _HALF_A_PASSENGER * (tolerated > 0)
    trains = np.unique(network.calls.train[too_full]).tolist()
    return [f"{network.trains.ids[train]} would be overfull." for train in trains]


def _pair_costs(today: Today, network: Network, timetable: Timetable) -> Floats:
    everyone = Objective(network, 1 - np.eye(len(network.stations.ids)), today.settings)
    return everyone.evaluate(timetable, threaded=False).loads.pair_cost
