"""The passenger flows that weigh the activities, averaged over the latest rounds."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.flows.objective import Evaluation, Objective, PricedGraph
from models.flows.routing import BLOCK, Loads, empty_loads, load_trees, route_trees
from models.network.network import Timetable
from models.timetabling.absorption import delay_prices
from models.timetabling.railway.runs import by_event
from models.timetabling.railway.waiting import Gaps, load_gaps

_FRESH_FLOWS = 0.5
# Two supplements each take credit for absorbing one delay, so their prices must follow slowly.
_FRESH_DELAYS = 0.15


class Flows(NamedTuple):
    on_board: Floats  # by the event that ends a ride or dwell
    by_arc: Floats
    gap_rate: Floats
    gap_detour: Floats
    delay: Floats  # by event
    delay_price: Floats

    def blended(self, newer: "Flows") -> "Flows":
        shares = [_FRESH_FLOWS] * 4 + [_FRESH_DELAYS] * 2
        fields = zip(self, newer, shares, strict=True)
        return Flows._make(old + share * (new - old) for old, new, share in fields)


class Routed(NamedTuple):
    """The loads of one routing, without the cost of each pair."""

    loads: Loads
    gap_rate: Floats
    gap_detour: Floats

    @classmethod
    def of(cls, evaluation: Evaluation, flows: Flows) -> "Routed":
        loads = evaluation.loads._replace(pair_cost=np.empty((0, 0)))
        return cls(loads, flows.gap_rate, flows.gap_detour)


def reflow(objective: Objective, gaps: Gaps, timetable: Timetable) -> tuple[Evaluation, Flows]:
    """Route all passengers anew, on one thread."""
    priced, trips = objective.price(timetable), objective.trips
    graph, destinations = priced.graph, np.flatnonzero(trips.any(axis=0))
    loads = empty_loads(graph, np.empty(trips.shape))
    rate, detour = np.zeros((2, len(gaps.from_call)))
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        trees = route_trees(graph, block)
        load_trees(graph, trees, block, trips, loads)
        load_gaps(graph, trees, block, trips, gaps, rate, detour)
    return _add_up(objective, timetable, priced, Routed(loads, rate, detour))


def hold_flows(
    objective: Objective, routed: Routed, timetable: Timetable
) -> tuple[Evaluation, Flows]:
    """Keep all passengers on their routes. Their wait at the origin is then the former one."""
    return _add_up(objective, timetable, objective.price(timetable), routed)


def _add_up(
    objective: Objective, timetable: Timetable, priced: PricedGraph, routed: Routed
) -> tuple[Evaluation, Flows]:
    loads, rate, detour = routed
    evaluation = objective.add_up(timetable, priced, loads)
    on_board = by_event(evaluation.ride_load, evaluation.dwell_load)
    prices = by_event(*delay_prices(objective, timetable, evaluation))
    return evaluation, Flows(on_board, loads.arc, rate, detour, by_event(*priced.delays), prices)
