"""Cheapest routes of all passengers through a graph of legs.

A leg is a train's way from one stop to the next; an arc joins two legs, by a dwell or a transfer.
Labels are corrected backwards from the destinations, a block of them at a time. A route has few
transfers, so a few sweeps settle it, and each arc is relaxed for a whole block by vector
instructions. The same labels yield costs and loads.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, lean_kernel, subroutine
from models.lanes import (
    DOUBLE_LANES,
    Lanes,
    equal_bits,
    filled,
    less_bits,
    load,
    lowest_bit,
    minimum,
    store,
    total,
    where_equal,
    where_less,
)
from models.solving.runtime import InProcessExecutor

BLOCK = DOUBLE_LANES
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
    next_arc: np.ndarray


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


def route_trees(graph: RouteGraph, destinations: Ints) -> RouteTrees:
    """The cheapest routes from every leg to at most BLOCK destinations."""
    legs = len(graph.leg_cost)
    trees = RouteTrees(np.empty((legs, BLOCK)), np.empty((legs, BLOCK), np.int32))
    targets = np.full(BLOCK, np.nan)
    targets[: len(destinations)] = destinations
    _settle(graph, targets, trees, np.zeros(legs, np.int64))
    return trees


@lean_kernel
def _settle(graph: RouteGraph, targets: Floats, trees: RouteTrees, changed_at: Ints) -> None:
    legs, cost, head = len(graph.leg_cost), trees.cost, graph.arc_head
    for leg in range(legs):
        alighting = _alighting(graph, targets, leg)
        store(cost, leg * BLOCK, alighting + graph.leg_cost[leg])
        changed_at[leg] = legs * (less_bits(alighting, np.inf) != 0)
    clock, settled = legs, False
    while not settled:
        settled = True
        for leg in range(legs - 1, -1, -1):
            clock += 1
            onward = filled(np.inf)
            for arc in range(graph.arc_start[leg], graph.arc_start[leg + 1]):
                if changed_at[head[arc]] >= clock - legs:
                    onward = minimum(onward, _by_arc(graph, cost, arc))
            offer, held = onward + graph.leg_cost[leg], load(cost, leg * BLOCK)
            if less_bits(offer, held):
                store(cost, leg * BLOCK, minimum(offer, held))
                changed_at[leg], settled = clock, False
    for leg in range(legs):
        best, best_arc = _alighting(graph, targets, leg), filled(ALIGHT)
        for arc in range(graph.arc_start[leg], graph.arc_start[leg + 1]):
            offer = _by_arc(graph, cost, arc)
            best, best_arc = minimum(offer, best), where_less(offer, best, arc, best_arc)
        store(trees.next_arc, leg * BLOCK, best_arc)


@subroutine
def _alighting(graph: RouteGraph, targets: Floats, leg: int) -> Lanes:
    return where_equal(load(targets, 0), graph.exit_station[leg], graph.exit_cost[leg], np.inf)


@subroutine
def _by_arc(graph: RouteGraph, cost: Floats, arc: int) -> Lanes:
    return load(cost, graph.arc_head[arc] * BLOCK) + (graph.arc_cost[arc] + _TIE_BREAK_S)


@lean_kernel
def choose_departures(
    graph: RouteGraph, trees: RouteTrees, origin: int, choice: np.ndarray
) -> None:
    """Fill choice[i, place]: the departure taken by those who are ready just before departure i.

    Departures are numbered within the origin. Going backwards round the period twice, a
    departure is taken unless waiting for a later one is cheaper.
    """
    first = graph.boarding_start[origin]
    best, taken = filled(np.inf), filled(0)
    for lap in range(1, -1, -1):
        for departure in range(graph.boarding_start[origin + 1] - 1, first - 1, -1):
            wait = graph.wait_weight * (graph.boarding_time[departure] + lap * graph.period)
            offer = load(trees.cost, graph.boarding_leg[departure] * BLOCK) + wait
            best, taken = minimum(offer, best), where_less(best, offer, taken, departure - first)
            store(choice, (departure - first) * BLOCK, taken)


def load_trees(
    graph: RouteGraph, trees: RouteTrees, destinations: Ints, trips: Floats, loads: Loads
) -> None:
    """Add the passengers to these destinations to the loads."""
    on_board, choice = np.zeros(trees.cost.shape), np.empty(trees.cost.shape, np.int32)
    rates = np.zeros((len(trips), BLOCK))
    rates[:, : len(destinations)] = trips[:, destinations] / graph.period
    pair_cost = np.full(rates.shape, np.inf)
    _board(graph, trees, rates, choice, on_board, pair_cost, loads)
    loads.pair_cost[:, destinations] = pair_cost[:, : len(destinations)]
    _carry(graph, trees.next_arc, on_board, np.ones(len(on_board), bool), loads)


@lean_kernel
def _board(
    graph: RouteGraph,
    trees: RouteTrees,
    rates: Floats,
    choice: np.ndarray,
    on_board: Floats,
    pair_cost: Floats,
    loads: Loads,
) -> None:
    """Everyone who has come since the last useful departure takes the next."""
    times, period = graph.boarding_time, graph.period
    for origin in range(len(rates)):
        first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
        if first == end:
            continue
        choose_departures(graph, trees, origin, choice)
        last, best = filled(0), filled(np.inf)
        for departure in range(first, end):
            taken = load(choice, (departure - first) * BLOCK)
            last = where_equal(taken, departure - first, times[departure] - period, last)
            best = minimum(best, load(trees.cost, graph.boarding_leg[departure] * BLOCK))
        rate = where_less(best, np.inf, load(rates, origin * BLOCK), 0)
        waited, travelled = filled(0), filled(0)
        for departure in range(first, end):
            leg, taken = graph.boarding_leg[departure], load(choice, (departure - first) * BLOCK)
            gap = where_equal(taken, departure - first, times[departure] - last, 0)
            last, waited = last + gap, waited + gap * gap * 0.5
            travelled = travelled + where_less(0, gap, gap * load(trees.cost, leg * BLOCK), 0)
            store(on_board, leg * BLOCK, rate * gap)
            loads.boarding[leg] += total(rate * gap)
        loads.origin_wait[origin] += total(rate * waited)
        store(pair_cost, origin * BLOCK, (waited * graph.wait_weight + travelled) * (1 / period))


@lean_kernel
def _carry(
    graph: RouteGraph, next_arc: Ints, on_board: Floats, boarded: Bools, loads: Loads
) -> None:
    """Move passengers along the trees until all have alighted."""
    travelling = True
    while travelling:
        travelling = False
        for leg in range(len(boarded)):
            if not boarded[leg]:
                continue
            people, arcs = load(on_board, leg * BLOCK), load(next_arc, leg * BLOCK)
            store(on_board, leg * BLOCK, filled(0))
            boarded[leg], waiting = False, less_bits(0, people)
            while waiting:
                arc = next_arc[leg, lowest_bit(waiting)]
                waiting &= ~equal_bits(arcs, arc)
                going = where_equal(arcs, arc, people, 0)
                count = total(going)
                loads.leg[leg] += count
                if arc == ALIGHT:
                    loads.alighting[leg] += count
                    continue
                loads.arc[arc] += count
                head = graph.arc_head[arc]
                store(on_board, head * BLOCK, load(on_board, head * BLOCK) + going)
                boarded[head] = travelling = True
