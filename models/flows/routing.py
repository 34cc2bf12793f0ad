"""Route all passengers by their cheapest journeys, and load them on the trains.

Method: shortest path trees towards each destination, by the Bellman-Ford label-correcting
algorithm on the graph of `legs.py`. A route has few transfers, so a few sweeps over the legs
settle all labels. A block of destinations is handled at once, one in each lane of a vector
instruction. Passengers then board at their origins and are moved along the trees.

Assumptions (den Dulk 2024, after Polinder): passengers are ready to leave at a uniformly random
time, and take the departure with the least weighted wait plus route cost. Trains are never full.
"""

from collections.abc import Callable, Iterator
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
    """Legs and arcs with their costs, and the departures of each station.

    Number the legs along each train: one backward sweep then settles a whole run.
    """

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
    """Passengers on each leg and arc, their wait at the origins, and the cost of each pair."""

    leg: Floats
    arc: Floats
    boarding: Floats  # journeys that start with the leg
    alighting: Floats  # journeys that end with it
    origin_wait: Floats  # by station: the seconds of all who wait there, unweighted
    pair_cost: Floats  # [origin, destination]: mean cost with waiting; infinite without a route
    # A pair without trips need not be routed, and may be infinite too.


class RouteTrees(NamedTuple):
    """By [leg, place in the block]: the cost from boarding the leg, and the arc taken after it."""

    cost: Floats
    next_arc: np.ndarray


class Boarding(NamedTuple):
    """Those who board for a block of destinations. Arrays go by [origin, place in the block]."""

    trips: Floats
    wait_s: Floats  # the mean wait at the origin; 0 without a route
    route_cost: Floats  # the mean cost from the departure on; infinite without a route
    passengers: Floats  # by [leg, place]: those who start their journey with that leg
    carried: Floats  # and all who ride it, once `carry` has moved them


def route(graph: RouteGraph, trips: Floats, *, threaded: bool = True) -> Loads:
    """Load trips[origin, destination] on their cheapest routes. The diagonal must be zero."""
    pair_cost = np.full(trips.shape, np.inf)
    work = partial(_route_part, graph, trips, pair_cost)
    return load_in_parts(work, np.flatnonzero(trips.any(axis=0)), threaded=threaded)


