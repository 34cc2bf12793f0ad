"""The bound of the best combination of routes and departures (den Dulk, section 5.3.2).

Where waiting costs no more than riding, two routes that end on the same train after as many
transfers are never both useful. It is an estimate, as it looks at the preselected routes only.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from models.arrays import Floats
from models.flows.objective import Objective
from models.timetabling.bounds.routes import MOST_HOPS, NO_HOP, Hops
from models.timetabling.bounds.slices import Pairs, best_spread, water_level

_MOST_ROUNDS = 4


def route_combinations(objective: Objective, pairs: Pairs) -> Floats:
    """Seconds per trip by pair; NaN where it has no preselected route."""
    hops, seconds = Hops(objective), np.full(len(pairs.origin), np.nan)
    wait_s = objective.settings.wait_weight * objective.network.period_s
    for destination in np.unique(pairs.destination):
        rows = np.flatnonzero(pairs.destination == destination)
        routes = hops.routes_to(destination, pairs.origin[rows])
        transfers = (routes.hops != NO_HOP).sum(axis=1) - 1
        last = routes.hops[np.arange(len(transfers)), transfers]
        departure, ending = hops.board[routes.hops[:, 0]], hops.alight[last] * MOST_HOPS + transfers
        origin = hops.start[routes.hops[:, 0]]
        for row in rows:
            if len(own := np.flatnonzero(origin == pairs.origin[row])):
                starts, ends = (
                    np.unique(of[own], return_inverse=True)[1] for of in (departure, ending)
                )
                route_s = np.full((starts.max() + 1, ends.max() + 1), np.inf)
                np.minimum.at(route_s, (starts, ends), routes.least_s[own])
                seconds[row] = best_combination(route_s, wait_s)
    return seconds


def best_combination(route_s: Floats, wait_s: float) -> float:
    """A bound on the best spread of routes [departure, ending] that share no row or column.

    At a given level, the combination that saves most is a matching, and each level gives a bound.
    Where a matching's own water level is the level that it was chosen for, that bound is exact.
    """
    level, bound = water_level(route_s.min(axis=1), wait_s), float(route_s.min())
    for _ in range(_MOST_ROUNDS if wait_s else 0):
        saving = np.square(np.maximum(level - route_s, 0))
        chosen = route_s[linear_sum_assignment(saving, maximize=True)]
        bound = max(bound, float(best_spread(chosen, wait_s, level)))
        level, before = water_level(chosen, wait_s), level
        if level == before:
            break
    return bound
