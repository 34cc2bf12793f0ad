"""Row generation: solve on the rules found broken so far, check all of them, and repeat."""

import time
from dataclasses import dataclass, replace

from models.possessions.problem.model import Adjustment, AdjustmentProblem
from models.possessions.solvers.conflicts import ConflictDetector
from models.possessions.solvers.dispatcher import HoldUp
from models.possessions.solvers.milp import AdjustmentMilp
from models.possessions.solvers.relaxation import Relaxation
from models.possessions.solvers.search import AdjustmentSearch
from models.solving.highs import Highs
from models.solving.outcome import Outcome

_MOVES_PER_HOLD_UP = 15
_SEARCH_SHARE = 0.4  # of the time, at most
_OVERHEAD = 3  # building a model, handing it over and mending its solution take about as long each
_TOLERANCE = 1e-6
# The search has supplied a good start, so the solver's time goes to the bound.
_HIGHS_OPTIONS = {"mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


@dataclass(frozen=True)
class Solved:
    """`graph` has the times on which the turnarounds of `solution` were paired."""

    problem: AdjustmentProblem
    solution: Adjustment
    log: list[HoldUp]
    outcome: Outcome


def solve(problem: AdjustmentProblem, seed: int = 0) -> Solved:
    """The paper's algorithm 1 or 2. The solution keeps every rule, however short the time."""
    began, limit_s = time.perf_counter(), problem.settings.time_limit_s
    guide = None
    if problem.settings.add_turnarounds == "after":
        search = AdjustmentSearch(ConflictDetector(replace(problem, pools=[])), seed)
        _generate_rows(search, began + limit_s / 2, seed)
        guide = search.best
        problem = replace(problem, paired_on=problem.timetable(guide.delay))
    search = AdjustmentSearch(ConflictDetector(problem), seed, guide)
    bound = _generate_rows(search, began + limit_s, seed)
    dispatcher = search.replay()
    status = "optimal" if _proven(search, bound) else "feasible"
    outcome = Outcome(
        status, dispatcher.cost, min(bound, dispatcher.cost), time.perf_counter() - began
    )
    return Solved(problem, dispatcher.solution, dispatcher.log, outcome)


def _generate_rows(search: AdjustmentSearch, ends: float, seed: int) -> float:
    """Improve the search's best solution until then, and return a bound on its cost."""
    search.improve(_MOVES_PER_HOLD_UP, (ends - time.perf_counter()) * _SEARCH_SHARE)
    bound, written = 0.0, -1
    while len(search.met) > written and not _proven(search, bound) and time.perf_counter() < ends:
        written, began = len(search.met), time.perf_counter()
        milp = AdjustmentMilp(Relaxation(search.rules, search.met))
        milp.start_from(search.best)
        left_s = ends - began - _OVERHEAD * (time.perf_counter() - began)
        if left_s <= 0:
            break
        outcome = Highs(milp.model, seed=seed).solve(
            left_s, gap=search.problem.settings.gap, warm_start=True, options=_HIGHS_OPTIONS
        )
        bound = max(bound, outcome.bound or 0)
        if outcome.solved:
            search.adopt(*milp.solution())
    return bound


def _proven(search: AdjustmentSearch, bound: float) -> bool:
    cost = search.best.cost
    return cost - bound <= (search.problem.settings.gap + _TOLERANCE) * cost + _TOLERANCE
