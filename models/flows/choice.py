"""Route choice: how the passengers of a pair divide over the departures at their origin.

A route is a departure with the cheapest way on from it. By default everyone takes the best route.
With a spread (Sels 2016, who takes 20%), routes that cost a little more get passengers too. As in
his search for alternatives, no two routes of a pair start with the same train. He gives no rule
for the shares: here a route's weight falls linearly, from 1 for the best to 0 at the limit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, lean_kernel, subroutine
from models.flows.routing import (
    ALIGHT,
    BLOCK,
    Boarding,
    RouteGraph,
    RouteTrees,
    board_cheapest,
    empty_boarding,
    route_trees,
)


class Tree(NamedTuple):
    """The routes to one destination. By leg: the cost from boarding it, and the arc after it."""

    cost: Floats
    next_arc: Ints


class Choice(NamedTuple):
    """A route gets passengers if it costs at most (1 + `spread`) x the best cost + `tie_s`."""

    spread: float
    tie_s: float


def trees_by_group(graph: RouteGraph, destination: Ints) -> Iterator[tuple[Tree, slice]]:
    """For each distinct station in a sorted array: the tree to it, and its slice of the array."""
    stations, starts, counts = np.unique(destination, return_index=True, return_counts=True)
    for first in range(0, len(stations), BLOCK):
        trees = route_trees(graph, stations[first : first + BLOCK])
        cost, next_arc = trees.cost.T.copy(), trees.next_arc.T.astype(np.int64, order="C")
        for place, start in enumerate(starts[first : first + BLOCK]):
            yield Tree(cost[place], next_arc[place]), slice(start, start + counts[first + place])


def board(
    graph: RouteGraph, trees: RouteTrees, destinations: Ints, trips: Floats, choice: Choice
) -> Boarding:
    """Put the trips to a block of destinations on their first legs."""
    boarding = empty_boarding(graph, trips, destinations)
    if choice.spread == choice.tie_s == 0:
        board_cheapest(graph, trees, boarding)
    else:
        cost, share, weight = np.zeros((3, len(graph.boarding_leg)))
        routes = _Routes(cost, share, weight, np.zeros(len(cost), bool))
        _board_spread(graph, trees, choice, routes, boarding)
    return boarding


class _Routes(NamedTuple):
    """Working space for the routes of one pair, by departure."""

    cost: Floats
    share: Floats
    weight: Floats
    is_detour: Bools


@lean_kernel
def _board_spread(
    graph: RouteGraph, trees: RouteTrees, choice: Choice, routes: _Routes, boarding: Boarding
) -> None:
    for origin in range(len(boarding.trips)):
        departures = range(graph.boarding_start[origin], graph.boarding_start[origin + 1])
        for place in range(BLOCK):
            if boarding.trips[origin, place] == 0:
                continue
            best = np.inf
            for departure in departures:
                leg = graph.boarding_leg[departure]
                routes.cost[departure], routes.share[departure] = trees.cost[leg, place], 0.0
                returns = choice.spread > 0 and _returns(graph, trees, place, origin, leg)
                routes.is_detour[departure], best = returns, min(best, trees.cost[leg, place])
            if best == np.inf:
                continue
            boarding.wait_s[origin, place] = _share_departures(graph, origin, choice, routes)
            boarding.route_cost[origin, place] = 0.0
            for departure in departures:
                leg, share = graph.boarding_leg[departure], routes.share[departure]
                if share > 0:
                    boarding.passengers[leg, place] = share * boarding.trips[origin, place]
                    boarding.route_cost[origin, place] += share * routes.cost[departure]


@subroutine
def _share_departures(graph: RouteGraph, origin: int, choice: Choice, routes: _Routes) -> float:
    """Fill in the shares of the origin's departures, and return the mean wait.

    All who become ready between two departures choose as one who is ready halfway between them.
    """
    first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
    (cost, share, weight, is_detour), times, mean_wait = routes, graph.boarding_time, 0.0
    for ready in range(first, end):
        previous = times[ready - 1] if ready > first else times[end - 1] - graph.period
        width, middle = times[ready] - previous, (times[ready] + previous) / 2
        if width == 0:
            continue
        best, taken, total = np.inf, ready, 0.0
        for step in range(ready, ready + end - first):
            departure = step if step < end else step - (end - first)
            weight[departure] = (
                graph.wait_weight * _wait(graph, departure, middle) + cost[departure]
            )
            if weight[departure] < best:
                best, taken = weight[departure], departure
        margin = best * choice.spread + choice.tie_s
        for departure in range(first, end):
            near = weight[departure] < best + margin and not is_detour[departure]
            closeness = 1 - (weight[departure] - best) / margin if near else 0.0
            weight[departure] = 1.0 if departure == taken else closeness
            total += weight[departure]
        for departure in range(first, end):
            part = weight[departure] / total * width / graph.period
            share[departure] += part
            mean_wait += part * _wait(graph, departure, middle)
    return mean_wait


@subroutine
def _wait(graph: RouteGraph, departure: int, ready: float) -> float:
    wait = graph.boarding_time[departure] - ready
    return wait + graph.period if wait < 0 else wait


@subroutine
def _returns(graph: RouteGraph, trees: RouteTrees, place: int, origin: int, leg: int) -> bool:
    """Whether the route from this leg comes back to its origin, and so is no alternative."""
    while trees.next_arc[leg, place] != ALIGHT and graph.exit_station[leg] != origin:
        leg = graph.arc_head[trees.next_arc[leg, place]]
    return graph.exit_station[leg] == origin
