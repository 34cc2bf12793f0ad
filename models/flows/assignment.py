"""Passengers on a timetable or line plan, with the results of every pair of stations.

The objective routes only as far as the optimiser needs. This adds the spread over routes, and
what each pair's passengers meet on their way. Without a spread both give the same loads.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, kernel
from models.flows.choice import Choice, Tree, share_departures, trees_to
from models.flows.delays import Delays, knock_on_delays
from models.flows.objective import Evaluation, Objective, PricedGraph
from models.flows.routing import ALIGHT, Loads, RouteGraph, empty_loads
from models.network.network import Network, Timetable
from models.settings import Settings

_SAME_COST_S = 0.01


class Pairs(NamedTuple):
    """The pairs with trips, by destination, and their means per passenger."""

    origin: Ints
    destination: Ints
    trips: Floats
    route_cost: Floats  # from the first departure, without knock-on; infinite without a route
    wait_s: Floats
    least_wait_s: Floats  # if the departures taken were evenly spaced
    knock_on_s: Floats
    transfers: Floats


class _OnTheWay(NamedTuple):
    knock_on_s: Floats  # by leg
    is_transfer: Bools  # by arc


@dataclass(frozen=True)
class Assignment:
    """All passengers on their routes."""

    objective: Objective
    timetable: Timetable
    evaluation: Evaluation
    pairs: Pairs

    @property
    def network(self) -> Network:
        return self.objective.network

    @property
    def transfer_loads(self) -> Floats:
        """Passengers by arc; none where the arc stays on board."""
        return self.evaluation.loads.arc * self.objective.legs.is_transfer


def assign(objective: Objective, timetable: Timetable) -> Assignment:
    """Route on a timetable, with the spread of the settings."""
    choice = Choice(float(objective.settings.passengers.route_spread), 0.0)
    return _assign(objective, timetable, objective.price(timetable), choice)


def assign_line_plan(network: Network, trips: Floats, settings: Settings) -> Assignment:
    """Route on minimum times and transfers of one length, with no waiting and no delays.

    Trains of a line are then alike, so routes of the same cost share their passengers equally.
    """
    untimed = settings.model_copy(update={"wait_weight": 0.0, "transfer_penalty_s": 0.0})
    objective, calls = Objective(network, trips, untimed), network.calls
    departure = np.cumsum(calls.min_ride_s + calls.min_dwell_s)
    timetable = Timetable(departure - calls.min_dwell_s, departure)
    timed = objective.price(timetable)
    transfer_s = settings.passengers.line_plan_transfer_s
    seconds = np.where(objective.legs.is_transfer, transfer_s, timed.arc_seconds)
    graph = timed.graph._replace(
        exit_cost=np.zeros_like(timed.graph.exit_cost),
        arc_cost=seconds.astype(timed.graph.arc_cost.dtype),
        boarding_time=np.zeros_like(timed.graph.boarding_time),
    )
    on_time = Delays(np.zeros(len(departure)), np.zeros(len(departure)))
    priced = PricedGraph(graph, on_time, seconds, np.zeros(len(seconds)))
    choice = Choice(float(settings.passengers.route_spread), _SAME_COST_S)
    return _assign(objective, timetable, priced, choice)


def _assign(
    objective: Objective, timetable: Timetable, priced: PricedGraph, choice: Choice
) -> Assignment:
    graph, legs, trips = priced.graph, objective.legs, objective.trips
    destination, origin = (np.ascontiguousarray(ends) for ends in np.nonzero(trips.T))
    pairs = Pairs(origin, destination, trips[origin, destination], *np.zeros((5, len(origin))))
    lost = knock_on_delays(objective.followers, timetable, priced.delays, graph.period)
    so_far = np.bincount(objective.followers.second, lost, len(timetable.arrival)).cumsum(
        dtype=float
    )
    way = _OnTheWay(so_far[legs.to_call] - so_far[legs.from_call], legs.is_transfer)
    loads = empty_loads(graph, np.empty((len(trips), 0)))
    destinations, starts, counts = np.unique(destination, return_index=True, return_counts=True)
    for tree, start, count in zip(trees_to(graph, destinations), starts, counts, strict=True):
        nearest_first = np.argsort(tree.cost)[: np.isfinite(tree.cost).sum()]
        onward = _sum_onward(graph, tree, nearest_first, way)
        own = Pairs._make(values[start : start + count] for values in pairs)
        on_board = _board(graph, tree, choice, onward, own, loads)
        _carry(graph, tree, choice, nearest_first, on_board, loads)
    return Assignment(objective, timetable, objective.add_up(timetable, priced, loads), pairs)


@kernel
def _sum_onward(graph: RouteGraph, tree: Tree, nearest_first: Ints, way: _OnTheWay) -> Floats:
    """By leg, the knock-on seconds [0] and the transfers [1] from boarding it to the end."""
    onward = np.zeros((2, len(tree.cost)))
    for leg in nearest_first:
        onward[0, leg], arc = way.knock_on_s[leg], tree.next_arc[leg]
        if arc != ALIGHT:
            onward[0, leg] += onward[0, graph.arc_head[arc]]
            onward[1, leg] = onward[1, graph.arc_head[arc]] + way.is_transfer[arc]
    return onward


@kernel
def _board(
    graph: RouteGraph, tree: Tree, choice: Choice, onward: Floats, pairs: Pairs, loads: Loads
) -> Floats:
    """Fill in the pairs of one destination, and return who starts with each leg."""
    on_board, shares = np.zeros(len(tree.cost)), np.empty(len(graph.boarding_leg))
    for pair in range(len(pairs.origin)):
        origin, trips, taken = pairs.origin[pair], pairs.trips[pair], 0
        wait = share_departures(graph, tree, origin, choice, shares)
        if wait == np.inf:
            pairs.route_cost[pair] = np.inf
            continue
        first = graph.boarding_start[origin]
        for departure in range(graph.boarding_start[origin + 1] - first):
            leg, share = graph.boarding_leg[first + departure], shares[departure]
            if share > 0:
                taken += 1
                on_board[leg] += trips * share
                loads.boarding[leg] += trips * share
                pairs.route_cost[pair] += share * tree.cost[leg]
                pairs.knock_on_s[pair] += share * onward[0, leg]
                pairs.transfers[pair] += share * onward[1, leg]
        pairs.wait_s[pair], pairs.least_wait_s[pair] = wait, graph.period / (2 * taken)
        loads.origin_wait[origin] += trips * wait
    return on_board


@kernel
def _carry(
    graph: RouteGraph,
    tree: Tree,
    choice: Choice,
    nearest_first: Ints,
    on_board: Floats,
    loads: Loads,
) -> None:
    """Move passengers towards the destination, dividing them where ways on cost the same."""
    tied = np.empty(len(tree.cost) + 1, np.int64)
    for place in range(len(nearest_first) - 1, -1, -1):
        leg = nearest_first[place]
        people, best = on_board[leg], tree.next_arc[leg]
        loads.leg[leg] += people
        if people == 0 or best == ALIGHT:
            loads.alighting[leg] += people
            continue
        tied[0], count = best, 1
        if choice.tie_s > 0:
            limit = graph.arc_cost[best] + tree.cost[graph.arc_head[best]] + choice.tie_s
            for arc in range(graph.arc_start[leg], graph.arc_start[leg + 1]):
                rest = tree.cost[graph.arc_head[arc]]
                if arc != best and graph.arc_cost[arc] + rest < limit and rest < tree.cost[leg]:
                    tied[count], count = arc, count + 1
        for way in range(count):
            loads.arc[tied[way]] += people / count
            on_board[graph.arc_head[tied[way]]] += people / count
