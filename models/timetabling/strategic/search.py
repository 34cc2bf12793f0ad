"""The strategic search, by the method and with the approximations that the settings choose."""

from itertools import count

import numpy as np

from models.flows.objective import Objective
from models.network.network import Timetable
from models.solving.annealing import Limit
from models.solving.outcome import Outcome
from models.solving.runtime import Runtime
from models.timetabling.bounds.report import largest
from models.timetabling.milp.start import evenly_spread_timetable
from models.timetabling.strategic.all_routes import anneal_on_all_routes
from models.timetabling.strategic.annealing import anneal
from models.timetabling.strategic.local_search import local_search
from models.timetabling.strategic.parameters import PARAMETERS
from models.timetabling.strategic.polinder import solve_polinder


def search(objective: Objective, runtime: Runtime) -> tuple[Timetable, Outcome]:
    """The best timetable found, with every train starting in the first period, and its outcome."""
    settings, network = objective.settings, objective.network
    strategic = settings.strategic
    limit = Limit(settings.time_limit_s, settings.timetabling.iterations)
    timetable = evenly_spread_timetable(network, settings.resolution_s, settings.seed)
    status, bound = "feasible", None
    if strategic.method == "milp":
        found, outcome = solve_polinder(objective, settings.time_limit_s)
        if found:
            timetable, status, bound = found, outcome.status, outcome.bound
    else:
        timetable = _finished(
            objective, _annealed(objective, timetable, limit, runtime), limit, runtime
        )
    starts = timetable.departure[network.trains.first_call][network.calls.train]
    timetable = Timetable(*(times - starts + starts % network.period_s for times in timetable))
    value = objective.evaluate(timetable).minutes_per_passenger
    return timetable, Outcome(status, value, bound, limit.elapsed)


def with_largest_pairs(objective: Objective, pair_cost: np.ndarray, share: float) -> Objective:
    """Only the largest OD pairs with a route, which together hold this share of such trips."""
    origin, destination = np.nonzero(np.isfinite(pair_cost) & (objective.trips > 0))
    kept = largest(objective.trips[origin, destination], share)
    trips, pairs = np.zeros_like(objective.trips), (origin[kept], destination[kept])
    trips[pairs] = objective.trips[pairs]
    return Objective(objective.network, trips, objective.settings)


def _annealed(objective: Objective, start: Timetable, limit: Limit, runtime: Runtime) -> Timetable:
    """Anneal on the preselected routes or, where they do not serve, on all routes."""
    strategic, until = objective.settings.strategic, (1 - PARAMETERS.finishing_share) * limit.total
    heat = float(strategic.method == "annealing")
    if strategic.preselect_routes and (
        found := anneal(objective, start, limit, until, runtime, heat)
    ):
        return found
    return anneal_on_all_routes(objective, limit, until, runtime) if heat else start


def _finished(objective: Objective, start: Timetable, limit: Limit, runtime: Runtime) -> Timetable:
    """End with the local search on all routes, for what is left of the limit."""
    steps, most_steps = count(), PARAMETERS.finishing_steps * max(limit.left, 1)

    def must_stop() -> bool:
        spent = limit.left <= 0 if limit.rounds is None else next(steps) >= most_steps
        return spent or runtime.stop.is_set()

    return local_search(objective, start, must_stop, objective.settings.seed)
