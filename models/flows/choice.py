"""How the passengers to one destination divide over the departures at their origin.

A route is a departure with the cheapest way on from it. As in Sels's search for alternatives,
no two routes of a pair start with the same train.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, lean_kernel, subroutine
from models.flows.routing import ALIGHT, BLOCK, RouteGraph, route_trees


class Tree(NamedTuple):
    """By leg: the cost from boarding it to the destination, and the arc taken after it."""

    cost: Floats
    next_arc: Ints


class Choice(NamedTuple):
    """Routes up to `spread` times the best cost, plus `tie_s`, above the best get passengers."""

    spread: float
    tie_s: float


class Departures(NamedTuple):
    """By departure: its share of one pair's passengers, and room to work that out."""

    share: Floats
    weight: Floats
    is_detour: Bools

    @classmethod
    def empty(cls, graph: RouteGraph) -> "Departures":
        size = len(graph.boarding_leg)
        return cls(np.zeros(size), np.zeros(size), np.zeros(size, bool))


def trees_by_group(graph: RouteGraph, destination: Ints) -> Iterator[tuple[Tree, slice]]:
    """For each run of equal values in a sorted array, the cheapest routes there and the run."""
    stations, starts, counts = np.unique(destination, return_index=True, return_counts=True)
    for first in range(0, len(stations), BLOCK):
        trees = route_trees(graph, stations[first : first + BLOCK])
        for place, start in enumerate(starts[first : first + BLOCK]):
            tree = Tree(trees.cost[:, place].copy(), trees.next_arc[:, place].astype(np.int64))
            yield tree, slice(start, start + counts[first + place])


@lean_kernel
def share_departures(
    graph: RouteGraph, tree: Tree, origin: int, choice: Choice, departures: Departures
) -> float:
    """Fill in the shares of the origin's departures. Returns the mean wait, or inf if no route.

    Those who are ready between two departures choose alike. A route's share falls in a straight
    line from the best cost to nothing at the limit.
    """
    first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
    (share, weight, is_detour), times, mean_wait = departures, graph.boarding_time, 0.0
    for departure in range(first, end):
        share[departure] = 0.0
        is_detour[departure] = choice.spread > 0 and _returns(graph, tree, origin, departure)
    for ready in range(first, end):
        previous = times[ready - 1] if ready > first else times[end - 1] - graph.period
        width, middle = times[ready] - previous, (times[ready] + previous) / 2
        if width == 0:
            continue
        best, taken, total = np.inf, ready, 0.0
        for step in range(ready, ready + end - first):
            departure = step if step < end else step - (end - first)
            wait = _wait(graph, departure, middle)
            weight[departure] = graph.wait_weight * wait + tree.cost[graph.boarding_leg[departure]]
            if weight[departure] < best:
                best, taken = weight[departure], departure
        if best == np.inf:
            return np.inf
        margin = best * choice.spread + choice.tie_s
        candidates = range(first, end) if margin > 0 else range(taken, taken + 1)
        for departure in candidates:
            near = weight[departure] < best + margin and not is_detour[departure]
            closeness = 1 - (weight[departure] - best) / margin if near else 0.0
            weight[departure] = 1.0 if departure == taken else closeness
            total += weight[departure]
        for departure in candidates:
            part = weight[departure] / total * width / graph.period
            share[departure] += part
            mean_wait += part * _wait(graph, departure, middle)
    return mean_wait if end > first else np.inf


@subroutine
def _wait(graph: RouteGraph, departure: int, ready: float) -> float:
    wait = graph.boarding_time[departure] - ready
    return wait + graph.period if wait < 0 else wait


@subroutine
def _returns(graph: RouteGraph, tree: Tree, origin: int, departure: int) -> bool:
    """Whether the route comes back to its origin, and so is no alternative."""
    leg = graph.boarding_leg[departure]
    while tree.next_arc[leg] != ALIGHT and graph.exit_station[leg] != origin:
        leg = graph.arc_head[tree.next_arc[leg]]
    return graph.exit_station[leg] == origin
