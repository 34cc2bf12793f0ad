"""The proven bounds. They hold for every timetable and all routes, however many transfers.

Method: find the shortest route from each departure of an OD pair, and then spread the departures
over the period as suits that pair best (den Dulk's theorem 5.1, here in closed form). A
departure's slice is the part of the period whose passengers take it.

Every ride, dwell and transfer is taken at its minimum. Of the delays, only each passenger's own
primary delays count: a supplement that absorbs a second of them takes at least that second.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.flows.routing import BLOCK, RouteGraph, route_trees
from models.solving.runtime import InProcessExecutor


class OdPairs(NamedTuple):
    """OD pairs, as station numbers."""

    origin: Ints
    destination: Ints


class ProvenBounds(NamedTuple):
    """Seconds per trip by pair: infinite without a route, NaN where a bound does not apply."""

    shortest_route: Floats
    even_departures: Floats
    departure_slices: Floats
    arrival_slices: Floats

    @property
    def best(self) -> Floats:
        return np.fmax(self.departure_slices, self.arrival_slices)


def water_level(route_s: Floats, wait_s: float) -> Floats:
    """The cost of the worst-off passenger, if departures (last axis) are spread at their best.

    `wait_s` is what waiting a whole period costs. Each departure then serves a slice of the
    period in proportion to how far its route stays below this level (den Dulk's theorem 5.1).
    """
    filled = wait_s + np.cumsum(np.sort(route_s, axis=-1), axis=-1)
    return (filled / np.arange(1, route_s.shape[-1] + 1)).min(axis=-1)


def best_spread(route_s: Floats, wait_s: float, level: Floats | None = None) -> Floats:
    """The least mean cost: level - the sum of (level - route)² / 2 wait over the routes below it.

    Any other level than the water level gives less, and so is a lower bound too.
    """
    if not wait_s:
        return route_s.min(axis=-1)
    level = water_level(route_s, wait_s) if level is None else level
    below = np.asarray(level)[..., None] - np.where(np.isfinite(route_s), route_s, np.nan)
    return level - np.square(np.fmax(below, 0)).sum(axis=-1) / (2 * wait_s)


def proven_bounds(objective: Objective, pairs: OdPairs) -> ProvenBounds:
    """All four bounds of these pairs."""
    wait_s = objective.settings.wait_weight * objective.network.period_s
    shortest, even, sliced = np.full((3, len(pairs.origin)), np.inf)

    def bound(rows: Ints, route_s: Floats) -> None:
        shortest[rows] = route_s.min(axis=1)
        even[rows] = shortest[rows] + wait_s / 2 / np.maximum(np.isfinite(route_s).sum(axis=1), 1)
        sliced[rows] = best_spread(route_s, wait_s)

    _routes_by_departure([least_cost_graph(objective)], pairs, bound)
    return ProvenBounds(shortest, even, sliced, _arrival_slices(objective, pairs))


def least_cost_graph(
    objective: Objective, time_weight: float = 1.0, *, with_extras: bool = True
) -> RouteGraph:
    """The legs at their minimum times. The extras are transfer penalties and primary delays."""
    network, legs, calls = objective.network, objective.legs, objective.network.calls
    on_ride, on_dwell = objective.primary
    # A missed transfer costs one period at most, so no more delay than that may be counted.
    of_run = np.bincount(calls.train, on_ride + on_dwell)[calls.train]
    counted = with_extras * network.period_s / np.maximum(of_run, network.period_s)
    ride = time_weight * (calls.min_ride_s + counted * on_ride)
    dwell = time_weight * (calls.min_dwell_s + counted * on_dwell)
    leaves = np.cumsum(ride + dwell)
    change = time_weight * objective.min_transfer_s
    change = change + with_extras * objective.settings.transfer_penalty_s
    start, boarding = _by_station(objective, legs.from_station, legs.can_start)
    return RouteGraph(
        leg_cost=np.maximum((leaves - dwell)[legs.to_call] - leaves[legs.from_call], 0)
        + time_weight * legs.walk_s,
        exit_station=np.where(legs.can_end, legs.to_station, -1),
        exit_cost=np.zeros(len(legs.to_call)),
        arc_start=legs.arc_start,
        arc_head=legs.arc_head,
        arc_cost=np.where(legs.is_transfer, change, dwell[objective.arc_from_call] * legs.is_dwell),
        boarding_start=start,
        boarding_leg=boarding,
        boarding_time=np.zeros(len(boarding), np.int64),
        period=network.period_s,
        wait_weight=0.0,
    )


def _arrival_slices(objective: Objective, pairs: OdPairs) -> Floats:
    """Theorem 5.1 at the other end of the journey, which holds for a wait weight w of at most 1.

    A journey costs w x (arrival - the time of being ready) + (1 - w) x travel + penalties. Those
    who share an arrival were ready at different times, so they form a slice as well.
    """
    weight = objective.settings.wait_weight
    if weight > 1:
        return np.full(len(pairs.origin), np.nan)
    parts = (
        least_cost_graph(objective, weight, with_extras=False),
        least_cost_graph(objective, 1 - weight),
    )
    graphs = [_reversed(objective, graph) for graph in parts]
    sliced = np.full(len(pairs.origin), np.inf)

    def bound(rows: Ints, route_s: Floats) -> None:
        sliced[rows] = best_spread(route_s, weight * objective.network.period_s)

    _routes_by_departure(graphs, OdPairs(pairs.destination, pairs.origin), bound)
    return sliced


def _routes_by_departure(
    graphs: list[RouteGraph], pairs: OdPairs, use: Callable[[Ints, Floats], None]
) -> None:
    """Hand on batches of pairs, with [pair, departure] the best route's cost over all graphs."""
    first, legs = graphs[0].boarding_start, graphs[0].boarding_leg
    destinations, place = np.unique(pairs.destination, return_inverse=True)
    departures = np.diff(first)[pairs.origin]
    order = np.argsort(place // BLOCK * (len(legs) + 1) + departures, kind="stable")

    def to_block(of_block: Ints) -> None:
        ends = destinations[place[of_block[0]] // BLOCK * BLOCK :][:BLOCK]
        cost = reduce(np.add, (route_trees(graph, ends).cost for graph in graphs))
        for rows in _runs_of(of_block, departures):
            if count := departures[rows[0]]:
                leaving = legs[first[pairs.origin[rows], None] + np.arange(count)]
                use(rows, cost[leaving, place[rows, None] % BLOCK])

    InProcessExecutor().map(to_block, _runs_of(order, place // BLOCK), compiled=True)


def _runs_of(rows: Ints, key: Ints) -> list[Ints]:
    """The rows, cut wherever their key changes."""
    return np.split(rows, np.flatnonzero(np.diff(key[rows])) + 1) if len(rows) else []


def _reversed(objective: Objective, graph: RouteGraph) -> RouteGraph:
    """The graph with time running backwards, and its legs numbered from the last."""
    legs = objective.legs
    last = len(legs.to_call) - 1
    order = np.argsort(-legs.arc_head, kind="stable")
    start, boarding = _by_station(objective, legs.to_station[::-1], legs.can_end[::-1])
    return graph._replace(
        leg_cost=graph.leg_cost[::-1].copy(),
        exit_station=np.where(legs.can_start, legs.from_station, -1)[::-1].copy(),
        arc_start=np.searchsorted(last - legs.arc_head[order], np.arange(last + 2)),
        arc_head=last - legs.arc_tail[order],
        arc_cost=graph.arc_cost[order],
        boarding_start=start,
        boarding_leg=boarding,
    )


def _by_station(objective: Objective, of_leg: Ints, is_open: np.ndarray) -> tuple[Ints, Ints]:
    """The legs that are open to passengers, station by station, and where each one starts."""
    legs = np.flatnonzero(is_open)
    station = of_leg[legs]
    order = np.argsort(station, kind="stable")
    return np.searchsorted(station[order], np.arange(len(objective.trips) + 1)), legs[order]
