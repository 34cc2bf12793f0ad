"""How the passengers to one destination divide over the departures at their origin.

A route is a departure with the cheapest way on from it. As in Sels's search for alternatives,
no two routes of a pair start with the same train.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, kernel
from models.flows.routing import ALIGHT, BLOCK, RouteGraph, route_trees


class Tree(NamedTuple):
    """By leg: the cost from boarding it to the destination, and the arc taken after it."""

    cost: Floats
    next_arc: Ints


class Choice(NamedTuple):
    """Routes up to `spread` times the best cost, plus `tie_s`, above the best get passengers."""

    spread: float
    tie_s: float


def trees_to(graph: RouteGraph, destinations: Ints) -> Iterator[Tree]:
    """The cheapest routes to each destination in turn."""
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        trees = route_trees(graph, block)
        cost, next_arc = trees.cost.T.astype(np.float64), trees.next_arc.T.astype(np.int64)
        for place in range(len(block)):
            yield Tree(cost[place].copy(), next_arc[place].copy())


@kernel
def share_departures(
    graph: RouteGraph, tree: Tree, origin: int, choice: Choice, shares: Floats
) -> float:
    """Fill shares[i] for the origin's departure i. Returns the mean wait; infinite if no route.

    Those who are ready between two departures choose alike. A route's share falls in a straight
    line from the best cost to nothing at the limit.
    """
    first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
    times, legs, period = (
        graph.boarding_time[first:end],
        graph.boarding_leg[first:end],
        graph.period,
    )
    count, mean_wait = end - first, 0.0
    waits, weights, detour = np.empty(count), np.empty(count), _detours(graph, tree, origin, choice)
    for departure in range(count):
        shares[departure] = 0.0
    for ready in range(count):
        width = times[ready] - times[ready - 1] + period * (ready == 0)
        if width == 0:
            continue
        best, taken, total = np.inf, 0, 0.0
        for step in range(count):
            wraps = ready + step >= count
            departure = ready + step - count * wraps
            waits[departure] = times[departure] + period * wraps - times[ready] + width / 2
            weights[departure] = graph.wait_weight * waits[departure] + tree.cost[legs[departure]]
            if weights[departure] < best:
                best, taken = weights[departure], departure
        if best == np.inf:
            return np.inf
        margin = best * choice.spread + choice.tie_s
        candidates = range(count) if margin > 0 else range(taken, taken + 1)
        for departure in candidates:
            weight = max(1 - (weights[departure] - best) / margin, 0.0) * (not detour[departure])
            weights[departure] = 1.0 if departure == taken else weight
            total += weights[departure]
        for departure in candidates:
            share = weights[departure] / total * width / period
            shares[departure] += share
            mean_wait += share * waits[departure]
    return mean_wait if count else np.inf


@kernel
def _detours(graph: RouteGraph, tree: Tree, origin: int, choice: Choice) -> Bools:
    """The departures whose route comes back to the origin, and so is no alternative."""
    first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
    returns = np.zeros(end - first, np.bool_)
    for departure in range(end - first if choice.spread > 0 else 0):
        leg = graph.boarding_leg[first + departure]
        while tree.next_arc[leg] != ALIGHT and graph.exit_station[leg] != origin:
            leg = graph.arc_head[tree.next_arc[leg]]
        returns[departure] = graph.exit_station[leg] == origin
    return returns