def load_in_parts(
    work: Callable[[Ints], Loads], destinations: Ints, *, threaded: bool = True
) -> Loads:
    """Add up the loads of parts of the destinations. The parts share one `pair_cost`."""
    blocks = -(-len(destinations) // BLOCK)
    parts = min(_THREADED_PARTS, blocks) if threaded else 1
    cuts = [BLOCK * (blocks * part // parts) for part in range(1, parts)]
    loads = InProcessExecutor().map(work, np.split(destinations, cuts), compiled=True)
    totals = [np.sum(values, axis=0) for values in zip(*(part[:-1] for part in loads), strict=True)]
    return Loads._make([*totals, loads[0].pair_cost])


def _route_part(graph: RouteGraph, trips: Floats, pair_cost: Floats, destinations: Ints) -> Loads:
    loads = empty_loads(graph, pair_cost)
    for _ in routed_blocks(graph, trips, loads, destinations):
        pass
    return loads


def routed_blocks(
    graph: RouteGraph, trips: Floats, loads: Loads, destinations: Ints | None = None
) -> Iterator[tuple[Ints, RouteTrees, Boarding]]:
    """Add all passengers to the loads, and yield each block of destinations as it is done."""
    if destinations is None:
        destinations = np.flatnonzero(trips.any(axis=0))
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        trees = route_trees(graph, block)
        yield block, trees, _load_trees(graph, trees, block, trips, loads)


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
    """Sweep until no cost falls, using only the legs that changed in the last sweep."""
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


def _load_trees(
    graph: RouteGraph, trees: RouteTrees, destinations: Ints, trips: Floats, loads: Loads
) -> Boarding:
    """Add the passengers to these destinations to the loads, and fill in their pairs' costs."""
    boarding = empty_boarding(graph, trips, destinations)
    board_cheapest(graph, trees, boarding)
    pair_cost = boarding.route_cost + graph.wait_weight * boarding.wait_s
    loads.pair_cost[:, destinations] = pair_cost[:, : len(destinations)]
    carry(graph, trees, boarding, loads)
    return boarding


def empty_boarding(graph: RouteGraph, trips: Floats, destinations: Ints) -> Boarding:
    to_block = np.zeros((len(trips), BLOCK))
    to_block[:, : len(destinations)] = trips[:, destinations]
    by_leg = np.zeros((2, len(graph.leg_cost), BLOCK))
    return Boarding(to_block, np.zeros_like(to_block), np.full_like(to_block, np.inf), *by_leg)


def board_cheapest(graph: RouteGraph, trees: RouteTrees, boarding: Boarding) -> None:
    """Fill in the boarding of the origins with trips. Everyone takes the cheapest departure."""
    most_departures = np.diff(graph.boarding_start).max(initial=0)
    _board(graph, trees, np.empty((most_departures, BLOCK), np.int32), boarding)


@lean_kernel
def _board(graph: RouteGraph, trees: RouteTrees, choice: np.ndarray, boarding: Boarding) -> None:
    """A departure that anyone takes gets all who became ready since the last such departure."""
    times, period = graph.boarding_time, graph.period
    for origin in range(len(boarding.trips)):
        first, end = graph.boarding_start[origin], graph.boarding_start[origin + 1]
        if first == end or not less_bits(0, load(boarding.trips, origin * BLOCK)):
            continue
        choose_departures(graph, trees, origin, choice)
        last, best = filled(0), filled(np.inf)
        for departure in range(first, end):
            taken = load(choice, (departure - first) * BLOCK)
            last = where_equal(taken, departure - first, times[departure] - period, last)
            best = minimum(best, load(trees.cost, graph.boarding_leg[departure] * BLOCK))
        rate = where_less(best, np.inf, load(boarding.trips, origin * BLOCK) * (1 / period), 0)
        waited, travelled = filled(0), filled(0)
        for departure in range(first, end):
            leg, taken = graph.boarding_leg[departure], load(choice, (departure - first) * BLOCK)
            gap = where_equal(taken, departure - first, times[departure] - last, 0)
            last, waited = last + gap, waited + gap * gap * 0.5
            travelled = travelled + where_less(0, gap, gap * load(trees.cost, leg * BLOCK), 0)
            store(boarding.passengers, leg * BLOCK, rate * gap)
        store(boarding.wait_s, origin * BLOCK, where_less(best, np.inf, waited * (1 / period), 0))
        store(boarding.route_cost, origin * BLOCK, travelled * (1 / period))


def carry(
    graph: RouteGraph, trees: RouteTrees, boarding: Boarding, loads: Loads, tie_s: float = 0.0
) -> None:
    """Move those who board to their destinations, and add them to the loads.

    They follow the trees. With `tie_s`, they divide equally over the ways on that cost less than
    that above the best. This empties `boarding.passengers`.
    """
    _carry(graph, trees, boarding, np.empty(len(graph.leg_cost), bool), loads, tie_s)


@lean_kernel
def _carry(
    graph: RouteGraph,
    trees: RouteTrees,
    boarding: Boarding,
    is_occupied: Bools,
    loads: Loads,
    tie_s: float,
) -> None:
    on_board = boarding.passengers
    for origin in range(len(boarding.trips)):
        waiting = load(boarding.trips, origin * BLOCK) * load(boarding.wait_s, origin * BLOCK)
        loads.origin_wait[origin] += total(waiting)
    for leg in range(len(is_occupied)):
        count = total(load(on_board, leg * BLOCK))
        loads.boarding[leg] += count
        is_occupied[leg] = count > 0
    travelling = True
    while travelling:
        travelling = False
        for leg in range(len(is_occupied)):
            if not is_occupied[leg]:
                continue
            people, arcs = load(on_board, leg * BLOCK), load(trees.next_arc, leg * BLOCK)
            store(on_board, leg * BLOCK, filled(0))
            store(boarding.carried, leg * BLOCK, load(boarding.carried, leg * BLOCK) + people)
            is_occupied[leg], travelling = False, True
            if tie_s > 0:
                people = people * _share_of_each_way(graph, trees, leg, tie_s)
                for arc in range(graph.arc_start[leg], graph.arc_start[leg + 1]):
                    going = people * _is_tied(graph, trees, leg, arc, tie_s)
                    _send(graph, leg, arc, going, on_board, is_occupied, loads)
            lanes_left = less_bits(0, people)
            while lanes_left:
                arc = trees.next_arc[leg, lowest_bit(lanes_left)]
                lanes_left &= ~equal_bits(arcs, arc)
                going = where_equal(arcs, arc, people, 0)
                _send(graph, leg, arc, going, on_board, is_occupied, loads)


@subroutine
def _send(
    graph: RouteGraph,
    leg: int,
    arc: int,
    people: Lanes,
    on_board: Floats,
    is_occupied: Bools,
    loads: Loads,
) -> None:
    """These passengers ride the leg, and then take the arc or alight."""
    count = total(people)
    loads.leg[leg] += count
    if arc == ALIGHT:
        loads.alighting[leg] += count
    elif count > 0:
        loads.arc[arc] += count
        head = graph.arc_head[arc]
        store(on_board, head * BLOCK, load(on_board, head * BLOCK) + people)
        is_occupied[head] = True


@subroutine
def _share_of_each_way(graph: RouteGraph, trees: RouteTrees, leg: int, tie_s: float) -> Lanes:
    ways, share = filled(1), filled(1)
    for arc in range(graph.arc_start[leg], graph.arc_start[leg + 1]):
        ways = ways + _is_tied(graph, trees, leg, arc, tie_s)
    count = 1
    while less_bits(count, ways):  # lanes have no division
        count += 1
        share = where_equal(ways, count, 1 / count, share)
    return share


@subroutine
def _is_tied(graph: RouteGraph, trees: RouteTrees, leg: int, arc: int, tie_s: float) -> Lanes:
    """1 where an arc outside the tree is as cheap as the tree's and nearer the destination."""
    here, rest = load(trees.cost, leg * BLOCK), load(trees.cost, graph.arc_head[arc] * BLOCK)
    offer, best_arc = (
        rest + (graph.leg_cost[leg] + graph.arc_cost[arc]),
        load(trees.next_arc, leg * BLOCK),
    )
    is_tied = where_less(rest, here, where_less(offer, here + tie_s, 1, 0), 0)
    return where_equal(best_arc, ALIGHT, 0, where_equal(best_arc, arc, 0, is_tied))
