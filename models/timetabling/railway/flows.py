"""The passenger flows that weigh the activities."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.flows.objective import Evaluation, Objective
from models.flows.realised.misses import MissLosses
from models.flows.routing import Loads, empty_loads, routed_blocks
from models.network.events import by_event
from models.network.network import Timetable
from models.timetabling.railway.waiting import Gaps, load_gaps


class Routing(NamedTuple):
    """One routing of all passengers, without the cost of each pair."""

    loads: Loads
    by_gap: Floats  # see `load_gaps`
    miss_losses: Floats  # `MissLosses.seconds`; empty where nobody asked for them


class Flows(NamedTuple):
    """What the costs are made from. A search averages them over its latest rounds."""

    on_board: Floats  # by the event that ends a ride or dwell
    by_arc: Floats
    by_gap: Floats
    miss_losses: Floats

    @classmethod
    def of(cls, evaluation: Evaluation, routing: Routing) -> "Flows":
        on_board = by_event(evaluation.ride_load, evaluation.dwell_load)
        return cls(on_board, routing.loads.arc, *routing[1:])

    def blended(self, newer: "Flows", share: float) -> "Flows":
        return Flows._make(old + share * (new - old) for old, new in zip(self, newer, strict=True))


def reflow(
    objective: Objective,
    gaps: Gaps | None,
    timetable: Timetable,
    delay_scales: tuple[float, float] | None = None,
) -> tuple[Evaluation, Routing]:
    """Route all passengers anew, on one thread. With `delay_scales`, also price their misses."""
    priced, trips = objective.price(timetable), objective.trips
    graph, is_transfer = priced.graph, objective.legs.is_transfer
    loads = empty_loads(graph, np.empty(trips.shape))
    by_gap = np.zeros((len(gaps.from_call) if gaps else 0, 3))
    misses = MissLosses(graph, is_transfer, delay_scales) if delay_scales else None
    for block, trees, boarding in routed_blocks(graph, trips, loads):
        if gaps:
            load_gaps(graph, trees, block, trips, gaps, by_gap)
        if misses:
            misses.add(trees, boarding)
    loads = loads._replace(pair_cost=np.empty((0, 0)))
    routing = Routing(loads, by_gap, misses.seconds if misses else np.zeros(0))
    return objective.add_up(timetable, priced, loads), routing


def hold_flows(objective: Objective, routing: Routing, timetable: Timetable) -> Evaluation:
    """Keep all passengers on their routes. Their wait at the origin is then the former one."""
    return objective.add_up(timetable, objective.price(timetable), routing.loads)
