"""Which departures follow one another for the passengers who wait at their origin."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.flows.objective import Evaluation, Objective
from models.flows.routing import BLOCK, RouteGraph, RouteTrees, choose_departures, route_trees


class Successions(NamedTuple):
    """Pairs of departures that are useful to some OD pair, with none useful to it in between.

    Those who are ready between the two take the later one.
    """

    earlier_call: Ints
    later_call: Ints
    trips: Floats  # of those OD pairs, in the whole period
    detour_s: Floats  # their trips x what the later departure's route costs beyond the best


def successions(objective: Objective, evaluation: Evaluation) -> Successions:
    graph = evaluation.priced.graph
    counts = np.diff(graph.boarding_start)
    station = np.repeat(np.arange(len(counts)), counts)
    row_start = np.append(0, np.cumsum(counts[station]))
    sums = np.zeros((2, row_start[-1]))
    destinations = np.flatnonzero(objective.trips.any(axis=0))
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        _add_block(graph, route_trees(graph, block), objective.trips[:, block], row_start, sums)
    used = np.flatnonzero(sums[0])
    earlier = np.searchsorted(row_start, used, side="right") - 1
    later = graph.boarding_start[station[earlier]] + used - row_start[earlier]
    call = objective.legs.from_call[graph.boarding_leg]
    return Successions(call[earlier], call[later], sums[0, used], sums[1, used])


@kernel
def _add_block(
    graph: RouteGraph, trees: RouteTrees, trips: Floats, row_start: Ints, sums: Floats
) -> None:
    """Each departure has a row of `sums`, with a cell for every departure of its station."""
    choice = np.empty((len(graph.boarding_leg), BLOCK), np.int64)
    for origin in range(len(trips)):
        first = graph.boarding_start[origin]
        count = graph.boarding_start[origin + 1] - first
        choose_departures(graph, trees, origin, choice)
        for place in range(trips.shape[1]):
            best = np.inf
            for departure in range(first, first + count):
                best = min(best, trees.cost[graph.boarding_leg[departure], place])
            for earlier in range(count):
                later = choice[(earlier + 1) % count, place]
                if best < np.inf and choice[earlier, place] == earlier and later != earlier:
                    cell = row_start[first + earlier] + later
                    detour = trees.cost[graph.boarding_leg[first + later], place] - best
                    sums[0, cell] += trips[origin, place]
                    sums[1, cell] += trips[origin, place] * detour
