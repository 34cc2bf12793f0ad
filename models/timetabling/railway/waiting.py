"""Waiting at the origin, priced on the gaps between the departures that a pair of stations uses.

If r passengers a second take departure j, which leaves a gap g after the one before, they cost
r (wait_weight g² / 2 + g c), where c is what j's journey costs beyond the pair's best.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.flows.objective import Objective
from models.flows.routing import BLOCK, RouteGraph, RouteTrees, choose_departures


class Gaps(NamedTuple):
    """Every ordered pair of departures of a station. Pair (i, j) is row_start[i] + place[j]."""

    from_call: Ints
    to_call: Ints
    row_start: Ints  # by leg
    place: Ints
    offset_s: Ints  # the gap is so much less than the time between the trains, after first walks


def gaps_of(objective: Objective) -> Gaps:
    legs = objective.legs
    from_call, station = legs.from_call, legs.from_station
    order = np.argsort(station, kind="stable")
    first = np.searchsorted(station[order], station)
    count, place = np.bincount(station)[station], np.argsort(order) - first
    row_start = np.cumsum(count) - count
    leg = np.repeat(np.arange(len(station)), count)
    other = order[first[leg] + np.arange(len(leg)) - row_start[leg]]
    return Gaps(
        from_call[leg], from_call[other], row_start, place, legs.walk_s[other] - legs.walk_s[leg]
    )


@kernel
def load_gaps(
    graph: RouteGraph,
    trees: RouteTrees,
    destinations: Ints,
    trips: Floats,
    gaps: Gaps,
    loads: Floats,
) -> None:
    """Add to each gap's row its r, its r c, and r times the pair's mean gap."""
    choice = np.empty((len(graph.boarding_leg), BLOCK), np.int64)
    useful = np.empty(len(graph.boarding_leg), np.int64)
    legs, cost, row_start, column = graph.boarding_leg, trees.cost, gaps.row_start, gaps.place
    for origin in range(len(graph.boarding_start) - 1):
        first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
        if end - first < 2:
            continue
        choose_departures(graph, trees, origin, choice)
        for place, destination in enumerate(destinations):
            count, best = 0, np.inf
            for departure in range(end - first):
                useful[count] = legs[first + departure]
                count += choice[departure, place] == departure
                best = min(best, cost[legs[first + departure], place])
            if count < 2 or best == np.inf:
                continue
            previous, people = useful[count - 1], trips[origin, destination] / graph.period
            spacing = trips[origin, destination] / count
            for index in range(count):
                leg = useful[index]
                gap = row_start[previous] + column[leg]
                loads[gap, 0] += people
                loads[gap, 1] += people * (cost[leg, place] - best)
                loads[gap, 2] += spacing
                previous = leg
