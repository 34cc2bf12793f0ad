"""The bound of the best combination of routes and departures (den Dulk, section 5.3.2).

Where waiting costs no more than riding, two routes that take the same train after as many
transfers are never both useful. So the useful routes are a matching of departures to trains, and
the best matching gives a bound. It is only an estimate, as it looks at preselected routes alone.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from models.arrays import Floats, Ints
from models.flows.objective import Objective
from models.timetabling.bounds.parameters import BoundParameters
from models.timetabling.bounds.routes import MOST_HOPS, NO_HOP, Hops
from models.timetabling.bounds.slices import OdPairs, best_spread, water_level


def route_combinations(objective: Objective, pairs: OdPairs) -> Floats:
    """Seconds per trip by pair; NaN where it has no preselected route."""
    hops, seconds = Hops(objective), np.full(len(pairs.origin), np.nan)
    wait_s = objective.settings.wait_weight * objective.network.period_s
    for destination in np.unique(pairs.destination):
        rows = np.flatnonzero(pairs.destination == destination)
        routes = hops.routes_to(destination, pairs.origin[rows])
        origin = hops.start[routes.hops[:, 0]]
        for row in rows:
            if len(own := np.flatnonzero(origin == pairs.origin[row])):
                tables = _by_departure_and_train(hops, routes.hops[own], routes.least_s[own])
                seconds[row] = max(best_combination(route_s, wait_s) for route_s in tables)
    return seconds


def _by_departure_and_train(hops: Hops, routes: Ints, least_s: Floats) -> Iterator[Floats]:
    """The least route times by departure and last train, and then by departure and second train.

    A train counts anew for each number of transfers before it.
    """
    transfers = (routes != NO_HOP).sum(axis=1) - 1
    starts = np.unique(hops.board[routes[:, 0]], return_inverse=True)[1]
    for most in range(max(transfers.max(), 1), 0, -1):
        place = np.minimum(transfers, most)
        train = hops.train[routes[np.arange(len(routes)), place]]
        shared = np.unique(train * MOST_HOPS + place, return_inverse=True)[1]
        route_s = np.full((starts.max() + 1, shared.max() + 1), np.inf)
        np.minimum.at(route_s, (starts, shared), least_s)
        yield route_s


def best_combination(route_s: Floats, wait_s: float) -> float:
    """A bound on the best spread of routes [departure, train] that share no row or column.

    At a given level, the combination that saves most is a matching, and each level gives a bound.
    Where a matching's own water level is the level that it was chosen for, that bound is exact.
    """
    level, bound = water_level(route_s.min(axis=1), wait_s), float(route_s.min())
    for _ in range(BoundParameters.most_matchings if wait_s else 0):
        saving = np.square(np.maximum(level - route_s, 0))
        chosen = route_s[scipy.optimize.linear_sum_assignment(saving, maximize=True)]
        bound = max(bound, float(best_spread(chosen, wait_s, level)))
        level, before = water_level(chosen, wait_s), level
        if level == before:
            break
    return bound
