"""Row generation, the algorithms 1 and 2 of Van Aken, Bešinović and Goverde (2017).

The MILP is solved with the constraints found violated so far. Its solution is checked against all
constraints, those that it violates are added, and the MILP is solved again. The dispatcher repairs
each solution, so there is a valid plan whenever the time runs out.
"""

from dataclasses import dataclass, replace

from models.possessions.problem.model import Adjustment, AdjustmentProblem
from models.possessions.solvers.conflicts import ConflictDetector
from models.possessions.solvers.dispatcher import HoldUp, dispatched
from models.possessions.solvers.milp import AdjustmentMilp
from models.possessions.solvers.parameters import AdjustmentParameters
from models.possessions.solvers.relaxation import Relaxation
from models.possessions.solvers.search import AdjustmentSearch
from models.solving.annealing import Limit
from models.solving.highs import Highs
from models.solving.outcome import Outcome

_TOLERANCE = 1e-6
# The search supplies a good plan and the trees are small, so HiGHS's heuristics, restarts and
# strong branching would take most of the time and gain little.
_HIGHS_OPTIONS = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


@dataclass(frozen=True)
class Solved:
    problem: AdjustmentProblem  # with the times on which the solution's short turns were paired
    solution: Adjustment
    log: list[HoldUp]  # why each delay is needed
    outcome: Outcome


def solve(
    problem: AdjustmentProblem, seed: int = 0, parameters: AdjustmentParameters | None = None
) -> Solved:
    """The best plan found within the time limit, with a lower bound on the cost of any plan."""
    limit, guide = Limit(problem.settings.time_limit_s), None
    parameters = parameters or AdjustmentParameters()
    if problem.settings.add_turnarounds == "after":
        search = AdjustmentSearch(ConflictDetector(replace(problem, pools=[])), seed)
        _generate_rows(search, Limit(limit.left / 2), seed, parameters)
        guide = search.best
        problem = replace(problem, paired_on=problem.timetable(guide.delay))
    search = AdjustmentSearch(ConflictDetector(problem), seed, guide)
    bound = _generate_rows(search, limit, seed, parameters)
    final = dispatched(search.detector, *search.best[:2])
    status = "optimal" if _is_proven(search, bound) else "feasible"
    outcome = Outcome(status, final.cost, min(bound, final.cost), limit.elapsed)
    return Solved(problem, final.solution, final.log, outcome)


def _generate_rows(
    search: AdjustmentSearch, limit: Limit, seed: int, parameters: AdjustmentParameters
) -> float:
    """Improve the search's best plan within the limit, and return a lower bound."""
    search.improve(parameters, limit.left * parameters.search_share)
    bound, written = 0.0, -1
    while len(search.violated) > written and not _is_proven(search, bound) and limit.left > 0:
        written, before_s = len(search.violated), limit.left
        milp = AdjustmentMilp(Relaxation(search.detector, search.violated), search.best)
        if (left_s := before_s - parameters.overhead * (before_s - limit.left)) <= 0:
            break
        outcome = Highs(milp.model, seed=seed).solve(
            left_s, gap=search.problem.settings.gap, warm_start=True, options=_HIGHS_OPTIONS
        )
        bound = max(bound, outcome.bound or 0)
        if outcome.solved:
            search.adopt(*milp.solution())
    return bound


def _is_proven(search: AdjustmentSearch, bound: float) -> bool:
    cost = search.best.cost
    return cost - bound <= (search.problem.settings.gap + _TOLERANCE) * cost + _TOLERANCE
