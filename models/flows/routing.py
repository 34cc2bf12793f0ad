"""Cheapest routes of all passengers through a graph of legs.

A leg is a train's way from one stop to the next; an arc joins two legs, by a dwell or a transfer.
Labels are corrected backwards from the destinations, a block of them at a time. A route has few
transfers, so a few sweeps settle it, and each arc is relaxed for a whole block by vector
instructions. The same labels yield costs and loads.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.solving.runtime import InProcessExecutor

BLOCK = 32
ALIGHT = -1
"""In place of a next arc: the journey ends here, or cannot be made."""

_THREADED_PARTS = 4  # fixed, so that sums do not depend on the machine
_TIE_BREAK_S = 1e-7  # on every arc, so that no cycle is free


class RouteGraph(NamedTuple):
    """Legs should be numbered along each train: one backward sweep then settles a whole run."""

    leg_cost: Floats
    exit_station: Ints  # where passengers may alight after the leg, or -1
    exit_cost: Floats
    arc_start: Ints  # the arcs out of leg i are arc_start[i]:arc_start[i + 1]
    arc_head: Ints
    arc_cost: Floats
    boarding_start: Ints  # likewise the departures of a station, in order of time
    boarding_leg: Ints
    boarding_time: Ints  # within the period
    period: int
    wait_weight: float


class Loads(NamedTuple):
    """Passengers by leg and arc, and by origin the seconds that they wait there, unweighted."""

    leg: Floats
    arc: Floats
    boarding: Floats  # journeys that start with the leg
    alighting: Floats  # journeys that end with it
    origin_wait: Floats
    pair_cost: Floats  # [origin, destination]: mean cost with waiting; infinite without a route


class RouteTrees(NamedTuple):
    """By [leg, place in the block]: the cost from boarding the leg, and the arc taken after it."""

    cost: Floats
    next_arc: Ints


def route(graph: RouteGraph, trips: Floats, *, threaded: bool = True) -> Loads:
    """Load trips[origin, destination] on their cheapest routes. The diagonal must be zero."""
    destinations = np.flatnonzero(trips.any(axis=0))
    blocks = -(-len(destinations) // BLOCK)
    parts = min(_THREADED_PARTS, blocks) if threaded else 1
    cuts = [BLOCK * (blocks * part // parts) for part in range(1, parts)]
    pair_cost = np.full(trips.shape, np.inf)
    work = partial(_route_part, graph, trips, pair_cost)
    loads = InProcessExecutor().map(work, np.split(destinations, cuts), compiled=True)
    totals = [np.sum(values, axis=0) for values in zip(*(part[:-1] for part in loads), strict=True)]
    return Loads._make([*totals, pair_cost])


def _route_part(graph: RouteGraph, trips: Floats, pair_cost: Floats, destinations: Ints) -> Loads:
    loads = empty_loads(graph, pair_cost)
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        load_trees(graph, route_trees(graph, block), block, trips, loads)
    return loads


def empty_loads(graph: RouteGraph, pair_cost: Floats) -> Loads:
    legs, arcs = len(graph.leg_cost), len(graph.arc_head)
    by_leg = np.zeros((3, legs))
    return Loads(
        by_leg[0], np.zeros(arcs), by_leg[1], by_leg[2], np.zeros(len(pair_cost)), pair_cost
    )


@kernel
def route_trees(graph: RouteGraph, destinations: Ints) -> RouteTrees:
    """The cheapest routes from every leg to at most BLOCK destinations."""
    legs = len(graph.leg_cost)
    trees = RouteTrees(np.full((legs, BLOCK), np.inf), np.full((legs, BLOCK), ALIGHT))
    cost, next_arc, arc_start, arc_head = (
        trees.cost,
        trees.next_arc,
        graph.arc_start,
        graph.arc_head,
    )
    changed_at, visited_at = np.zeros(legs, np.int64), np.zeros(legs, np.int64)
    for leg in range(legs):
        for place in range(len(destinations)):
            if graph.exit_station[leg] == destinations[place]:
                cost[leg, place] = graph.leg_cost[leg] + graph.exit_cost[leg]
                changed_at[leg] = 1
    best, best_arc = np.empty(BLOCK), np.empty(BLOCK, np.int64)
    clock, settled = 1, False
    while not settled:
        settled = True
        for leg in range(legs - 1, -1, -1):
            since, clock, relaxed = visited_at[leg], clock + 1, False
            visited_at[leg] = clock
            for arc in range(arc_start[leg], arc_start[leg + 1]):
                head = arc_head[arc]
                if changed_at[head] <= since:
                    continue
                if not relaxed:
                    best[:], relaxed = np.inf, True
                step = graph.leg_cost[leg] + graph.arc_cost[arc] + _TIE_BREAK_S
                for place in range(BLOCK):
                    offer, held, held_arc = step + cost[head, place], best[place], best_arc[place]
                    best[place] = offer if offer < held else held
                    best_arc[place] = arc if offer < held else held_arc
            if relaxed:
                improved = 0
                for place in range(BLOCK):
                    offer, held = best[place], cost[leg, place]
                    offered_arc, held_arc = best_arc[place], next_arc[leg, place]
                    cost[leg, place] = offer if offer < held else held
                    next_arc[leg, place] = offered_arc if offer < held else held_arc
                    improved += offer < held
                if improved:
                    changed_at[leg], settled = clock, False
    return trees


@kernel
def choose_departures(graph: RouteGraph, trees: RouteTrees, origin: int, choice: Ints) -> None:
    """Fill choice[i, place]: the departure taken by those who are ready just before departure i.

    Departures are numbered within the origin. Going backwards round the period twice, a
    departure is taken unless waiting for a later one is cheaper.
    """
    first = graph.boarding_start[origin]
    count = graph.boarding_start[origin + 1] - first
    best, taken = np.full(BLOCK, np.inf), np.zeros(BLOCK, np.int64)
    cost = trees.cost
    for lap in range(1, -1, -1):
        for departure in range(count - 1, -1, -1):
            leg = graph.boarding_leg[first + departure]
            wait = graph.wait_weight * (graph.boarding_time[first + departure] + lap * graph.period)
            for place in range(BLOCK):
                offer, held, held_departure = wait + cost[leg, place], best[place], taken[place]
                best[place] = offer if offer <= held else held
                taken[place] = departure if offer <= held else held_departure
            for place in range(BLOCK):
                choice[departure, place] = taken[place]


@kernel
def load_trees(
    graph: RouteGraph, trees: RouteTrees, destinations: Ints, trips: Floats, loads: Loads
) -> None:
    """Add the passengers to these destinations to the loads."""
    on_board = np.zeros((BLOCK, len(graph.leg_cost)))
    choice = np.empty((len(graph.boarding_leg), BLOCK), np.int64)
    times, legs, cost = graph.boarding_time, graph.boarding_leg, trees.cost
    for origin in range(len(graph.boarding_start) - 1):
        first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
        if first == end:
            continue
        choose_departures(graph, trees, origin, choice)
        for place, destination in enumerate(destinations):
            if cost[legs[first + choice[0, place]], place] == np.inf:
                continue
            rate = trips[origin, destination] / graph.period
            previous, waited, travelled = times[end - 1] - graph.period, 0.0, 0.0
            for departure in range(first, end):
                width, previous = times[departure] - previous, times[departure]
                taken = first + choice[departure - first, place]
                wait = times[taken] - times[departure] + graph.period * (taken < departure)
                waited += width * (wait + width / 2)
                travelled += width * cost[legs[taken], place]
                on_board[place, legs[taken]] += rate * width
                loads.boarding[legs[taken]] += rate * width
            loads.origin_wait[origin] += rate * waited
            loads.pair_cost[origin, destination] = (
                graph.wait_weight * waited + travelled
            ) / graph.period
    for place in range(len(destinations)):
        _carry(graph, trees.next_arc[:, place].copy(), on_board[place], loads)


@kernel
def _carry(graph: RouteGraph, next_arc: Ints, on_board: Floats, loads: Loads) -> None:
    """Move passengers along one tree, from its leaves to the destination."""
    arc_head, feeders = graph.arc_head, np.zeros(len(next_arc), np.int64)
    leg_load, arc_load, alighting = loads.leg, loads.arc, loads.alighting
    for arc in next_arc:
        if arc != ALIGHT:
            feeders[arc_head[arc]] += 1
    for leaf in range(len(next_arc)):
        leg = leaf
        while feeders[leg] == 0:
            feeders[leg] = -1
            people, arc = on_board[leg], next_arc[leg]
            leg_load[leg] += people
            if arc == ALIGHT:
                alighting[leg] += people
                break
            arc_load[arc] += people
            leg = arc_head[arc]
            on_board[leg] += people
            feeders[leg] -= 1
