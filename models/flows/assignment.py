"""Passenger assignment: the loads of a timetable or line plan, and the figures of every pair.

It routes and loads as the objective does (`routing.py`). It adds what only reports need: the
spread over routes (`choice.py`), and each pair's mean wait, transfers and knock-on delay. Routing
on a timetable and on an untimed line plan follows Sels et al. (2011), section 5.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints, lean_kernel
from models.flows.choice import Choice, board
from models.flows.delays import Delays, knock_on_delays
from models.flows.objective import Evaluation, Objective, PricedGraph
from models.flows.routing import (
    ALIGHT,
    BLOCK,
    Boarding,
    Loads,
    RouteGraph,
    RouteTrees,
    carry,
    empty_loads,
    load_in_parts,
    route_trees,
)
from models.network.network import Network, Timetable
from models.settings import Settings

_SAME_COST_S = 0.01


class Pairs(NamedTuple):
    """The pairs of stations with trips, sorted by destination, and their means per passenger."""

    origin: Ints
    destination: Ints
    trips: Floats
    route_cost: Floats  # from the first departure, without knock-on; infinite without a route
    wait_s: Floats
    least_wait_s: Floats  # if the departures taken were evenly spaced
    knock_on_s: Floats
    transfers: Floats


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
        """Passengers by arc; 0 for arcs that are no transfer."""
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
    lost = knock_on_delays(objective.followers, timetable, priced.delays, graph.period)
    so_far = np.bincount(objective.followers.second, lost, len(timetable.arrival)).cumsum(
        dtype=float
    )
    knock_on_s = so_far[legs.to_call] - so_far[legs.from_call]
    origins = np.count_nonzero(trips, axis=0)
    count, first_pair = origins.sum(), origins.cumsum() - origins
    pairs = Pairs(*np.zeros((2, count), np.int64), *np.zeros((6, count)))

    def load(destinations: Ints) -> Loads:
        loads = empty_loads(graph, np.empty((len(trips), 0)))
        for first in range(0, len(destinations), BLOCK):
            block = destinations[first : first + BLOCK]
            trees, pair = route_trees(graph, block), int(first_pair[block[0]])
            boarding = board(graph, trees, block, trips, choice)
            _add_pairs(graph, trees, block, boarding, knock_on_s, legs.is_transfer, pairs, pair)
            carry(graph, trees, boarding, loads, choice.tie_s)
        return loads

    loads = load_in_parts(load, np.flatnonzero(origins))
    return Assignment(objective, timetable, objective.add_up(timetable, priced, loads), pairs)


@lean_kernel
def _add_pairs(
    graph: RouteGraph,
    trees: RouteTrees,
    destinations: Ints,
    boarding: Boarding,
    knock_on_s: Floats,
    is_transfer: Bools,
    pairs: Pairs,
    pair: int,
) -> None:
    """Fill in the pairs to these destinations, from number `pair` on."""
    for place in range(len(destinations)):
        for origin in range(len(boarding.trips)):
            trips, taken = boarding.trips[origin, place], 0
            if trips == 0:
                continue
            pairs.origin[pair], pairs.destination[pair] = origin, destinations[place]
            pairs.trips[pair], pairs.wait_s[pair] = trips, boarding.wait_s[origin, place]
            pairs.route_cost[pair] = boarding.route_cost[origin, place]
            for departure in range(graph.boarding_start[origin], graph.boarding_start[origin + 1]):
                leg = graph.boarding_leg[departure]
                share = boarding.passengers[leg, place] / trips
                taken += share > 0
                while share > 0:
                    pairs.knock_on_s[pair] += share * knock_on_s[leg]
                    arc = trees.next_arc[leg, place]
                    if arc == ALIGHT:
                        break
                    pairs.transfers[pair] += share * is_transfer[arc]
                    leg = graph.arc_head[arc]
            pairs.least_wait_s[pair] = graph.period / (2 * taken) if taken else 0.0
            pair += 1
