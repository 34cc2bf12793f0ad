"""Realised seconds of a trip for every pair of stations, which show who wins and who loses."""

import numpy as np

from models.arrays import Floats, Ints, kernel
from models.flows.routing import ALIGHT, BLOCK, board_cheapest, empty_boarding, route_trees
from models.network.events import arrival
from models.proposals.pricing.realised import Priced


def realised_pair_seconds(priced: Priced) -> Floats:
    """By [origin, destination]: the formula's routes with the estimated delays; 0 without trips."""
    objective, estimate = priced.simulator.objective, priced.estimate
    formula, trips = estimate.formula.priced, objective.trips
    graph, (arc, passengers, chance, loss) = formula.graph, estimate.transfers
    at_arc = -graph.period * formula.miss_chance
    at_arc[arc] += (chance * loss).sum(axis=0) / passengers
    at_exit = estimate.spread.delay.sum(axis=0)[arrival(objective.legs.to_call)] - graph.exit_cost
    origin = np.repeat(np.arange(len(trips)), np.diff(graph.boarding_start))
    beyond, destinations = np.zeros(trips.shape), np.flatnonzero(trips.any(axis=0))
    for first in range(0, len(destinations), BLOCK):
        block = destinations[first : first + BLOCK]
        trees, boarding = route_trees(graph, block), empty_boarding(graph, trips, block)
        board_cheapest(graph, trees, boarding)
        totals = np.zeros((len(trips), BLOCK))
        ways = trees.next_arc, graph.arc_head, at_arc, at_exit
        _add_along_routes(*ways, graph.boarding_leg, origin, boarding.passengers, totals)
        beyond[:, block] = totals[:, : len(block)]
    np.divide(beyond, trips, beyond, where=trips > 0)
    return np.where(trips > 0, estimate.formula.loads.pair_cost + beyond, 0)


@kernel
def _add_along_routes(
    next_arc: np.ndarray,
    arc_head: Ints,
    at_arc: Floats,
    at_exit: Floats,
    first_legs: Ints,
    origins: Ints,
    passengers: Floats,
    totals: Floats,
) -> None:
    for departure, first in enumerate(first_legs):
        for place in range(BLOCK):
            if passengers[first, place] > 0:
                leg, seconds = first, 0.0
                while next_arc[leg, place] != ALIGHT:
                    seconds += at_arc[next_arc[leg, place]]
                    leg = arc_head[next_arc[leg, place]]
                seconds += at_exit[leg]
                totals[origins[departure], place] += passengers[first, place] * seconds
