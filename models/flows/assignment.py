"""Passengers on a timetable or line plan, with the results of every pair of stations.

The objective routes only as far as the optimiser needs. This adds the spread over routes, and
what each pair's passengers meet on their way. Without a spread both give the same loads.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, lean_kernel, subroutine
from models.flows.choice import Choice, Departures, Tree, share_departures, trees_by_group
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


class _Routing(NamedTuple):
    """What is the same for all destinations."""

    graph: RouteGraph
    choice: Choice
    knock_on_s: Floats  # by leg
    is_transfer: Bools  # by arc
    departures: Departures
    loads: Loads


class _Onward(NamedTuple):
    """By leg, from boarding it to one destination."""

    knock_on_s: Floats
    transfers: Floats
    passengers: Floats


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
    walks = calls.station[objective.arc_from_call] != calls.station[objective.arc_to_call]
    transfer_s = np.maximum(
        settings.passengers.line_plan_transfer_s, walks * objective.min_transfer_s
    )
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
    knock_on_s = so_far[legs.to_call] - so_far[legs.from_call]
    loads = empty_loads(graph, np.empty((len(trips), 0)))
    routing = _Routing(graph, choice, knock_on_s, legs.is_transfer, Departures.empty(graph), loads)
    for tree, rows in trees_by_group(graph, destination):
        nearest_first = np.argsort(tree.cost)[: np.isfinite(tree.cost).sum()]
        onward = _Onward(*np.zeros((3, len(tree.cost))))
        _load(routing, tree, nearest_first, Pairs._make(values[rows] for values in pairs), onward)
    return Assignment(objective, timetable, objective.add_up(timetable, priced, loads), pairs)


@lean_kernel
def _load(
    routing: _Routing, tree: Tree, nearest_first: Ints, pairs: Pairs, onward: _Onward
) -> None:
    """Add the passengers to one destination to the loads."""
    _sum_onward(routing, tree, nearest_first, onward)
    _board(routing, tree, pairs, onward)
    _carry(routing, tree, nearest_first, onward.passengers)


@subroutine
def _sum_onward(routing: _Routing, tree: Tree, nearest_first: Ints, onward: _Onward) -> None:
    for leg in nearest_first:
        onward.knock_on_s[leg], arc = routing.knock_on_s[leg], tree.next_arc[leg]
        if arc != ALIGHT:
            head = routing.graph.arc_head[arc]
            onward.knock_on_s[leg] += onward.knock_on_s[head]
            onward.transfers[leg] = onward.transfers[head] + routing.is_transfer[arc]


@subroutine
def _board(routing: _Routing, tree: Tree, pairs: Pairs, onward: _Onward) -> None:
    """Put passengers on their first trains, and fill in their pairs."""
    graph, loads = routing.graph, routing.loads
    for pair in range(len(pairs.origin)):
        origin, trips, taken = pairs.origin[pair], pairs.trips[pair], 0
        wait = share_departures(graph, tree, origin, routing.choice, routing.departures)
        if wait == np.inf:
            pairs.route_cost[pair] = np.inf
            continue
        for departure in range(graph.boarding_start[origin], graph.boarding_start[origin + 1]):
            leg, share = graph.boarding_leg[departure], routing.departures.share[departure]
            if share > 0:
                taken += 1
                onward.passengers[leg] += trips * share
                loads.boarding[leg] += trips * share
                pairs.route_cost[pair] += share * tree.cost[leg]
                pairs.knock_on_s[pair] += share * onward.knock_on_s[leg]
                pairs.transfers[pair] += share * onward.transfers[leg]
        pairs.wait_s[pair], pairs.least_wait_s[pair] = wait, graph.period / (2 * taken)
        loads.origin_wait[origin] += trips * wait


@subroutine
def _carry(routing: _Routing, tree: Tree, nearest_first: Ints, on_board: Floats) -> None:
    """Move passengers towards the destination, dividing them where ways on cost the same."""
    graph, loads = routing.graph, routing.loads
    for place in range(len(nearest_first) - 1, -1, -1):
        leg = nearest_first[place]
        people, best, ways = on_board[leg], tree.next_arc[leg], 0
        loads.leg[leg] += people
        if people == 0 or best == ALIGHT:
            loads.alighting[leg] += people
            continue
        every_arc = range(graph.arc_start[leg], graph.arc_start[leg + 1])
        arcs = every_arc if routing.choice.tie_s > 0 else range(best, best + 1)
        for arc in arcs:
            ways += _is_as_good(graph, tree, leg, arc, routing.choice.tie_s)
        for arc in arcs:
            if _is_as_good(graph, tree, leg, arc, routing.choice.tie_s):
                loads.arc[arc] += people / ways
                on_board[graph.arc_head[arc]] += people / ways


@subroutine
def _is_as_good(graph: RouteGraph, tree: Tree, leg: int, arc: int, tie_s: float) -> bool:
    """Whether the arc leads nearer to the destination, at the cost of the best one."""
    rest = tree.cost[graph.arc_head[arc]]
    extra = graph.leg_cost[leg] + graph.arc_cost[arc] + rest - tree.cost[leg]
    return arc == tree.next_arc[leg] or (extra < tie_s and rest < tree.cost[leg])
