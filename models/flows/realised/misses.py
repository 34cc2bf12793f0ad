"""What passengers lose when they miss a transfer and take the best way on.

The feeder is too late by an exponential time, so the passenger is ready at an exponential time
after the connection has left. The mean cost from then on follows by one pass backwards over the
station's departures, for a block of destinations at once.
"""

import numpy as np

from models.arrays import Bools, Floats, lean_kernel
from models.flows.routing import ALIGHT, BLOCK, Boarding, RouteGraph, RouteTrees
from models.lanes import (
    equal_bits,
    filled,
    less_bits,
    load,
    lowest_bit,
    maximum,
    minimum,
    store,
    total,
    where_equal,
)

_UNREACHABLE = 1e9  # in place of infinity, from which nothing can be subtracted


class MissLosses:
    """`seconds[size, arc]`: what all who take a transfer would lose by a delay of that size."""

    def __init__(self, graph: RouteGraph, is_transfer: Bools, scales: tuple[float, float]) -> None:
        self._graph, self._is_transfer = graph, is_transfer
        self.seconds = np.zeros((2, len(is_transfer)))
        self._by_leg = np.zeros((2, len(graph.leg_cost), BLOCK))
        following = np.arange(1, len(graph.boarding_time) + 1)
        ends = np.unique(graph.boarding_start)
        following[ends[1:] - 1] = ends[:-1]
        self._gap_s = graph.boarding_time[following] - graph.boarding_time + 0.0
        self._gap_s[ends[1:] - 1] += graph.period
        self._too_late = np.exp(-self._gap_s / np.array(scales)[:, None])

    def add(self, trees: RouteTrees, boarding: Boarding) -> None:
        """Add the passengers to one block of destinations, once they have been carried."""
        _losses_by_leg(self._graph, trees, self._gap_s, self._too_late, self._by_leg)
        _add_by_arc(self._graph, trees, boarding, self._is_transfer, self._by_leg, self.seconds)


@lean_kernel
def _losses_by_leg(
    graph: RouteGraph, trees: RouteTrees, gap_s: Floats, too_late: Floats, loss: Floats
) -> None:
    """Three laps backwards: one finds the best way on, the next the mean, the last stores it.

    `too_late` is the chance of missing the station's next departure as well.
    """
    for station in range(len(graph.boarding_start) - 1):
        first, end = graph.boarding_start[station], graph.boarding_start[station + 1]
        best = small = large = filled(_UNREACHABLE)
        for lap in range(3 if end > first else 0):
            for place in range(end - 1, first - 1, -1):
                leg, gap = graph.boarding_leg[place], gap_s[place]
                cost = load(trees.cost, leg * BLOCK)
                small = best + (small - best) * too_late[0, place] + gap
                large = best + (large - best) * too_late[1, place] + gap
                if lap == 2:
                    store(loss[0], leg * BLOCK, maximum(small - cost, 0))
                    store(loss[1], leg * BLOCK, maximum(large - cost, 0))
                best = minimum(best + gap, cost)
            if lap == 0:
                small = large = best


@lean_kernel
def _add_by_arc(
    graph: RouteGraph,
    trees: RouteTrees,
    boarding: Boarding,
    is_transfer: Bools,
    loss: Floats,
    seconds: Floats,
) -> None:
    for leg in range(len(graph.leg_cost)):
        people, arcs = load(boarding.carried, leg * BLOCK), load(trees.next_arc, leg * BLOCK)
        lanes_left = less_bits(0, people)
        while lanes_left:
            arc = trees.next_arc[leg, lowest_bit(lanes_left)]
            lanes_left &= ~equal_bits(arcs, arc)
            if arc != ALIGHT and is_transfer[arc]:
                going = where_equal(arcs, arc, people, 0)
                for size in range(2):
                    seconds[size, arc] += total(
                        going * load(loss[size], graph.arc_head[arc] * BLOCK)
                    )
